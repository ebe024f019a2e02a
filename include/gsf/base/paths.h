#pragma once

#include <string>

namespace gsf
{
  /**
   * Expand a leading ~ or ~user, and $NAME or ${NAME}, as a shell does; $$ is a dollar sign.
   * Throws InputError if the text is empty, or a variable is unset or empty.
   */
  std::string
  expand_path(const std::string &text);

  /// The text that expand_path() turns into @p path.
  std::string
  escape_path(const std::string &path);
} // namespace gsf
