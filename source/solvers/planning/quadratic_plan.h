#pragma once

#include <gsf/solvers/planning/planner.h>

// The grid and the steps of the quadratic map, for all solvers that use it.
namespace gsf
{
  /// That of the solutions which are reported. Throws InputError if it does not suit the orbit.
  Domain
  quadratic_domain(const Planner &planner);

  /// Throws InputError if the grid is past a limit.
  Resolution
  quadratic_resolution(const Planner &planner, const Mode &mode, int level);

  /// What a wave takes from the particle to the farther end of the grid.
  double
  travel_time(const OrbitExtent &extent, const Domain &ends);

  /// The modelled CPU seconds of one pack in the time domain, and in the frequency domain.
  double
  evolution_seconds(const Mode &first, const Worldline &worldline, const Resolution &resolution);
  double
  stationary_seconds(const Mode &first, const Resolution &resolution);
} // namespace gsf
