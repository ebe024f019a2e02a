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

  /// Those that all jobs share, and those that jobs have added.
  const std::vector<Key> &
  parameter_keys();

  /// If a key of the same path exists, that one takes the new one's values too.
  void
  add_keys(const std::vector<Key> &keys);

  /// The value of "Section/Key" in its standard spelling.
  std::string
  value_of(const Settings &settings, const std::string &path);

  /// The same as a number; none if the value is empty or "auto".
  std::optional<double>
  number_of(const Settings &settings, const std::string &path);

  bool
  is_at_default(const Settings &settings, const Key &key);

  /// A finite number, also in Fortran's form. Throws InputError.
  double
  parse_number(const std::string &text);
} // namespace gsf
