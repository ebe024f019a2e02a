#pragma once

#include <gsf/io/input/input_file.h>

namespace gsf
{
  /// The statements of a parameter file in JSON, plain or as deal.II writes it. A null leaves its
  /// key at the default, and an array or an object gives a list.
  std::vector<Assignment>
  read_json(const std::string &file, const std::string &text);
} // namespace gsf
