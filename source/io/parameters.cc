#include <gsf/io/parameters.h>

#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <set>

namespace gsf
{
  namespace
  {
    constexpr std::size_t largest_sweep = 10000;

    /// The key that a statement sets, or null if it opens a section. Suggests the nearest name for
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
                         assignment.section.substr(0, 60) + "'. Did you mean '" +
                         nearest(assignment.section, names) + "'?");
      const Key &guess =
        *std::ranges::find(parameter_keys(), nearest(assignment.key, names), &Key::name);
      throw InputError(assignment.origin + ": There is no key '" + assignment.key.substr(0, 60) +
                       "' " +
                       (assignment.section.empty() ? "outside a subsection"
                                                   : "in subsection " + assignment.section) +
                       ". Did you mean '" + guess.name + "' in subsection " + guess.section + "?");
    }

    Assignment
    parse_override(const std::string &argument)
    {
      const std::string text = normalize_text(argument), origin = "--set '" + text + "'";
      const std::size_t equals = text.find('=');
      const auto        path   = split(text.substr(0, equals), "/");
      if (equals == std::string::npos || path.empty() || path.size() > 2)
        throw InputError(origin + ": Expected 'Section/Key=value'.");
      return {path.size() == 2 ? path[0] : "", path.back(),
              boost::trim_copy(text.substr(equals + 1)), origin};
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

    void
    collect_orbits(Settings &s)
    {
      const auto radii       = split(s.values["Orbit/Radius"], ";"),
                 semi_latera = split(s.values["Orbit/Semi-latus rectum"], ";");
      auto eccentricities    = split(s.values["Orbit/Eccentricity"], ";");
      if (!radii.empty() && !semi_latera.empty())
        throw s.error({"Orbit/Semi-latus rectum"},
                      "Both 'Radius' (at " + s.origins["Orbit/Radius"] +
                        ") and 'Semi-latus rectum' are set. Keep one.");
      if (!s.orbits.empty() && radii.size() + semi_latera.size() + eccentricities.size() > 0)
        throw s.error(
          {"Orbit/List"},
          "'List' replaces 'Radius', 'Semi-latus rectum' and 'Eccentricity'. Keep one form.");
      if (eccentricities.empty())
        eccentricities = {"0"};
      if (!radii.empty() && eccentricities != std::vector<std::string>{"0"})
        throw s.error(
          {"Orbit/Eccentricity"},
          "'Radius' is for circular orbits. With an eccentricity, set 'Semi-latus rectum'.");
      if (s.orbits.size() + (radii.size() + semi_latera.size()) * eccentricities.size() >
          largest_sweep)
        throw s.error({"Orbit/List", "Orbit/Radius", "Orbit/Semi-latus rectum"},
                      "The sweep is past the limit of " + std::to_string(largest_sweep) +
                        " orbits.");

      for (const std::string &p : radii.empty() ? semi_latera : radii)
        for (const std::string &e : eccentricities)
          s.orbits.push_back({parse_number(p), parse_number(e)});
      if (s.orbits.empty() && s.worldline == "geodesic")
        throw s.error({"Orbit/Eccentricity"},
                      "No orbit is given. In subsection Orbit, set 'Radius', or 'Semi-latus "
                      "rectum' and 'Eccentricity'.");
      if (s.orbits.empty())
        s.orbits.emplace_back();

      std::set<std::pair<double, double>> seen;
      for (const auto &[p, e] : s.orbits)
        if (!seen.emplace(p, e).second)
          throw s.error({"Orbit/List", "Orbit/Radius", "Orbit/Semi-latus rectum"},
                        "The orbit p = " + to_text(p) + ", e = " + to_text(e) +
                          " is listed twice.");
    }
  } // namespace

  Settings
  Settings::for_orbit(const std::size_t index) const
  {
    Settings single                          = *this;
    const auto [p, e]                        = orbits[index];
    single.orbits                            = {orbits[index]};
    single.values["Orbit/List"]              = "";
    single.values["Orbit/Radius"]            = e == 0 && p != 0 ? to_text(p) : "";
    single.values["Orbit/Semi-latus rectum"] = e != 0 ? to_text(p) : "";
    single.values["Orbit/Eccentricity"]      = e != 0 ? to_text(e) : "";
    if (orbits.size() > 1)
      single.directory /= e == 0 ? "r" + to_text(p) : "p" + to_text(p) + "_e" + to_text(e);
    single.values["Output/Directory"] = single.directory.string();
    return single;
  }

  Settings
  make_settings(const std::string              &file_name,
                const std::vector<Assignment>  &assignments,
                const std::vector<std::string> &overrides)
  {
    std::vector<Assignment> replacements(overrides.size());
    std::ranges::transform(overrides, replacements.begin(), parse_override);
    auto given = by_key(replacements, true);
    given.merge(by_key(assignments, false));

    Settings settings;
    settings.file_name = file_name;
    for (const Key &key : parameter_keys())
      {
        const auto         assignment = given.find(key.path());
        const std::string &text =
          assignment == given.end() ? key.default_value : assignment->second.value;
        try
          {
            settings.values[key.path()] = key.parser.store(text, settings);
          }
        catch (const InputError &error)
          {
            throw InputError(assignment->second.origin + ": " + key.name + ": " + error.what());
          }
        if (assignment != given.end() && !text.empty())
          settings.origins[key.path()] = assignment->second.origin;
      }
    collect_orbits(settings);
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
    Settings    scratch;
    for (const Key &key : parameter_keys())
      if (key.scope == scope &&
          settings.values.at(key.path()) != key.parser.store(key.default_value, scratch))
        text += key.path() + " = " + settings.values.at(key.path()) + "\n";
    // Listed modes are evolved until their fields have settled, not only their force.
    if (scope == Key::solutions && !settings.modes.empty())
      text += "Method/Modes = a list\n";
    return text;
  }
} // namespace gsf
