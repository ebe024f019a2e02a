#include "engine/sweep_leader.h"
#include "parallel/attempt.h"
#include "parallel/machine.h"

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    /// Every rank's loop. Returns what has stopped the sweep, on rank 0.
    std::exception_ptr
    pass_messages(const Settings &settings, const SolveHooks &hooks, Mailbox &mailbox)
    {
      ProblemCache               problems(settings);
      TaskFarm                   farm(mailbox, thread_count(mailbox, settings.n_threads),
                                      [&](const std::string &job) { return problems.work(job); });
      OrbitKeeper                keeper(settings, hooks, mailbox, farm, problems);
      std::optional<SweepLeader> leader;
      if (mailbox.rank == 0)
        leader.emplace(int(settings.orbits.size()), hooks, mailbox, farm);

      while (!leader || leader->tend())
        if (std::optional<Message> message = farm.next_message();
            message && !keeper.handle(*message))
          {
            if (!leader)
              return nullptr;
            leader->handle(*message);
          }
      mailbox.tell_others({close_tag});
      return leader->error;
    }
  } // namespace

  bool
  Solution::converged() const
  {
    return results.relative_error <= problem->settings.tolerance && failed_check.empty();
  }

  RunData
  Solution::data() const
  {
    return {*problem->worldline, results, mode};
  }

  void
  solve_sweep(const Settings &settings, const SolveHooks &hooks)
  {
    const SerialBlas serial_blas;
    // A library may be missing on one node only.
    Ranks(hooks.all_ranks).together([&] { load_plugins(settings); });

    Mailbox            mailbox(hooks.all_ranks);
    std::exception_ptr error;
    if (const auto failure = attempt([&] { error = pass_messages(settings, hooks, mailbox); }))
      {
        if (mailbox.n_ranks > 1)
          throw LostRanks(failure->message);
        failure->raise();
      }
    mailbox.close();
    if (error)
      std::rethrow_exception(error);
  }

  Solution
  solve(const Settings &settings, SolveHooks hooks)
  {
    if (settings.orbits.size() != 1)
      throw settings.error({"Orbit/List", "Orbit/Radius", "Orbit/Semi-latus rectum"},
                           "This call takes one orbit, not " +
                             std::to_string(settings.orbits.size()) + ".");
    Solution solution;
    hooks.failed = nullptr;
    hooks.digest = [&, digest = hooks.digest](const Solution &finished) {
      solution = finished;
      return digest ? digest(finished) : "";
    };
    solve_sweep(settings, hooks);
    return solution;
  }

  int
  count_workers(const Settings &settings, const bool all_ranks)
  {
    const Ranks            ranks(all_ranks);
    const std::vector<int> counts = ranks.gather(thread_count(ranks, settings.n_threads));
    return std::reduce(counts.begin(), counts.end());
  }

  std::vector<Task>
  first_tasks(const OrbitProblem &problem)
  {
    std::vector<Task> tasks;
    for (int l = 0; l <= problem.plan.first_l_max; ++l)
      for (const int level : {0, 1})
        std::ranges::move(problem.tasks(problem.plan.modes(l), level), std::back_inserter(tasks));
    return tasks;
  }

  double
  expected_seconds(const std::vector<Task> &tasks, const int n_workers)
  {
    double total = 0, longest = 0;
    for (const Task &task : tasks)
      {
        total += task.cost;
        longest = std::max(longest, task.cost);
      }
    return machine_slowness() * std::max(total / n_workers, longest);
  }
} // namespace gsf
