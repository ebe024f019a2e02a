#pragma once

#include <gsf/engine/solve.h>

namespace gsf
{
  /// JobResult::data of a bound or an open orbit. It keeps the orbit's folder claimed.
  struct OrbitResult
  {
    Solution solution;

    /// The bytes of modes.h5, if no files are written.
    std::shared_ptr<const std::string> modes_image{};
  };

  /// The orbit, the modes and the expected time on @p n_workers threads; if @p detailed, the grids
  /// too.
  std::string
  describe_plan(const OrbitProblem &problem, int n_workers, bool detailed);

} // namespace gsf
