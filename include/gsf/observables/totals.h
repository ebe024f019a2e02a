#pragma once

#include <gsf/observables/results.h>
#include <gsf/physics/fields/static_multipoles.h>

namespace gsf
{
  /// Results, and which errors stand between them and the goal.
  struct Assessment
  {
    Results results;

    /// Each error over its goal: the largest in all, that of the cut in l, and that of each l's
    /// numerics.
    double              excess = 0, truncation_excess = 0;
    std::vector<double> multipole_excess;
  };

  struct SumOptions
  {
    double tolerance = 0;

    /// See multipole_ratio().
    double flux_ratio = 0;

    /// Of the monopole.
    Estimate           alpha{};
    MonopoleConvention convention = MonopoleConvention::no_interior_mass;
  };

  /// Sum the modes l = 0..l_max of a geodesic, with the tail fit that has the smallest error.
  Assessment
  sum_all_modes(std::vector<Multipole> multipoles,
                const ModeObserver    &observer,
                const SumOptions      &options);

  /// Sum the fluxes of a list of modes.
  Assessment
  sum_listed_modes(const std::vector<Multipole> &multipoles,
                   const ModeObserver           &observer,
                   double                        tolerance);

  /// Post-Newtonian estimates of the size of each quantity, good to a small factor.
  Errors
  typical_sizes(const Worldline &worldline);

} // namespace gsf
