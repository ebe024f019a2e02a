#pragma once

#include <gsf/compat/scheduler.h>
#include <gsf/observables/results.h>

namespace gsf
{
  /// The orbit, the modes and the expected time on @p n_workers threads; if @p detailed, the grids
  /// too.
  std::string
  describe_plan(const OrbitProblem &problem, int n_workers, bool detailed);

  /// Solve one orbit, refining until the tolerance is met or out of reach, and write its files. For
  /// rank 0.
  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler);
} // namespace gsf
