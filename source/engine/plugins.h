#pragma once

#include <optional>
#include <string>
#include <vector>

// A plugin library stays loaded, but its jobs and keys are only for the runs that name it.
namespace gsf
{
  /// Note that a job's name or a key's path comes from the library that is being loaded, if one is.
  void
  note_origin(const std::string &name);

  /// The plugin library that has brought @p name, unless it is among the @p libraries.
  std::optional<std::string>
  missing_library(const std::string &name, const std::vector<std::string> &libraries);
} // namespace gsf
