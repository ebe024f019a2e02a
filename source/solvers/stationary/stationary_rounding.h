#pragma once

#include <gsf/solvers/planning/planner.h>

namespace gsf
{
  /**
   * The relative errors that rounding leaves in solve_directly(). On a wide orbit the waves are
   * what is left of far larger gauge terms, and the error grows with the radius.
   */
  struct StationaryRounding
  {
    StationaryRounding(const Mode &mode, double radius, unsigned int degree);

    double fields, strain, horizon;
  };

  /// Whether a run in the frequency domain asks for more than that leaves of this @p l, which then
  /// goes to the sum over harmonics.
  bool
  outruns_stationary_solver(const Planner &planner, int l);
} // namespace gsf
