#include "jobs/inspiral/inspiral_keys.h"

#include <gsf/io/input/key_parsers.h>

#include <gsf/base/numbers.h>
#include <gsf/io/input/parameters.h>

namespace gsf
{
  namespace
  {
    using namespace key_parsers;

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

    void
    check_units(const Settings &settings)
    {
      if (settings.waveform.mass.has_value() != settings.waveform.distance.has_value() &&
          settings.inspiral.mass_ratio)
        throw settings.error({"Waveform/Mass", "Waveform/Distance"},
                             "Seconds and strain need both 'Mass' and 'Distance'.");
    }

    [[maybe_unused]] const bool checks_units = add_settings_check(check_units);
  } // namespace

  std::vector<Key>
  inspiral_keys()
  {
    using I                 = InspiralOptions;
    using W                 = WaveformOptions;
    constexpr auto inspiral = &Settings::inspiral;
    constexpr auto waveform = &Settings::waveform;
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
       "The luminosity distance, in megaparsecs."}};
    // clang-format on
  }

} // namespace gsf
