#pragma once

#include <filesystem>
#include <optional>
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

    /// For the name of a file: the value with its dashes, spaces and any # inside a word.
    std::optional<std::string> verbatim{};

    /// Whether JSON gave it as an array or an object; and as null, which asks for the default.
    bool is_list = false, is_null = false;
  };

  /// UTF-8 with "\n" and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
  std::string
  decode_text(const std::string &bytes);

  /// The same with plain spaces and hyphens.
  std::string
  normalize_text(const std::string &bytes);

  /**
   * The statements of a file in deal.II's PRM or JSON form. ParameterHandler's own reader stops
   * at a byte-order mark or another letter case, and lets a repeated key or an empty file pass.
   * A statement that follows an include replaces what the included file set.
   */
  std::vector<Assignment>
  read_assignments(const std::filesystem::path &file);
} // namespace gsf
