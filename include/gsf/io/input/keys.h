#pragma once

#include <gsf/base/paths.h>
#include <gsf/engine/settings.h>

namespace gsf
{
  /// One key of the parameter file: its name, default, help and meaning in one place.
  struct Key
  {
    /// What a change of the key makes out of date.
    enum Scope
    {
      solutions,
      results,
      nothing
    };

    struct Parser
    {
      /// The values it takes, in words.
      std::string description;

      /// Store a value, and return its standard spelling. Throws InputError.
      std::function<std::string(const std::string &, Settings &)> store;

      /// Whether it takes several entries, and whether it takes Assignment::verbatim.
      bool is_list = false, is_verbatim = false;
    };

    std::string section, name, default_value;
    Scope       scope;
    Parser      parser;
    std::string help;

    std::string
    path() const
    {
      return section + "/" + name;
    }
  };

  const std::vector<Key> &
  parameter_keys();

  /// A finite number, also in Fortran's form. Throws InputError.
  double
  parse_number(const std::string &text);
} // namespace gsf
