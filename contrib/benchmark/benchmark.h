#pragma once

#include <string>
#include <vector>

namespace gsf::benchmark
{
  /// Time one right-hand side with its update, beside the assembled matrix and the core's peak.
  void
  time_kernel();

  /// Solve an orbit, and print its cost and error. An argument is a key, or a name of
  /// solvers/planning/fits.h with one value or several.
  void
  check_fits(const std::vector<std::string> &arguments);

  /// The longest stable step on the scaling grids of a bound orbit, by long runs, over the measured
  /// one.
  void
  check_steps(const std::vector<std::string> &keys);
} // namespace gsf::benchmark
