#include "parallel/attempt.h"

#include <gsf/base/paths.h>
#include <gsf/engine/settings.h>

namespace gsf
{
  OrbitSpecification
  Settings::specification(const std::size_t index) const
  {
    if (!other_orbit_forms.empty())
      return other_orbit_forms.at(index);
    return {OrbitSpecification::elements, orbits.at(index).p, orbits.at(index).e};
  }

  Settings
  Settings::for_orbit(const std::size_t index) const
  {
    Settings                 single = *this;
    const OrbitSpecification orbit  = specification(index);
    const auto [first, second]      = orbit_key_pairs[orbit.form];
    const bool by_elements          = orbit.form == OrbitSpecification::elements;
    const bool circular             = by_elements && orbit.second == 0;

    single.orbits = {orbits[index]};
    if (!by_elements)
      single.other_orbit_forms = {orbit};
    single.values["Orbit/List"]   = "";
    single.values["Orbit/Radius"] = circular && orbit.first != 0 ? to_text(orbit.first) : "";
    single.values[first]          = circular ? "" : to_text(orbit.first);
    single.values[second]         = circular ? "" : to_text(orbit.second);
    if (orbits.size() > 1)
      single.directory /= orbit.folder_name();
    single.values["Output/Directory"] = escape_path(single.directory.string());
    return single;
  }

  Settings
  Settings::for_orbits(const std::vector<std::size_t> &indices) const
  {
    if (indices.size() == 1)
      return for_orbit(indices[0]);
    Settings some = *this;
    some.orbits.clear();
    some.other_orbit_forms.clear();
    for (const std::size_t index : indices)
      {
        some.orbits.push_back(orbits.at(index));
        if (!other_orbit_forms.empty())
          some.other_orbit_forms.push_back(other_orbit_forms.at(index));
      }
    return some;
  }

  bool
  Settings::is_bound() const
  {
    bool is_periodic = orbits.at(0).p > 0 && orbits[0].e < 1;
    if (worldline != "geodesic")
      attempt([&] { is_periodic = make_worldline()->is_periodic(); });
    return is_periodic;
  }

  std::unique_ptr<const Worldline>
  Settings::make_worldline(const std::size_t index) const
  {
    const OrbitSpecification orbit = specification(index);
    try
      {
        if (worldline == "geodesic")
          return orbit.geodesic();
        auto plugin = WorldlineRegistry::create(
          worldline, orbit.orbital_elements().value_or(OrbitalElements()), worldline_options);
        if (!(plugin->period() > 0 && plugin->at(0).r > 2))
          throw InputError("The worldline needs a positive period, infinite if it has none, and "
                           "must be outside the horizon at t = 0.");
        return plugin;
      }
    catch (const InputError &cause)
      {
        const auto [first, second] = orbit_key_pairs[orbit.form];
        const bool second_is_wrong =
          orbit.second < 0 ||
          (orbit.form == OrbitSpecification::elements && orbit.second > 0.95 && orbit.second < 1);
        throw error({worldline != "geodesic" ? "Orbit/Worldline"
                     : second_is_wrong       ? second
                                             : first,
                     "Orbit/Radius", "Orbit/List"},
                    cause.what());
      }
  }
} // namespace gsf
