#include "jobs/inspiral/inspiral_keys.h"
#include "parallel/machine.h"

#include <gsf/io/output/waveform_file.h>
#include <gsf/io/table_file.h>
#include <gsf/jobs/inspiral/inspiral_run.h>
#include <gsf/jobs/job.h>

#include <utility>

namespace gsf
{
  namespace
  {
    /// Measured CPU seconds: for the table and the errors, for a radial period of the osculating
    /// equations, and for a sample of the waveform.
    constexpr double fixed_cost = 0.15, orbit_cost = 4e-4, sample_cost = 4e-7;

    /// What @p body returns. Its refusal gets the place at which the first of @p keys was set.
    template <typename Body>
    auto
    located(const Settings &settings, std::initializer_list<const char *> keys, const Body &body)
    {
      try
        {
          return body();
        }
      catch (const InputError &error)
        {
          throw settings.error(keys, error.what());
        }
    }

    /// The same settings, with the p that a time to plunge asks for.
    Settings
    with_start(Settings settings)
    {
      if (const auto time = std::exchange(settings.inspiral.time_to_plunge, {}))
        {
          const auto table        = located(settings, {"Inspiral/Table"},
                                            [&] { return read_force_table(settings.inspiral.table); });
          settings.orbits.at(0).p = located(settings, {"Inspiral/Time to plunge"}, [&] {
            return semi_latus_rectum_for(in_units_of_m(*time, settings.waveform), table,
                                         settings.orbits[0].e, settings.inspiral);
          });
          settings.values["Orbit/Semi-latus rectum"] = "";
        }
      return settings;
    }

    /// The size and the cost of the work. With @p writes_files, the waveform has to fit on the
    /// disk.
    std::string
    describe(const Settings &settings, const bool writes_files)
    {
      const auto table            = table_for_inspiral(settings);
      const auto [n_orbits, time] = located(settings, {"Inspiral/Mass ratio"}, [&] {
        return Inspiral::forecast(*table, settings.orbits[0], inspiral_options(settings));
      });
      // The waveform of a moment refuses what the whole one would.
      make_strain(settings, {table, settings.orbits[0], {0.01, {}, 1., false, {}}});
      const std::size_t n_samples =
        writes_files ? sample_count(waveform_options(settings), time) : 0;

      std::string text = "Inspiral from p = " + to_text(settings.orbits[0].p) +
                         ", e = " + to_text(settings.orbits[0].e) + ": mass ratio " +
                         settings.values.at("Inspiral/Mass ratio") + ", " +
                         settings.values.at("Inspiral/Equations") + " equations\nAbout " +
                         to_text(n_orbits, 2) + " radial periods in " +
                         time_text(time, settings.waveform, 3) + ".";
      if (n_samples > 0)
        text += " The waveform's " + to_text(double(n_samples), 3) + " samples take " +
                to_text(require_disk_space(settings, n_samples) / 1e6, 3) + " MB.";

      // The orbits are integrated again for the trajectory, and for the waveform.
      const int n_passes = settings.inspiral.equations == InspiralEquations::averaged ? 0
                           : n_samples > 0                                            ? 3
                                                                                      : 2;
      return text + "\nExpected time: about " +
             duration_text(machine_slowness() * (fixed_cost + n_passes * n_orbits * orbit_cost +
                                                 double(n_samples) * sample_cost)) +
             ".\n";
    }

    /// An orbit that the force of a table drives. It runs on rank 0, and its result is a Strain.
    class InspiralJob : public Job
    {
    public:
      std::vector<Key>
      keys() const override
      {
        return inspiral_keys();
      }

      std::vector<std::string>
      files() const override
      {
        return {"inspiral.h5", "force_table.h5"};
      }

      Claim
      claim(const Settings &settings) const override
      {
        return settings.inspiral.mass_ratio ? by_key : not_asked_for;
      }

      KeyUse
      use_of_keys(const Settings &settings) const override
      {
        KeyUse use = settings.inspiral.time_to_plunge ? KeyUse{{"Orbit/Eccentricity"}}
                                                      : KeyUse::of_geodesic({});
        use.read.insert(use.read.end(), {"Method/Modes", "Method/Maximum l", "Run/Threads"});
        use.ignore({"Orbit/Worldline options", "Method/Source", "Method/Solver", "Method/Operator",
                    "Method/Tolerance", "Grid", "Evolution", "Output/Samples",
                    "Output/History samples", "Output/Picture radius"},
                   "an inspiral takes its force from the table");
        return use;
      }

      std::string
      price(const Settings &given, int) const override
      {
        const Settings settings = with_start(given);
        // Only the integration shows whether the orbit stays in the table, and this one is quick.
        if (settings.inspiral.equations == InspiralEquations::averaged)
          make_inspiral(settings);
        return describe(settings, true);
      }

      JobResult
      run(const Settings &given, const JobContext &context) const override
      {
        if (context.ranks.rank != 0)
          return {};
        const Settings settings = with_start(given);
        context.say(describe(settings, context.writes_files));
        // The folder is claimed once nothing can refuse the inspiral.
        const InspiralReport report(settings,
                                    make_inspiral(settings, context.stage("Integrating")));
        if (const auto folder = context.claim_folder(given))
          report.write(context.stage("Writing the waveform"));
        return {.summary  = report.summary(),
                .text     = report.text(),
                .warnings = report.warnings(),
                .data     = report.strain};
      }
    };
  } // namespace

  std::shared_ptr<const ForceTable>
  table_for_inspiral(const Settings &settings)
  {
    auto table = located(settings, {"Inspiral/Table"},
                         [&] { return read_force_table(settings.inspiral.table); });
    // An orbit that was given in another way has zero elements if it has none, or does not exist.
    const bool is_open = settings.orbits.at(0).p == 0 && !settings.make_worldline()->is_periodic();
    located(settings,
            {"Orbit/Radius", "Orbit/Semi-latus rectum", "Orbit/Periastron", "Orbit/Energy",
             "Orbit/Speed at infinity", "Orbit/List"},
            [&] {
              if (is_open)
                throw InputError("An inspiral needs a bound orbit. " + table->region.advice());
              table->region.require(settings.orbits[0]);
            });
    return table;
  }

  Inspiral
  make_inspiral(const Settings &given, const std::function<void(double)> &progress)
  {
    const Settings settings = with_start(given);
    const auto     table    = table_for_inspiral(settings);
    return located(settings, {"Inspiral/Mass ratio"}, [&] {
      return Inspiral(table, settings.orbits[0], inspiral_options(settings), progress);
    });
  }

  InspiralOptions
  inspiral_options(const Settings &settings)
  {
    InspiralOptions options = settings.inspiral;
    if (options.observer_duration)
      options.observer_duration =
        TimeSpan{in_units_of_m(*options.observer_duration, settings.waveform)};
    return options;
  }

  Strain
  make_strain(const Settings &settings, const Inspiral &inspiral)
  {
    return located(settings, {"Method/Modes"}, [&] {
      return Strain(inspiral, waveform_options(settings), count_workers(settings, false));
    });
  }

  GSF_REGISTER_JOB(InspiralJob, "inspiral");
} // namespace gsf
