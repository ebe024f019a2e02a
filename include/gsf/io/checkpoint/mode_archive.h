#pragma once

#include <gsf/solvers/mode_solution.h>

#include <optional>

namespace gsf
{
  /// The contents of a checkpoint file. doc/output.md gives the layout.
  struct ModeArchive
  {
    /// What the solutions belong to. Format 1 does not say.
    std::optional<std::string> identity;

    std::vector<ModeSolution> solutions;
  };

  std::string
  to_bytes(const std::vector<ModeSolution> &solutions, const std::string &identity = "");

  /// Empty if the bytes are cut short or damaged. Throws if they are of a later format.
  std::optional<ModeArchive>
  read_archive(const std::string &bytes);

  /// The solutions of read_archive().
  std::optional<std::vector<ModeSolution>>
  from_bytes(const std::string &bytes);
} // namespace gsf
