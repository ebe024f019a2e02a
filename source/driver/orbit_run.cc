#include <gsf/driver/orbit_run.h>
#include <gsf/engine/mode_store.h>
#include <gsf/io/files.h>
#include <gsf/io/modes_file.h>
#include <gsf/io/parameters.h>
#include <gsf/io/progress.h>
#include <gsf/io/summary.h>
#include <gsf/observables/totals.h>

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <iostream>

namespace gsf
{
  namespace
  {
    constexpr int highest_level = 8, largest_round_count = 10;

    double
    expected_seconds(const std::vector<Task> &tasks, const int n_workers)
    {
      double total = 0, longest = 0;
      for (const Task &task : tasks)
        {
          total += task.cost;
          longest = std::max(longest, task.cost);
        }
      return std::max(total / n_workers, longest);
    }

    class OrbitRun
    {
    public:
      OrbitRun(const OrbitProblem &problem, Scheduler &scheduler)
        : problem(problem)
        , settings(problem.settings)
        , plan(problem.plan)
        , scheduler(scheduler)
        , store(problem)
        , arena(scheduler.n_threads())
      {
      }

      Results
      run()
      {
        // The level of each l.
        std::vector<int>          levels(plan.first_l_max + 1, 1), best_levels;
        std::optional<Assessment> best;
        for (int round = 1, n_idle_rounds = 0; round <= largest_round_count && n_idle_rounds < 3;
             ++round)
          {
            solve_missing(levels, round);
            const Assessment assessment = assess(levels);
            n_idle_rounds = best && assessment.excess > 0.7 * best->excess ? n_idle_rounds + 1 : 0;
            if (!best || assessment.excess < best->excess)
              {
                best        = assessment;
                best_levels = levels;
              }
            if (assessment.excess <= 1 || !refine(assessment, levels))
              break;
          }
        write(best->results, best_levels);
        return best->results;
      }

    private:
      template <typename Body>
      void
      for_each_l(const std::vector<int> &levels, const Body &body)
      {
        arena.execute([&] { tbb::parallel_for(0, int(levels.size()), body); });
      }

      void
      solve_missing(const std::vector<int> &levels, const int round)
      {
        std::vector<std::vector<Task>> by_l(levels.size());
        for_each_l(levels, [&](const int l) {
          for (const int level : {levels[l], levels[l] - 1})
            {
              std::vector<Mode> modes = plan.modes(l);
              std::erase_if(modes, [&](const Mode &mode) { return store.recover(mode, level); });
              std::ranges::copy(problem.tasks(modes, level), std::back_inserter(by_l[l]));
            }
        });
        std::vector<Task> tasks;
        std::size_t       n_solves = 0, n_needed = 0;
        for (unsigned int l = 0; l < levels.size(); ++l)
          {
            n_needed += 2 * plan.modes(int(l)).size();
            for (const Task &task : by_l[l])
              n_solves += tasks.emplace_back(task).modes.size();
          }
        if (round == 1 && n_solves < n_needed)
          std::cout << "The checkpoint holds " << n_needed - n_solves << " of " << n_needed
                    << " mode solutions." << std::endl;
        if (tasks.empty())
          return;

        Progress progress((round == 1 ? "Solving" : "Refining") + std::string(" to l = ") +
                            std::to_string(levels.size() - 1) + " (" + std::to_string(n_solves) +
                            " solutions)",
                          expected_seconds(tasks, scheduler.n_workers()));
        scheduler.run(
          tasks,
          [&](const Task &task, const std::vector<ModeSolution> &solutions) {
            for (const ModeSolution &solution : solutions)
              store.add(task.level, solution);
          },
          [&](const double fraction) { progress.update(fraction); });
      }

      Assessment
      assess(const std::vector<int> &levels)
      {
        std::vector<Multipole> multipoles(levels.size(), {Contribution(), Contribution()});
        for_each_l(levels, [&](const int l) { multipoles[l] = store.multipole(l, levels[l]); });
        if (!settings.modes.empty())
          return sum_listed_modes(multipoles, problem.observer(), plan.accuracy);

        const double alpha = store.measurement({0, 0}, levels[0]).alpha;
        const double alpha_error =
          std::abs(alpha - store.measurement({0, 0}, levels[0] - 1).alpha) + 1e-13 * alpha;
        return sum_all_modes(
          multipoles, problem.observer(),
          {plan.accuracy, multipole_ratio(plan.extent), {alpha, alpha_error}, settings.monopole});
      }

