#include "io/input/orbit_keys.h"

#include <gsf/io/input/key_parsers.h>

#include <gsf/io/input/parameters.h>

#include <set>

namespace gsf
{
  namespace
  {
    using namespace key_parsers;

    constexpr std::size_t largest_sweep = 10000;

    /// The orbits are put together later, from the standard spellings.
    Parser
    numbers()
    {
      return list("numbers between semicolons",
                  [](const std::string &text, Settings &) { return to_text(parse_number(text)); });
    }

    std::string
    store_orbit(const std::string &text, Settings &s)
    {
      const auto parts = two_parts(text, " ", "p e");
      s.orbits.push_back({parse_number(parts[0]), parse_number(parts[1])});
      return to_text(s.orbits.back().p) + " " + to_text(s.orbits.back().e);
    }

    std::string
    store_option(const std::string &text, Settings &s)
    {
      const auto parts = two_parts(text, ":", "name: number");
      if (s.worldline_options.has(parts[0]))
        throw InputError("The option '" + parts[0] + "' is given twice.");
      s.worldline_options.set(parts[0], parse_number(parts[1]));
      return folded(parts[0]) + ": " + to_text(s.worldline_options.get(parts[0]));
    }

    std::string
    quoted(const std::string &path)
    {
      return "'" + path.substr(path.find('/') + 1) + "'";
    }

    /// The one way in which the orbits are given, and its two keys. Throws if there are several.
    std::pair<OrbitSpecification::Form, std::array<const char *, 2>>
    given_form(const Settings &s)
    {
      const auto is_set = [&](const char *key) { return !s.values.at(key).empty(); };
      std::vector<std::pair<OrbitSpecification::Form, std::array<const char *, 2>>> forms{
        {OrbitSpecification::elements, {"Orbit/List", "Orbit/List"}},
        {OrbitSpecification::elements, {"Orbit/Radius", "Orbit/Radius"}}};
      for (unsigned int form = 0; form < orbit_key_pairs.size(); ++form)
        forms.emplace_back(OrbitSpecification::Form(form), orbit_key_pairs[form]);

      if (is_set("Orbit/Radius") && !is_set("Orbit/Semi-latus rectum"))
        {
          if (is_set("Orbit/Eccentricity") && s.values.at("Orbit/Eccentricity") != "0")
            throw s.error(
              {"Orbit/Eccentricity"},
              "'Radius' is for circular orbits. With an eccentricity, set 'Semi-latus rectum'.");
          forms.erase(forms.begin() + 2);
        }
      std::erase_if(forms,
                    [&](const auto &form) { return std::ranges::none_of(form.second, is_set); });
      if (forms.size() > 1)
        {
          const char *first  = *std::ranges::find_if(forms[0].second, is_set),
                     *second = *std::ranges::find_if(forms[1].second, is_set);
          throw s.error({second}, "Both " + quoted(first) + " (at " + s.origins.at(first) +
                                    ") and " + quoted(second) +
                                    " are set, which belong to two ways of giving the orbit. "
                                    "Keep one.");
        }
      if (forms.empty())
        return {OrbitSpecification::elements, orbit_key_pairs[0]};

      const auto [form, keys] = forms[0];
      for (const unsigned int k : {0, 1})
        if (!is_set(keys[k]) && form != OrbitSpecification::elements)
          throw s.error({keys[1 - k]},
                        quoted(keys[1 - k]) + " needs " + quoted(keys[k]) + " to give an orbit.");
      return forms[0];
    }

    /// Zero if it has none, as a plunge, or if it does not exist.
    OrbitalElements
    elements_or_zero(const OrbitSpecification &orbit)
    {
      try
        {
          return orbit.orbital_elements().value_or(OrbitalElements());
        }
      catch (const InputError &)
        {
          return {};
        }
    }
  } // namespace

  std::vector<Key>
  orbit_keys()
  {
    // clang-format off
    return {
      {"Orbit", "Radius", "", Key::solutions, numbers(),
       "The radius of a circular orbit, above 3 and up to 10000. Several make a sweep."},
      {"Orbit", "Semi-latus rectum", "", Key::solutions, numbers(),
       "p of the orbit r = p / (1 + e cos chi), above 6 + 2e unless e = 0; up to 10000 if it is "
       "bound. In this and each pair of keys below, several values make a sweep over all pairs."},
      {"Orbit", "Eccentricity", "", Key::solutions, numbers(),
       "e: from 0 to 0.95 for a bound orbit, 1 or more for scattering. It is 0 if it is not set."},
      {"Orbit", "Periastron", "", Key::solutions, numbers(),
       "The least radius of a bound orbit; with Apastron."},
      {"Orbit", "Apastron", "", Key::solutions, numbers(), "Its greatest radius."},
      {"Orbit", "Energy", "", Key::solutions, numbers(),
       "E per unit mass, up to 5/3; with Angular momentum. Below 1 it means the bound orbit outside "
       "the potential's barrier; from 1 on, the particle comes from infinity, and scatters or plunges."},
      {"Orbit", "Angular momentum", "", Key::solutions, numbers(),
       "L per unit mass. 0 is head-on."},
      {"Orbit", "Speed at infinity", "", Key::solutions, numbers(),
       "v in units of c, above 0 and up to 0.8; with Impact parameter."},
      {"Orbit", "Impact parameter", "", Key::solutions, numbers(),
       "b = L / (v E). The periastron may be up to 10000."},
      {"Orbit", "List", "", Key::solutions, list("pairs 'p e' between semicolons", store_orbit),
       "The orbits of a sweep, instead of the keys above; 10000 at most."},
      {"Orbit", "Worldline", "geodesic", Key::solutions,
       {"a name", [](const std::string &text, Settings &s) { return s.worldline = folded(text); }},
       "The built-in geodesic, or a plugin."},
      {"Orbit", "Worldline options", "", Key::solutions,
       list("'name: number' between semicolons", store_option), "Passed to a worldline plugin."}};
    // clang-format on
  }

  void
  collect_orbits(Settings &s)
  {
    const auto [form, keys] = given_form(s);
    const bool is_list      = !s.orbits.empty();
    const auto firsts       = split(is_list ? "" : s.values.at(keys[0]), ";");
    auto       seconds      = split(keys[0] == keys[1] ? "" : s.values.at(keys[1]), ";");
    if (seconds.empty())
      seconds = {"0"};
    if (s.orbits.size() + firsts.size() * seconds.size() > largest_sweep)
      throw s.error({keys[0]},
                    "The sweep is past the limit of " + std::to_string(largest_sweep) + " orbits.");

    for (const std::string &first : firsts)
      for (const std::string &second : seconds)
        {
          const OrbitSpecification orbit{form, parse_number(first), parse_number(second)};
          s.orbits.push_back(elements_or_zero(orbit));
          if (form != OrbitSpecification::elements)
            s.other_orbit_forms.push_back(orbit);
        }
    if (s.orbits.empty())
      s.orbits.emplace_back();

    std::set<std::pair<double, double>> seen;
    for (std::size_t index = 0; index < s.orbits.size(); ++index)
      if (const OrbitSpecification orbit = s.specification(index);
          !seen.emplace(orbit.first, orbit.second).second)
        throw s.error({keys[0]}, "The orbit " + orbit.text() + " is listed twice.");
  }

  bool
  gives_an_orbit(const Settings &s)
  {
    return s.worldline != "geodesic" || !s.values.at(given_form(s).second[0]).empty();
  }
} // namespace gsf
