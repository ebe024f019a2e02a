#include "io/input/orbit_keys.h"
#include "parallel/attempt.h"

#include <gsf/engine/solve.h>
#include <gsf/io/input/parameters.h>

#include <boost/algorithm/string/trim.hpp>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The key that a statement sets, or null if it opens a section. Suggests a close name for
    /// an unknown one.
    const Key *
    find_key(const Assignment &assignment, const bool section_is_optional)
    {
      std::vector<std::string> names;
      for (const Key &key : parameter_keys())
        {
          const bool in_section = folded(key.section) == folded(assignment.section);
          if (assignment.key.empty() && in_section)
            return nullptr;
          if (folded(key.name) == folded(assignment.key) &&
              (in_section || (section_is_optional && assignment.section.empty())))
            return &key;
          names.push_back(assignment.key.empty() ? key.section : key.name);
        }
      if (assignment.key.empty())
        throw InputError(assignment.origin + ": There is no subsection '" +
                         assignment.section.substr(0, 60) + "'." +
                         suggestion(assignment.section, names));

      const std::optional<std::string> name  = close_match(assignment.key, names);
      const Key                       *guess = nullptr;
      for (const Key &key : parameter_keys())
        if (key.name == name &&
            (guess == nullptr || folded(key.section) == folded(assignment.section)))
          guess = &key;
      const std::string hint = guess == nullptr ? " --print-defaults lists the keys."
                                                : " Did you mean '" + guess->name +
                                                    "' in subsection " + guess->section + "?";
      throw InputError(
        assignment.origin + ": There is no key '" + assignment.key.substr(0, 60) + "'" +
        (!assignment.section.empty() ? " in subsection " + assignment.section.substr(0, 60)
         : section_is_optional       ? ""
                                     : " outside a subsection") +
        "." + hint);
    }

    Assignment
    parse_override(const std::string &argument)
    {
      const std::string text = normalize_text(argument), origin = "--set '" + text + "'";
      const std::size_t equals = text.find('=');
      const auto        path   = split(text.substr(0, equals), "/");
      if (equals == std::string::npos || path.empty() || path.size() > 2)
        throw InputError(origin + ": Expected 'Section/Key=value'.");
      const std::string typed = decode_text(argument);
      return {path.size() == 2 ? path[0] : "", path.back(),
              boost::trim_copy(text.substr(equals + 1)), origin,
              boost::trim_copy(typed.substr(typed.find('=') + 1))};
    }

    std::map<std::string, Assignment>
    by_key(const std::vector<Assignment> &assignments, const bool section_is_optional)
    {
      std::map<std::string, Assignment> found;
      for (const Assignment &assignment : assignments)
        if (const Key *key = find_key(assignment, section_is_optional))
          if (const auto [first, is_new] = found.emplace(key->path(), assignment); !is_new)
            throw InputError(assignment.origin + ": '" + key->name +
                             "' is set twice; the first time is at " + first->second.origin + ".");
      return found;
    }

    Settings
    parse(const std::string             &file_name,
          const std::vector<Assignment> &assignments,
          const std::vector<Assignment> &replacements)
    {
      auto given = by_key(replacements, true);
      given.merge(by_key(assignments, false));

      Settings settings;
      settings.file_name = file_name;
      for (const Key &key : parameter_keys())
        {
          const auto found = given.find(key.path());
          if (found == given.end() || found->second.is_null)
            {
              settings.values[key.path()] = key.parser.store(key.default_value, settings);
              continue;
            }
          const Assignment &assignment = found->second;
          try
            {
              if (assignment.is_list && !key.parser.is_list)
                throw InputError("It takes one value, not a list.");
              settings.values[key.path()] = key.parser.store(
                key.parser.is_verbatim ? assignment.verbatim.value_or(assignment.value)
                                       : assignment.value,
                settings);
            }
          catch (const InputError &error)
            {
              throw InputError(assignment.origin + ": " + key.name + ": " + error.what());
            }
          if (!assignment.value.empty())
            settings.origins[key.path()] = assignment.origin;
        }
      return settings;
    }

    std::vector<Assignment>
    only_libraries(std::vector<Assignment> assignments)
    {
      std::erase_if(assignments,
                    [](const Assignment &one) { return folded(one.key) != "plugin libraries"; });
      return assignments;
    }

    std::vector<void (*)(const Settings &)> &
    settings_checks()
    {
      static std::vector<void (*)(const Settings &)> checks;
      return checks;
    }
  } // namespace

  bool
  add_settings_check(void (*check)(const Settings &))
  {
    settings_checks().push_back(check);
    return true;
  }

  Settings
  make_settings(const std::string              &file_name,
                const std::vector<Assignment>  &assignments,
                const std::vector<std::string> &overrides)
  {
    std::vector<Assignment> replacements(overrides.size());
    std::ranges::transform(overrides, replacements.begin(), parse_override);

    // Plugins can add keys. A library that is missing matters here only if something else is wrong.
    const auto missing = attempt([&] {
      load_plugins(parse(file_name, only_libraries(assignments), only_libraries(replacements)));
    });
    Settings   settings;
    if (const auto mistake =
          attempt([&] { settings = parse(file_name, assignments, replacements); }))
      missing.value_or(*mistake).raise();
    collect_orbits(settings);
    for (const auto check : settings_checks())
      check(settings);
    return settings;
  }

  Settings
  read_settings(const std::filesystem::path &file, const std::vector<std::string> &overrides)
  {
    return make_settings(file.string(), read_assignments(file), overrides);
  }

  std::string
  fingerprint(const Settings &settings, const Key::Scope scope)
  {
    // Defaults are left out, so that a key added later leaves old fingerprints valid.
    std::string text;
    for (const Key &key : parameter_keys())
      if (key.scope == scope && !is_at_default(settings, key))
        text += key.path() + " = " + settings.values.at(key.path()) + "\n";
    // Listed modes are evolved until their fields have settled, not only their force.
    if (scope == Key::solutions && !settings.modes.empty())
      text += "Method/Modes = a list\n";
    return text;
  }
} // namespace gsf
