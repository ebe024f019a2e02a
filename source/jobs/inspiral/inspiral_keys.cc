#include "jobs/inspiral/inspiral_keys.h"

#include <gsf/io/input/key_parsers.h>

#include <gsf/inspiral/waveform.h>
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

    constexpr std::array<std::pair<const char *, double>, 3> time_units{
      {{"s", 1}, {"d", seconds_per_day}, {"yr", seconds_per_year}}};

    /// A positive time, which is in M unless it has a unit. @p store gets none for the word @p
    /// unset.
    Parser
    time_span(const std::string &unset, void (*const store)(std::optional<TimeSpan>, Settings &))
    {
      return {
        (unset.empty() ? "" : unset + ", or ") + "a number in M, or with s, d or yr",
        [=](const std::string &text, Settings &s) {
          if (folded(text) == unset)
            {
              store({}, s);
              return unset;
            }
          const std::size_t end   = text.find_last_of("0123456789.") + 1;
          const std::string unit  = folded(text.substr(end));
          const auto *const known = std::ranges::find_if(
            time_units, [&](const auto &entry) { return entry.first == unit; });
          if (end > 0 && !unit.empty() && known == time_units.end())
            throw InputError("'" + unit.substr(0, 60) +
                             "' is not a unit here: it must be s, d or yr, or none for M.");
          const double value = parse_within(end > 0 ? text.substr(0, end) : text, 1e-6, 1e20);
          store(unit.empty() ? TimeSpan{value, false} : TimeSpan{value * known->second, true}, s);
          return unit.empty() ? to_text(value) : to_text(value).append(" ").append(unit);
        }};
    }

    void
    store_duration(const std::optional<TimeSpan> span, Settings &s)
    {
      if (span && span->in_seconds)
        s.inspiral.observer_duration = span;
      else if (span)
        s.inspiral.duration = span->value;
    }

    /// Each eccentricity gives an orbit, whose p is zero until the job finds it.
    void
    store_time_to_plunge(const std::optional<TimeSpan> span, Settings &s)
    {
      if (!(s.inspiral.time_to_plunge = span))
        return;
      for (const auto &[path, value] : s.values)
        if (path.starts_with("Orbit/") && s.origins.contains(path) &&
            path != "Orbit/Eccentricity" && !path.starts_with("Orbit/Worldline"))
          throw InputError("It finds the orbit from the 'Eccentricity' alone, but '" +
                           path.substr(path.find('/') + 1) + "' is set too. Keep one.");
      for (const std::string &e : split(s.values.at("Orbit/Eccentricity"), ";"))
        s.orbits.push_back({0, parse_number(e)});
    }

    void
    store_length(const std::optional<TimeSpan> span, Settings &s)
    {
      s.waveform.length = span;
    }

    void
    check_units(const Settings &settings)
    {
      const WaveformOptions &waveform = settings.waveform;
      if (!settings.inspiral.mass_ratio)
        return;
      if (waveform.mass.has_value() != waveform.distance.has_value())
        throw settings.error({"Waveform/Mass", "Waveform/Distance"},
                             "Seconds and strain need both 'Mass' and 'Distance'.");
      for (const auto &[name, span] :
           {std::pair("Inspiral/Duration", settings.inspiral.observer_duration),
            {"Inspiral/Time to plunge", settings.inspiral.time_to_plunge},
            {"Waveform/Length", waveform.length}})
        if (span && span->in_seconds && !waveform.mass)
          throw settings.error({name},
                               split(name, "/")[1] +
                                 ": A time with a unit needs the hole's 'Mass', and a 'Distance'.");
      if (settings.inspiral.time_to_plunge && !settings.inspiral.self_force)
        throw settings.error({"Inspiral/Time to plunge"},
                             "Without the 'Self-force' there is no 'Time to plunge'.");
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
       "mu/M. Setting it makes the run an inspiral, from the Orbit section's orbit."},
      {"Inspiral", "Equations", "averaged", Key::results,
       choice(in(inspiral, &I::equations),
              {{"averaged", InspiralEquations::averaged}, {"osculating", InspiralEquations::osculating}}),
       "The averaged ones take milliseconds at any mass ratio. The osculating ones follow every orbit."},
      {"Inspiral", "Duration", "auto", Key::results, time_span("auto", store_duration),
       "A bare number is the force's time t in M. With a unit, as in 0.5 yr, it is the observer's time "
       "and needs a Mass. Auto runs to the table's edge at the separatrix, which also ends a longer duration."},
      {"Inspiral", "Time to plunge", "", Key::results, time_span("", store_time_to_plunge),
       "In place of the Semi-latus rectum: start this much of the observer's time before the table's edge."},
      {"Inspiral", "Radial phase", "0", Key::results, number(in(inspiral, &I::radial_phase), -6.2832, 6.2832),
       "chi at the start, in radians; 0 is periastron."},
      {"Inspiral", "Azimuthal phase", "0", Key::results, number(in(inspiral, &I::azimuthal_phase), -6.2832, 6.2832),
       "phi at the start, in radians."},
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
       "Of the observer, from phi = 0, in radians."},
      {"Waveform", "Polarisation angle", "0", Key::results, number(in(waveform, &W::polarization_angle), -6.2832, 6.2832),
       "psi, by which the detector's axes are turned about the line of sight, in radians."},
      {"Waveform", "Length", "auto", Key::results, time_span("auto", store_length),
       "The samples are cut to this length, or padded with zeros. Auto is the Duration if that has a unit, "
       "and otherwise ends with the inspiral."},
      {"Waveform", "Mismatch", "1e-8", Key::results, number(in(waveform, &W::mismatch), 0., 1e-2),
       "Weak harmonics are left out, for speed, as long as the mismatch stays below this."},
      {"Waveform", "Mass", "", Key::results, number(in(waveform, &W::mass), 1e-6, 1e12, ""),
       "Of the hole, redshifted, in solar masses. With a Distance it gives seconds and strain."},
      {"Waveform", "Distance", "", Key::results, number(in(waveform, &W::distance), 1e-12, 1e7, ""),
       "The luminosity distance, in megaparsecs."}};
    // clang-format on
  }

} // namespace gsf