      /// Raise l_max, and the levels of the multipoles that hold most of the error. False if
      /// nothing can help.
      bool
      refine(const Assessment &assessment, std::vector<int> &levels) const
      {
        const std::vector<int> before = levels;
        const bool             may_extend =
          settings.modes.empty() && !settings.maximum_l && int(levels.size()) <= largest_l;

        // An error that cannot be removed makes it pointless to go far below it.
        const double worst     = std::ranges::max(assessment.multipole_excess);
        const double threshold = std::max({std::min(0.1, worst / 3), worst / 1000,
                                           assessment.truncation_excess / (may_extend ? 100 : 10)});
        for (unsigned int l = 0; l < levels.size() && !plan.manual; ++l)
          if (assessment.multipole_excess[l] > threshold && levels[l] < highest_level)
            ++levels[l];

        // Numerical errors show in the tail's estimate too, and a higher l_max would magnify them.
        // In the frequency domain they may be rounding, which only a wider fit averages out.
        const double noise = (plan.manual ? 2 : settings.frequency_domain ? 0.01 : 1) * worst;
        if (may_extend && assessment.truncation_excess > std::max(0.3, noise))
          {
            const double growth =
              std::clamp(std::pow(4 * assessment.truncation_excess, 0.09), 1.1, 1.4);
            levels.resize(
              std::min<std::size_t>(std::lround(growth * double(levels.size())), largest_l + 1),
              levels.back());
          }
        return levels != before;
      }

      void
      write(Results &results, const std::vector<int> &levels)
      {
        for (int l = 0; l < int(levels.size()); ++l)
          for (const Mode &mode : plan.modes(l))
            {
              results.modes.push_back(mode);
              results.gauge_violation = std::max(
                results.gauge_violation, store.measurement(mode, levels[l]).gauge_violation);
            }
        results.keep_phases(problem.phase_stride());

        const RunData data{*problem.worldline, results,
                           [&](const Mode &mode) { return store.load(mode, levels.at(mode.l)); }};
        for (const std::string &name : settings.observables)
          results.observables[folded(name)] = ObservableRegistry::create(name)->evaluate(data);
        const std::string summary = summary_json({settings, *problem.worldline, results});

        write_modes_file(settings.directory / "modes.h5", settings, data, problem.observer(),
                         [&](const Mode &mode) {
                           Contribution contribution = store.regular(mode, levels[mode.l]);
                           for (auto &component : contribution.force)
                             thin_out(component, problem.phase_stride());
                           return contribution;
                         });
        if (settings.picture)
          {
            std::vector<ModeSolution> profiles;
            for (const Mode &mode : results.modes)
              {
                ModeSolution &solution = profiles.emplace_back(data.solution(mode));
                solution.steady        = SteadyState();
                solution.history       = std::vector<HistoryPoint>();
              }
            scheduler.share(problem.index, profiles);
          }
        write_file(settings.directory / "timing.tsv", store.timing_table());
        write_file(settings.directory / "parameters.prm",
                   "# The run used l <= " + std::to_string(levels.size() - 1) +
                     "; timing.tsv has each mode's grid, step and run length.\n" +
                     parameter_file_text(settings.values));
        write_file(settings.directory / "summary.json", summary);
      }

      const OrbitProblem &problem;
      const Settings     &settings;
      const Plan         &plan;
      Scheduler          &scheduler;
      ModeStore           store;
      tbb::task_arena     arena;
    };
  } // namespace

  std::string
  describe_plan(const OrbitProblem &problem, const int n_workers, const bool detailed)
  {
    const Plan       &plan     = problem.plan;
    const auto       &values   = problem.settings.values;
    const auto        elements = problem.worldline->elements();
    const std::string orbit =
      !elements          ? "Worldline '" + problem.settings.worldline + "'"
      : elements->e == 0 ? "Circular orbit r0 = " + to_text(elements->p)
                         : "Orbit p = " + to_text(elements->p) + ", e = " + to_text(elements->e);
    std::string text = orbit + ": " + values.at("Method/Source") + ", " +
                       values.at("Method/Solver") + ", tolerance " + values.at("Method/Tolerance") +
                       "\n";
    if (detailed)
      text += problem.describe_grids();

    std::vector<Task> tasks;
    std::size_t       n_modes = 0;
    for (int l = 0; l <= plan.first_l_max; ++l)
      if (const std::vector<Mode> modes = plan.modes(l); !modes.empty())
        {
          n_modes += modes.size();
          for (const int level : {0, 1})
            std::ranges::copy(problem.tasks(modes, level), std::back_inserter(tasks));
        }

    if (elements && elements->e > 0 && elements->p - 6 - 2 * elements->e < 0.1)
      text += "This orbit is close to the separatrix: its radial period is " +
              to_text(problem.worldline->period(), 4) + " M, and the cost grows with it.\n";
    return text + std::to_string(n_modes) + " modes up to l = " + std::to_string(plan.first_l_max) +
           ", each at two resolutions. Expected time: about " +
           duration_text(expected_seconds(tasks, n_workers)) + " on " + std::to_string(n_workers) +
           (n_workers == 1 ? " thread" : " threads") + ", more if it needs refining.\n";
  }

  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler)
  {
    return OrbitRun(problem, scheduler).run();
  }
} // namespace gsf
