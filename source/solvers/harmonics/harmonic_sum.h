#pragma once

#include <gsf/physics/fields/static_multipoles.h>
#include <gsf/solvers/mode_solution.h>

namespace gsf
{
  /// One mode of a bound geodesic, and where to report it.
  struct HarmonicRequest
  {
    Mode            mode;
    OrbitalElements elements;

    /// t in [0, T), from 0 and with t[n-j] = T - t[j]. A circular orbit takes one.
    std::vector<double> times;

    /// The strain is taken at t - x = time + this, and the horizon's field at t + x = time +
    /// x_p(0).
    double retarded_time_offset = 0;

    /**
     * Radii and times. The points up to the first one at periastron are inside the orbit, the rest
     * outside. On the horizon the time is t + x, and x_p(0) if it is infinite.
     */
    std::vector<ProfilePoint> profile;

    /// The relative accuracy that the force should reach.
    double accuracy = 0;

    /// Levels differ in each source of error, so that their difference measures it.
    int level = 1;

    MonopoleConvention convention = MonopoleConvention::no_interior_mass;
  };

  /**
   * The mode as a sum over the frequencies m Omega_phi + n Omega_r of extended homogeneous
   * solutions (Barack, Ori and Sago, Phys. Rev. D 78, 084021).
   */
  ModeSolution
  sum_harmonics(const HarmonicRequest &request);

  /// The expected CPU time of sum_harmonics().
  double
  harmonic_sum_seconds(const Mode            &mode,
                       const OrbitalElements &elements,
                       double                 accuracy,
                       unsigned int           n_times);

  /// Whether the digits that cancel in the sum leave enough for @p accuracy.
  bool
  harmonic_sum_reaches(const Mode &mode, const OrbitalElements &elements, double accuracy);
} // namespace gsf
