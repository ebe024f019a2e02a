#pragma once

#include <gsf/compat/scheduler.h>
#include <gsf/jobs/orbit_result.h>

namespace gsf
{
  /// Solve one orbit, refining until the tolerance is met or out of reach, and write its files. For
  /// rank 0.
  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler);
} // namespace gsf
