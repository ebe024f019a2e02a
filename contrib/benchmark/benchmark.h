#pragma once

#include <string>
#include <vector>

namespace gsf::benchmark
{
  /// Time one right-hand side with its update, beside the assembled matrix and the core's peak.
  void
  time_kernel();

  /// Hold the plan of the orbit that the @p keys describe against what its modes really do.
  void
  check_plan(const std::vector<std::string> &keys);

  /// The longest stable step on the scaling grids of that orbit, over the planned one.
  void
  check_steps(const std::vector<std::string> &keys);
} // namespace gsf::benchmark
