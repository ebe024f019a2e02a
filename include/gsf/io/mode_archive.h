#pragma once

#include <gsf/solvers/mode_solution.h>

#include <optional>

namespace gsf
{
  /// Solutions as bytes, for checkpoints and for MPI. doc/output.md gives the layout.
  std::string
  to_bytes(const std::vector<ModeSolution> &solutions);

  /// Empty if the bytes are cut short or damaged. Throws if they are of a later format.
  std::optional<std::vector<ModeSolution>>
  from_bytes(const std::string &bytes);
} // namespace gsf
