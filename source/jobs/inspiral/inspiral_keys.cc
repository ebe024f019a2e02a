#include "jobs/inspiral/inspiral_keys.h"

#include "io/input/key_parsers.h"

#include <gsf/base/numbers.h>

namespace gsf
{
  namespace
  {
    using namespace key_parsers;

    /// A member of one of the three sections' options.
    template <typename Options, typename Value>
    auto
    in(Options Settings::*section, Value Options::*member)
    {
      return [=](Settings &s) -> Value & { return s.*section.*member; };
    }

    Parser
    table_path()
    {
      const Parser file = path(in(&Settings::inspiral, &InspiralOptions::table));
      return verbatim({"built in, or a path", [=](const std::string &text, Settings &s) {
                         if (text.empty())
                           throw InputError("The name is empty.");
                         const bool is_built_in =
                           folded(text) == "built in" || folded(text) == "built-in";
                         return is_built_in ? "built in" : file.store(text, s);
                       }});
    }

    /// Why a run of these settings cannot honour @p key; empty if it can.
    std::string
    objection(const Settings &settings, const Key &key)
    {
      const auto is_one_of = [](const std::string &name, const std::vector<std::string> &names) {
        return std::ranges::count(names, name) > 0;
      };
      if (settings.force_table.largest_p)
        return is_one_of(key.section, {"Force table", "Run"}) ||
                   is_one_of(key.path(), {"Method/Tolerance", "Output/Directory"})
                 ? ""
                 : "does not apply to a force table, which 'Largest p' asks for.";
      if (key.section == "Force table")
        return "belongs to a force table: set 'Largest p' too.";
      if (!settings.inspiral.mass_ratio)
        return is_one_of(key.section, {"Inspiral", "Waveform"})
                 ? "belongs to an inspiral: set 'Mass ratio' too."
                 : "";
      return is_one_of(key.name, {"Worldline", "Modes", "Monopole", "Picture", "Observables"})
               ? "does not apply to an inspiral, which takes its force from the table."
               : "";
    }
  } // namespace

  std::vector<Key>
  inspiral_keys()
  {
    using I                 = InspiralOptions;
    using W                 = WaveformOptions;
    using T                 = ForceTableOptions;
    constexpr auto inspiral = &Settings::inspiral;
    constexpr auto waveform = &Settings::waveform;
    constexpr auto table    = &Settings::force_table;
    // clang-format off
    return {
      {"Inspiral", "Mass ratio", "", Key::results, number(in(inspiral, &I::mass_ratio), 1e-12, 0.1, ""),
       "mu/M. Setting it makes the run an inspiral, from the periastron of the Orbit section's orbit."},
      {"Inspiral", "Equations", "averaged", Key::results,
       choice(in(inspiral, &I::equations),
              {{"averaged", InspiralEquations::averaged}, {"osculating", InspiralEquations::osculating}}),
       "The averaged ones take milliseconds at any mass ratio. The osculating ones follow every orbit."},
      {"Inspiral", "Duration", "auto", Key::results, number(in(inspiral, &I::duration), 1e-6, 1e20),
       "In M of the force's time t. Auto runs to the table's edge at the separatrix, which also ends "
       "a longer duration."},
      {"Inspiral", "Table", "built in", Key::results, table_path(),
       "The force table: the one that comes with the program, or a force_table.h5 of your own."},
      {"Inspiral", "Self-force", "true", Key::results, flag(in(inspiral, &I::self_force)),
       "Without it the orbit stays on its geodesic, and needs a duration."},
      {"Inspiral", "Trajectory samples", "1000", Key::results,
       number(in(inspiral, &I::n_trajectory_samples), 2, 2000000),
       "The number of equal steps in t at which the osculating elements are written."},

      {"Waveform", "Sampling interval", "", Key::results,
       number(in(waveform, &W::sampling_interval), 1e-12, 1e12, ""),
       "Write an inspiral's whole waveform at this step: in M, or in seconds with a Mass. Without it, "
       "only the first and the last orbits are written."},
      {"Waveform", "Polar angle", "0", Key::results, number(in(waveform, &W::polar_angle), 0., 3.1416),
       "Between the orbit's axis and the direction to the observer, in radians."},
      {"Waveform", "Azimuth", "0", Key::results, number(in(waveform, &W::azimuth), -6.2832, 6.2832),
       "Of the observer, from the first periastron, in radians."},
      {"Waveform", "Mass", "", Key::results, number(in(waveform, &W::mass), 1e-6, 1e12, ""),
       "Of the hole, redshifted, in solar masses. With a Distance it gives seconds and strain."},
      {"Waveform", "Distance", "", Key::results, number(in(waveform, &W::distance), 1e-12, 1e7, ""),
       "The luminosity distance, in megaparsecs."},

      {"Force table", "Largest p", "", Key::results, number(in(table, &T::largest_p), 6., 1000., ""),
       "Setting it makes the run build a force table, from orbits solved to the Tolerance."},
      {"Force table", "Largest e", "0.7", Key::results, number(in(table, &T::largest_e), 0.01, 0.9),
       "The table starts at e = 0."},
      {"Force table", "Separatrix distance", "0.1", Key::results,
       number(in(table, &T::separatrix_distance), 0.01, 100.),
       "The smallest p - 6 - 2e, where inspirals end."},
      {"Force table", "Nodes in p", "16", Key::results, number(in(table, &T::n_nodes_in_p), 2, 36),
       "The nodes along each row of eccentricities."},
      {"Force table", "Nodes in e", "10", Key::results, number(in(table, &T::n_nodes_in_e), 2, 24),
       "The rows, of which the first is circular."},
      {"Force table", "Check orbits", "12", Key::results, number(in(table, &T::n_checks), 2, 200),
       "Further orbits between the nodes, on which the table's error is measured."}};
    // clang-format on
  }

  void
  check_kind_of_run(const Settings &settings)
  {
    Settings scratch;
    for (const Key &key : parameter_keys())
      if (const std::string reason = objection(settings, key);
          !reason.empty() &&
          settings.values.at(key.path()) != key.parser.store(key.default_value, scratch))
        throw settings.error({key.path().c_str()}, "'" + key.name + "' " + reason);
    if (settings.waveform.mass.has_value() != settings.waveform.distance.has_value())
      throw settings.error({"Waveform/Mass", "Waveform/Distance"},
                           "Seconds and strain need both 'Mass' and 'Distance'.");
  }
} // namespace gsf
