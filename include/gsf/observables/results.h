#pragma once

#include <gsf/observables/mode_observer.h>

namespace gsf
{
  /// A value and a bound on its absolute error.
  struct Estimate
  {
    double value = 0, error = 0;
  };

  /// One contravariant component of the self-force, over chi.
  struct ForceComponent
  {
    std::vector<double> conservative, dissipative, error;

    /// The largest |conservative + dissipative|.
    double
    peak() const;
  };

  /// The modes of one l, summed over m.
  struct Multipole
  {
    /// Of the regular field; of the retarded one if the worldline has no puncture.
    Contribution regular;

    /// Bounds on the numerical error of each entry of regular.
    Contribution error;

    /// A bound on the relative error of the fields at the particle.
    double field_error = 0;
  };

  /// What a sum over all modes gives beyond the fluxes.
  struct SelfForce
  {
    std::array<ForceComponent, 3> force;
    Estimate                      h_uu, redshift;
    double                        alpha = 0;

    /// Contribution::loss over the total flux, less 1, for E and L.
    std::array<double, 2> balance{};

    /// On a wide circular orbit the dissipative force is lost in the rounding of the field, and
    /// is taken from the fluxes instead. The balance above is always that of the local field.
    bool dissipation_from_fluxes = false;

    /// The mean rates of change of E, L, p and e, where they are finite.
    std::map<std::string, Estimate> rates;

    int n_tail_terms = 0, n_tail_modes = 0;
  };

  /// The totals of a scattering orbit or a plunge, per mu^2/M and mu^2.
  struct Radiated
  {
    Estimate energy_infinity;

    /// Of the retarded waveform, which starts from the incoming particle's own field.
    Estimate angular_momentum_infinity;

    /// Along phi = 0 and phi = pi/2.
    std::array<Estimate, 2> linear_momentum;

    /// A plunge has none: the particle itself crosses the horizon.
    std::optional<Estimate> energy_horizon, angular_momentum_horizon;

    /// All of them, as the columns of a table name them.
    std::vector<std::pair<std::string, Estimate>>
    by_name() const;
  };

  /// The self-force along a scattering orbit or a plunge, in the hole's frame.
  struct PathForce
  {
    std::vector<double> time;

    /// A plunge is not its own mirror image, so its force has no two parts. It then stands whole as
    /// the conservative one.
    std::array<ForceComponent, 3> force;
  };

  /// The answer for one orbit.
  struct Results
  {
    std::vector<double>     chi;
    std::array<Estimate, 4> flux;

    /// Absent for a list of modes.
    std::optional<SelfForce> self_force;

    /// By l; those that were not asked for are zero.
    std::vector<Multipole> multipoles;
    std::vector<Mode>      modes;

    double gauge_violation = 0;

    /// The largest relative error of any result, and its name.
    double      relative_error = 0;
    std::string least_accurate;

    /// The values of the Observable plugins.
    std::map<std::string, std::map<std::string, std::vector<double>>> observables;

    /// For an orbit that is not periodic, in place of chi, flux and self_force. Each multipole's
    /// flux is then its total over all times.
    std::optional<Radiated> radiated;

    /// If the Observables of such an orbit ask for it.
    std::optional<PathForce> path_force;

    /// Keep one phase in @p stride.
    void
    keep_phases(unsigned int stride);
  };

  /// Keep one entry in @p stride.
  void
  thin_out(std::vector<double> &values, unsigned int stride);
} // namespace gsf
