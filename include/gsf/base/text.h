#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gsf
{
  /// The shortest decimal form that reads back as the same number.
  std::string
  to_text(double value);

  /// A number rounded to @p digits significant digits.
  std::string
  to_text(double value, int digits);

  /// A duration in the unit that suits it, such as "12 s" or "3.5 h".
  std::string
  duration_text(double seconds);

  /// The pieces of @p text between any of the @p separators, trimmed; empty ones are dropped.
  std::vector<std::string>
  split(const std::string &text, const std::string &separators);

  /// Lower case with single spaces: the form in which names are compared.
  std::string
  folded(const std::string &text);

  /// The candidate that the fewest edits turn into @p name.
  std::string
  nearest(const std::string &name, const std::vector<std::string> &candidates);

  /// The candidate that @p name may be a slip of, or a part of, if there is one.
  std::optional<std::string>
  close_match(const std::string &name, const std::vector<std::string> &candidates);

  /// " Did you mean '...'?" with the close_match(), or else a sentence with all the candidates.
  std::string
  suggestion(const std::string &name, const std::vector<std::string> &candidates);
} // namespace gsf
