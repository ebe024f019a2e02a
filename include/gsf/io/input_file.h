#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace gsf
{
  /// One statement of a parameter file. It has no key if it only opens a section.
  struct Assignment
  {
    std::string section, key, value;

    /// "file:line"
    std::string origin;
  };

  /// UTF-8 with plain spaces, hyphens and "\n", from UTF-8, UTF-16, UTF-32 or Latin-1.
  std::string
  normalize_text(const std::string &bytes);

  /**
   * The statements of a file in deal.II's PRM or JSON form. ParameterHandler's own reader stops
   * at a byte-order mark or another letter case, and lets a repeated key or an empty file pass.
   */
  std::vector<Assignment>
  read_assignments(const std::filesystem::path &file);
} // namespace gsf
