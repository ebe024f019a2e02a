#pragma once

#include <gsf/physics/fields/fields.h>

#include <map>

namespace gsf
{
  /// One mode at one time, without the phase exp(-i m phi_p).
  struct Sample
  {
    /// The retarded hbar, averaged over the two sides of the particle.
    FieldState at_particle;

    /// strain() at null infinity and master_function() on the horizon.
    Complex strain, horizon;

    void
    add(const Complex factor, const Sample &other)
    {
      at_particle.add(factor, other.at_particle);
      strain += factor * other.strain;
      horizon += factor * other.horizon;
    }
  };

  /// A periodic solution over one period from periastron, at the times of a Sampling. Unless one is
  /// named, they are equal steps in t.
  using SteadyState = std::vector<Sample>;

  /// The quantities whose errors are tracked.
  namespace quantity
  {
    enum : unsigned int
    {
      force_t,
      force_r,
      force_phi,
      h_uu,
      energy_infinity,
      energy_horizon,
      angular_momentum_infinity,
      angular_momentum_horizon,
      fields, ///< at the particle, relative to the largest
      count
    };
  }

  /// One absolute error for each quantity.
  using Errors = std::array<double, quantity::count>;

  /// The evolution at one time, without the phase exp(-i m phi_p).
  struct HistoryPoint
  {
    /// The number of sample intervals since the start.
    std::size_t sample = 0;
    double      time = 0, ramp = 0;
    FieldValues retarded{};
    Complex     strain;
  };

  struct ProfilePoint
  {
    /// rho = x + t inside the particle and x - t outside it, and r.
    double      coordinate = 0, radius = 0;
    FieldValues retarded{};

    /// t on the slice, which is 0 at the particle.
    double time = 0;
  };

  /// How a mode was computed. The step and the end time are zero in the frequency domain.
  struct SolveRecord
  {
    double degree = 0, n_elements = 0, time_step = 0, end_time = 0, cpu_seconds = 0;
  };

  /// The flux of a list of modes is judged relative to itself, or to this share of a typical flux.
  inline constexpr double smallest_flux_share = 1e-4;

  struct ModeSolution;

  /// What a mode of a scattering orbit or a plunge has in place of a periodic state.
  struct OpenMode
  {
    OpenMode() = default;

    /// The same as reading and setting ModeSolution::passage.
    explicit OpenMode(const ModeSolution &solution);
    void
    store_in(ModeSolution &solution) const;

    /// The waves' sample k is number first + k of a sequence of times that all modes of the orbit
    /// share, once each of its steps is cut into this many.
    int first = 0, subdivision = 1;

    /// t - x, and the coefficient of the spin -2 harmonic in r (h_+ - i h_x) at null infinity.
    std::vector<double>  retarded_time;
    std::vector<Complex> waveform;

    /// master_function() on the horizon, sample by sample. Empty if the grid does not end there.
    std::vector<Complex> horizon;

    /// t, and the retarded field at the particle without the phase exp(-i m phi_p). All modes have
    /// the same times.
    std::vector<double>     time;
    std::vector<FieldState> at_particle;
  };

  struct ModeSolution
  {
    Mode        mode;
    SteadyState steady;

    /// What the start of the evolution may have left in steady.
    Errors transient{};

    std::vector<HistoryPoint> history;

    /// On the last slice that meets the particle at periastron, turned so that phi_p = 0.
    std::vector<ProfilePoint> profile;

    /// At null infinity t - x is the grid's time plus this.
    double retarded_time_offset = 0;

    /// See StaticMultipole; zero but for l = 0.
    double alpha = 0;

    SolveRecord record;

    /// Further results of a plugin's solver, by name.
    std::map<std::string, std::vector<double>> series;

    OpenMode passage;
  };
} // namespace gsf
