#pragma once

#include <gsf/io/input/input_file.h>
#include <gsf/io/input/keys.h>

namespace gsf
{
  /// Read a parameter file. Each override is "Section/Key=value" or "Key=value". Throws InputError.
  Settings
  read_settings(const std::filesystem::path &file, const std::vector<std::string> &overrides = {});

  /// The same from statements. An override replaces a statement of the file.
  Settings
  make_settings(const std::string              &file_name,
                const std::vector<Assignment>  &assignments,
                const std::vector<std::string> &overrides = {});

  /// Have make_settings() call @p check last. Call it while the library is loaded.
  bool
  add_settings_check(void (*check)(const Settings &));

  /// Whether there is a geodesic or a worldline plugin. If not, Settings::orbits holds one of
  /// zeros.
  bool
  gives_an_orbit(const Settings &settings);

  /// The values of the keys of @p scope, one per line.
  std::string
  fingerprint(const Settings &settings, Key::Scope scope);

  /// A parameter file with all keys and their help. Keys that are not in @p values get their
  /// default.
  std::string
  parameter_file_text(const std::map<std::string, std::string> &values = {});

  /// doc/parameters.md
  std::string
  parameter_manual();
} // namespace gsf
