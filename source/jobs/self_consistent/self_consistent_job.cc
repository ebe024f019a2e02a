#include <gsf/io/input/key_parsers.h>
#include <gsf/io/output/waveform_file.h>

#include "jobs/self_consistent/field.h"
#include "jobs/self_consistent/handover.h"
#include "jobs/self_consistent/refinement.h"
#include "jobs/self_consistent/report.h"
#include "parallel/machine.h"

namespace gsf::self_consistent
{
  namespace
  {
    /// It gives the phase from r = 9 at q = 0.01 to 0.1 radians.
    constexpr double default_tolerance = 3e-4;

    /// A run that would take longer is taken for a mistake: a month.
    constexpr double most_seconds = 2.6e6;

    bool
    ends_a_table(const Settings &settings)
    {
      return settings.inspiral.equations != InspiralEquations::self_consistent;
    }

    /// The settings, and the problem that they pose.
    struct Task
    {
      Task(const Settings &given, const std::function<void(double)> &progress);

      /// The lines that open a run. Throws InputError if it is impossible.
      std::string
      describe(int n_workers, bool writes_files) const;

      Settings               settings;
      std::optional<Prelude> prelude;
      Problem                problem{};
    };

    Task::Task(const Settings &given, const std::function<void(double)> &progress)
      : settings(given)
    {
      if (!settings.origins.contains("Method/Tolerance"))
        settings.values["Method/Tolerance"] = to_text(settings.tolerance = default_tolerance);

      const InspiralOptions &options = settings.inspiral;
      problem.mass_ratio             = options.mass_ratio.value_or(0);
      problem.l_max                  = ends_a_table(settings) ? std::nullopt : settings.maximum_l;
      if (const int most = largest_stable_l(problem.mass_ratio);
          problem.l_max && (*problem.l_max < 4 || *problem.l_max > most))
        throw settings.error(
          {"Method/Maximum l"},
          "'Maximum l' must be from 4 to " + std::to_string(most) +
            " at this mass ratio. Fewer multipoles give no error, and with more the "
            "force's fitted tail is unstable.");

      if (options.time_to_plunge && !ends_a_table(settings))
        throw settings.error({"Inspiral/Time to plunge"},
                             "'Time to plunge' needs a table's equations.");
      InspiralPoint origin;
      if (ends_a_table(settings))
        {
          const Inspiral inspiral = make_inspiral(settings, progress);
          const double   time =
            inspiral.end().time - number_of(settings, "Inspiral/Join lead").value_or(0);
          origin =
            prelude.emplace(Prelude{{settings, inspiral}, inspiral.at({std::max(0., time)})[0]})
              .handover;
          problem.approach = approach_along(inspiral, origin.time);
        }
      else
        problem.approach = Approach::of(settings.make_worldline(), options.radial_phase);

      problem.is_distant_duration = options.observer_duration.has_value();
      if (const auto &span = options.observer_duration)
        problem.duration = in_units_of_m(*span, settings.waveform) - origin.observer_time;
      else if (options.duration)
        problem.duration = *options.duration - origin.time;

      const Approach &approach = problem.approach;

      if (approach.kind == Approach::quasi_circular && approach.closest.r < 6)
        throw settings.error({"Orbit/Radius", "Orbit/List"},
                             "There is no inspiral inside the last stable circular orbit, r = 6.");
      if (approach.kind == Approach::from_infinity && options.radial_phase != 0)
        throw settings.error({"Inspiral/Radial phase"}, "An open orbit starts from infinity.");
    }

    std::string
    Task::describe(const int n_workers, const bool writes_files) const
    {
      const int    level = level_range(problem, settings.tolerance)[0];
      const Plan   plan(problem, level), check(problem, level - 1, true);
      const double seconds = Field::price(plan) + Field::price(check);
      if (seconds > most_seconds)
        throw settings.error({"Inspiral/Mass ratio"},
                             "This evolution would take " + duration_text(seconds) +
                               " of CPU time. Set a 'Duration'" +
                               (prelude ? ", or a larger mass ratio."
                                        : ", or use a table's equations with 'End = ringdown'."));
      for (const Mode &mode : settings.modes)
        if (mode.l < 2 || mode.l > plan.l_max)
          throw settings.error({"Method/Modes"},
                               "The waves have l from 2 to " + std::to_string(plan.l_max) + ".");
      const double duration = plan.expected_end() + (prelude ? prelude->handover.observer_time : 0);
      if (writes_files)
        require_disk_space(settings, sample_count(waveform_options(settings), duration));
      return (prelude ? "Inspiral to the ringdown"
                      : "Self-consistent evolution from " + settings.specification().text()) +
             ": mass ratio " + settings.values.at("Inspiral/Mass ratio") +
             (prelude ? ", self-consistent from t = " + to_text(prelude->handover.time, 9) : "") +
             "\nTwo runs of about " + to_text(plan.expected_end() - plan.start.begin, 2) +
             " M, with l <= " + std::to_string(check.l_max) + " and " + std::to_string(plan.l_max) +
             ".\nExpected time: about " +
             duration_text(machine_slowness() * seconds / std::min(n_workers, plan.l_max)) +
             (problem.approach.kind == Approach::from_infinity ? ", and more if it is captured.\n"
                                                               : ".\n");
    }

