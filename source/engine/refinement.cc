#include "engine/refinement.h"
#include "parallel/attempt.h"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    constexpr int highest_level = 8, largest_round_count = 10;

    /// Refinement ends after this many rounds in a row that leave more than this share of the
    /// error.
    constexpr int    largest_idle_count = 3;
    constexpr double idle_share         = 0.7;
  } // namespace

  Refinement::Refinement(std::shared_ptr<const OrbitProblem> orbit,
                         std::shared_ptr<SolutionStore>      store,
                         const int                           n_threads)
    : problem(std::move(orbit))
    , assessor(make_assessor(*problem))
    , store(std::move(store))
    , n_threads(n_threads)
  {
    levels.assign(problem->plan.first_l_max + 1, 1);
  }

  void
  Refinement::record(const int level, const ModeSolution &solution, const std::string &measurement)
  {
    const std::scoped_lock lock(mutex);
    assessor->add(solution.mode, level, measurement);
    records[{solution.mode, level}] = solution.record;
  }

  void
  Refinement::add(const int level, const ModeSolution &solution, const std::string &measurement)
  {
    store->save(level, solution);
    record(level, solution, measurement);
  }

  bool
  Refinement::recover(const Mode &mode, const int level)
  {
    if (const std::scoped_lock lock(mutex); records.contains({mode, level}))
      return true;
    const auto solution = store->load(mode, level);
    if (!solution || !assessor->accepts(*solution))
      return false;
    record(level, *solution, assessor->measure(*solution, level));
    return true;
  }

  std::vector<Task>
  Refinement::missing_tasks()
  {

    WorkMonitor *const             monitor = WorkMonitor::current;
    std::vector<std::vector<Task>> by_l(levels.size());
    tbb::task_arena(std::min(n_threads, tbb::info::default_concurrency())).execute([&] {
      tbb::parallel_for(0, int(levels.size()), [&](const int l) {
        const MonitorScope scope(monitor);
        for (const int level : {levels[l], levels[l] - 1})
          {
            throw_if_interrupted();
            std::vector<Mode> list = problem->plan.modes(l);
            std::erase_if(list, [&](const Mode &mode) { return recover(mode, level); });
            if (!list.empty())
              std::ranges::copy(problem->tasks(list, level), std::back_inserter(by_l[l]));
          }
      });
    });
    std::vector<Task> tasks;
    n_solves = 0;
    for (const std::vector<Task> &list : by_l)
      for (const Task &task : list)
        n_solves += tasks.emplace_back(task).modes.size();
    if (round == 1)
      {
        n_stored_at_first = records.size();
        n_needed_at_first = records.size() + n_solves;
      }
    return tasks;
  }

  std::vector<Task>
  Refinement::next_tasks()
  {
    while (round == 0 || assess_and_refine())
      {
        ++round;
        if (std::vector<Task> tasks = missing_tasks(); !tasks.empty())
          return tasks;
      }
    return {};
  }

  bool
  Refinement::assess_and_refine()
  {
    const Assessment assessment = assessor->assess(levels);
    if (assessment.multipole_excess.size() != levels.size())
      throw std::logic_error("An assessment needs one excess for each l.");
    n_idle_rounds = best && assessment.excess > idle_share * best->excess ? n_idle_rounds + 1 : 0;
    if (!best || assessment.excess < best->excess)
      {
        best        = assessment;
        best_levels = levels;
      }
    return assessment.excess > 1 && round < largest_round_count &&
           n_idle_rounds < largest_idle_count && refine(assessment);
  }

  bool
  Refinement::within_limits(const int l, const int level) const
  {
    try
      {
        problem->check_limits(l, level);
        return true;
      }
    catch (const InputError &)
      {
        return false;
      }
  }

  /// Raise l_max, and the levels of the multipoles that hold most of the error. False if nothing
  /// can help.
  bool
  Refinement::refine(const Assessment &assessment)
  {
    const Settings &settings = problem->settings;
    const Plan     &plan     = problem->plan;

    const std::vector<int> before = levels;
    const bool             may_extend =
      settings.modes.empty() && !settings.maximum_l && int(levels.size()) <= largest_l;

    // An error that cannot be removed makes it pointless to go far below it.
    const double worst     = std::ranges::max(assessment.multipole_excess);
    const double threshold = std::max({std::min(0.1, worst / 3), worst / 1000,
                                       assessment.truncation_excess / (may_extend ? 100 : 10)});
    for (unsigned int l = 0; l < levels.size() && !plan.manual; ++l)
      if (assessment.multipole_excess[l] > threshold && levels[l] < highest_level &&
          within_limits(int(l), levels[l] + 1))
        ++levels[l];

    // Numerical errors show in the tail's estimate too, and a higher l_max would magnify them.
    // In the frequency domain they may be rounding, which only a wider fit averages out.
    const double noise = (plan.manual ? 2 : settings.frequency_domain ? 0.01 : 1) * worst;
    if (may_extend && assessment.truncation_excess > std::max(0.3, noise))
      {
        const double growth =
          std::clamp(std::pow(4 * assessment.truncation_excess, 0.09), 1.1, 1.4);
        const auto count =
          std::min<std::size_t>(std::lround(growth * double(levels.size())), largest_l + 1);
        while (levels.size() < count && within_limits(int(levels.size()), levels.back()))
          levels.push_back(levels.back());
      }
    return levels != before;
  }

  std::string
  Refinement::stage() const
  {
    return (round == 1 ? "Solving" : "Refining") + std::string(" to l = ") +
           std::to_string(levels.size() - 1) + " (" + std::to_string(n_solves) + " solutions)";
  }

  OrbitStart
  Refinement::start(const int n_workers) const
  {
    return {*problem, *store, n_workers, n_needed_at_first, n_stored_at_first};
  }

  Solution
  Refinement::conclude()
  {
    Solution solution;
    solution.problem = problem;
    solution.store   = store;
    solution.records = std::move(records);
    solution.results = std::move(best.value().results);
    for (int l = 0; l < int(best_levels.size()); ++l)
      std::ranges::copy(problem->plan.modes(l), std::back_inserter(solution.results.modes));

    const auto level_of = [levels = best_levels, modes = solution.results.modes](const Mode &mode) {
      if (std::ranges::count(modes, mode) == 0)
        throw InputError("The run has no mode " + mode.name() + ".");
      return levels[mode.l];
    };
    solution.mode = solution.stored_mode = [store = store, level_of](const Mode &mode) {
      if (auto found = store->load(mode, level_of(mode)))
        return std::move(*found);
      throw std::runtime_error("The saved mode " + mode.name() +
                               " has been removed, replaced or damaged during the run.");
    };
    solution.contribution = [keep = problem, assessor = assessor, level_of](const Mode &mode) {
      return assessor->contribution(mode, level_of(mode));
    };
    assessor->conclude(best_levels, solution);
    for (const std::string &name : problem->settings.observables)
      solution.results.observables[folded(name)] =
        ObservableRegistry::create(name)->evaluate(solution.data());
    if (!(solution.results.relative_error >= 0))
      throw std::runtime_error("The error of the results is not a number.");
    return solution;
  }
} // namespace gsf
