#pragma once

#include "solvers/planning/step_plan.h"

namespace gsf
{
  /// Everything that fixes the evolution of one pack_leader()'s modes on a periodic orbit, on the
  /// scaling map.
  struct PeriodicPlan
  {
    PeriodicPlan(const Planner &planner, const Trajectory &path, const Mode &mode, int level);

    ScalingRequest request;
    ScalingGrid    grid;

    /// Over one period. A circular orbit has none: it takes one implicit step per sample, since its
    /// steady state has no error from them.
    std::optional<StepPlan> steps;

    Schedule schedule;
    double   expected_periods = 0, retarded_time_offset = 0;
  };
} // namespace gsf
