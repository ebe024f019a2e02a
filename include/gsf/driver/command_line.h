#pragma once

#include <string>
#include <vector>

namespace gsf
{
  struct CommandLine
  {
    /// Throws InputError.
    explicit CommandLine(const std::vector<std::string> &arguments);

    /// If it is not empty, print this and do nothing else.
    std::string answer;

    std::string              file;
    std::vector<std::string> overrides;
    bool                     dry_run = false, replace = false;
  };
} // namespace gsf