    /// The field moves the particle that is its source. Without files, the result is the bytes of
    /// inspiral.h5.
    class SelfConsistentJob : public Job
    {
    public:
      std::vector<Key>
      keys() const override
      {
        using namespace key_parsers;
        using I = InspiralOptions;
        // clang-format off
        return {
          {"Inspiral", "Equations", "averaged", Key::results,
           choice(in(&Settings::inspiral, &I::equations), {{"self-consistent", InspiralEquations::self_consistent}}),
           "Self-consistent ones need no table: the field moves the particle, from any orbit through the ringdown."},
          {"Inspiral", "End", "separatrix", Key::results,
           choice(in(&Settings::inspiral, &I::end), {{"separatrix", InspiralEnd::separatrix}, {"ringdown", InspiralEnd::ringdown}}),
           "With ringdown, a table's inspiral goes on self-consistently through the plunge."},
          {"Inspiral", "Join lead", "300", Key::results, number(50., 1e9),
           "How long before the table's edge that begins, in M."}};
        // clang-format on
      }

      Claim
      claim(const Settings &settings) const override
      {
        return settings.inspiral.mass_ratio &&
                   (!ends_a_table(settings) || settings.inspiral.end == InspiralEnd::ringdown)
                 ? by_value
                 : not_asked_for;
      }

      KeyUse
      use_of_keys(const Settings &settings) const override
      {
        KeyUse use =
          KeyUse::of_geodesic({"Inspiral/Mass ratio", "Inspiral/Duration", "Inspiral/Radial phase",
                               "Inspiral/Azimuthal phase", "Waveform", "Method/Tolerance",
                               "Method/Maximum l", "Method/Modes", "Run/Threads"});
        if (ends_a_table(settings))
          use.read.insert(use.read.end(), {"Inspiral/Table", "Inspiral/Trajectory samples",
                                           "Inspiral/Time to plunge"});
        else
          use.ignore({"Inspiral/Table", "Inspiral/Trajectory samples", "Inspiral/Join lead"},
                     "a self-consistent run has no table, and chooses its own samples");
        return use;
      }

      std::string
      price(const Settings &settings, const int n_workers) const override
      {
        return Task(settings, {}).describe(n_workers, true);
      }

      JobResult
      run(const Settings &given, const JobContext &context) const override
      {
        const Ranks                           &ranks     = context.ranks;
        const int                              n_workers = count_workers(given, ranks.n_ranks > 1);
        std::optional<Task>                    task;
        std::unique_ptr<const OutputDirectory> folder;
        ranks.together([&] { task.emplace(given, context.stage("Integrating")); });
        const auto &[settings, prelude, problem] = task.value();
        if (prelude && !prelude->report.strain.inspiral.reaches_separatrix())
          {
            // The duration ends it while the table still serves.
            Settings plain     = given;
            plain.inspiral.end = InspiralEnd::separatrix;
            return job_for(plain).run(plain, context);
          }
        ranks.on_first([&] {
          context.say(task->describe(n_workers, context.writes_files));
          folder = context.claim_folder(given);
        });

        const auto result =
          refine(problem, settings.tolerance,
                 prelude ? prelude->handover.phi : settings.inspiral.azimuthal_phase, settings,
                 context, folder.get());
        if (!result)
          return {};
        const Report report(settings, *result, prelude);
        JobResult    answer{.summary         = report.summary(),
                            .text            = report.text(),
                            .warnings        = report.warnings(),
                            .meets_tolerance = report.meets_tolerance()};
        if (folder)
          {
            require_disk_space(settings, report.waveform.size());
            write_hdf5_file(folder->path / "inspiral.h5", [&](const Hdf5Group &root) {
              report.write(root, true, context.stage("Writing the waveform"));
            });

            if (prelude)
              prelude->report.write_table();
            write_summary(settings, answer.summary);
          }
        else
          {
            const Hdf5Group root;
            report.write(root, false, {});
            answer.data = std::make_shared<const std::string>(root.image());
          }
        return answer;
      }
    };
  } // namespace

  GSF_REGISTER_JOB(SelfConsistentJob, "self-consistent");
} // namespace gsf::self_consistent
