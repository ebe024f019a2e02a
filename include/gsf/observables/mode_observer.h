#pragma once

#include <gsf/observables/force.h>
#include <gsf/physics/fields/puncture.h>
#include <gsf/solvers/mode_solution.h>

namespace gsf
{
  /// Energy to infinity and into the horizon, then angular momentum likewise.
  using FluxValues = std::array<double, 4>;

  /// The flux's names in the outputs.
  inline constexpr std::array<const char *, 4> flux_names{
    "energy_infinity", "energy_horizon", "angular_momentum_infinity", "angular_momentum_horizon"};

  inline constexpr std::array<const char *, 3> force_names{"t", "r", "phi"};

  /// What a mode and its -m partner add to the results. It is additive over modes.
  struct Contribution
  {
    explicit Contribution(std::size_t n_phases = 0);

    void
    add(double factor, const Contribution &other);

    /// F^t, F^r and F^phi, at chi = 2 pi k / n_phases.
    std::array<std::vector<double>, 3> force;

    /// h_uu averaged over proper time.
    double h_uu = 0;

    /// F_t / u^t and -F_phi / u^t, averaged over t: the local rates of loss of E and L.
    std::array<double, 2> loss{};

    FluxValues flux{};
  };

  /// One term of a waveform H(u) = sum amplitude exp(-i frequency u), where u = t - x and
  /// frequency = m Omega_phi + n Omega_r.
  struct Harmonic
  {
    int     n;
    double  frequency;
    Complex amplitude;
  };

  /// Measures the modes of one orbit. All functions may be called from several threads.
  class ModeObserver
  {
  public:
    /// @p sampling is that of the solutions. Without one, they are at equal steps in t.
    ModeObserver(const Worldline                &worldline,
                 unsigned int                    n_phases,
                 std::shared_ptr<const Sampling> sampling = {});

    /// The contribution of the retarded field.
    Contribution
    observe(const Mode &mode, const SteadyState &steady) const;

    /// The contribution of the puncture, which has no flux. Only for geodesics.
    Contribution
    observe_puncture(const Mode &mode) const;

    FluxValues
    fluxes(const Mode &mode, const SteadyState &steady) const;

    /// The spectrum at null infinity, without the terms that are lost in rounding. Empty for l < 2.
    std::vector<Harmonic>
    waveform(const Mode &mode, const ModeSolution &solution) const;

    /// A number of equal steps in t that resolves as much as @p n_samples do, and the waves of this
    /// @p m.
    unsigned int
    equal_time_count(unsigned int n_samples, int m) const;

    /// The samples at @p n equal steps in t. Those that are at equal steps already stay as they
    /// are.
    SteadyState
    at_equal_times(const Mode &mode, const SteadyState &steady, unsigned int n) const;

    /// The same for a whole solution, with equal_time_count() steps.
    ModeSolution
    at_equal_times(ModeSolution solution) const;

    /// The largest differences over the orbit between two estimates with the same samples.
    Errors
    compare(const Mode &mode, const SteadyState &a, const SteadyState &b) const;

    /// The largest relative violation of the Lorenz conditions at the particle.
    double
    gauge_violation(const Mode &mode, const SteadyState &steady) const;

    /// The particle at @p n equal steps in t over one period.
    const std::vector<WorldlinePoint> &
    points(unsigned int n) const;

    const Worldline                      &worldline;
    const std::shared_ptr<const Sampling> sampling;

    /// The particle at chi = 2 pi k / n_phases.
    std::vector<WorldlinePoint> phase_points;

    PunctureTables punctures;

  private:
    /// Sampling::fraction() of each phase.
    std::vector<double>   phase_fractions;
    std::vector<Puncture> phase_punctures;
    unsigned int          n_puncture_samples;
    const Sampling        equal_times;
  };

  /// The largest difference of the fields, relative to the largest field of @p a.
  double
  relative_difference(const FieldValues &a, const FieldValues &b);

  /// The mean of u^t over proper time.
  double
  mean_ut(const std::vector<WorldlinePoint> &points);
} // namespace gsf
