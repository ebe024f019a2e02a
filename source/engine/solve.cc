#include "engine/orbit_keeper.h"
#include "parallel/machine.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace gsf
{
  namespace
  {
    /// An orbit has hundreds of packs, but only its few costliest set the time of its last round.
    constexpr int workers_per_open_orbit = 8;

    /// An open orbit takes a few MB.
    constexpr int largest_count_per_rank = 16;

    /// The measured rate outweighs the calibration once this share of the work is done.
    constexpr double trust_in_calibration = 0.02;

    constexpr std::chrono::milliseconds call_interval(100);

    /// Rank 0's part of a sweep: it gives each orbit to a keeper, and talks to the caller.
    class SweepLeader
    {
    public:
      SweepLeader(const int         n_orbits,
                  const SolveHooks &hooks,
                  Mailbox          &mailbox,
                  const TaskFarm   &farm)
        : n_orbits(n_orbits)
        , hooks(hooks)
        , mailbox(mailbox)
        , farm(farm)
        , window(std::clamp(
            farm.n_workers / workers_per_open_orbit, 1, largest_count_per_rank * mailbox.n_ranks))
        , orbits_by_rank(mailbox.n_ranks)
      {
      }

      void
      handle(const Message &message)
      {
        const int orbit = message.number;
        if (message.tag == started_tag)
          {
            if (hooks.started && !error)
              guarded([&] { hooks.started(orbit, message.bytes); });
            return;
          }
        unplanned.erase(orbit);
        if (message.tag == round_tag)
          {
            with_work.insert(orbit);
            if (n_orbits == 1 || progress.stage.empty())
              {
                progress = {n_orbits == 1 ? message.bytes
                                          : "Sweep of " + std::to_string(n_orbits) + " orbits"};
                report(false);
              }
            return;
          }

        --orbits_by_rank[keepers.extract(orbit).mapped()];
        if (message.tag == failed_tag && n_orbits == 1)
          progress = {};
        if (keepers.empty() && n_opened == n_orbits)
          end_stage();
        if (!error)
          guarded([&] {
            if (message.tag == finished_tag)
              return hooks.finished ? hooks.finished(orbit, message.bytes) : void();
            const Failure failure = decode_failure(message.bytes);
            if (failure.kind == Failure::interrupted || !hooks.failed)
              failure.raise();
            hooks.failed(orbit, failure);
          });
      }

      /// Open more orbits, report the progress and look for a request to stop. False once every
      /// orbit that was opened has ended, and no more will be.
      bool
      tend()
      {
        if (keepers.empty() && (error || n_opened == n_orbits))
          return false;
        if (const auto now = std::chrono::steady_clock::now(); now >= next_call && !error)
          {
            next_call = now + call_interval;
            guarded([&] {
              throw_if_interrupted();
              if (hooks.cancelled && hooks.cancelled())
                throw Interrupted();
            });
            report(false);
          }
        if (n_orbits == 1 && !progress.stage.empty() && farm.has_succeeded())
          end_stage();
        if (!error)
          open_orbits();
        return true;
      }

      /// What has stopped the sweep, if anything.
      std::exception_ptr error;

    private:
      void
      open_orbits()
      {
        // Beyond the window, orbits open only while workers would otherwise go idle.
        const int largest_count = std::min(farm.n_workers == 1 ? 1 : farm.n_workers + 1,
                                           largest_count_per_rank * mailbox.n_ranks);
        while (n_opened < n_orbits && (int(keepers.size()) < window ||
                                       (int(keepers.size()) < largest_count &&
                                        int(unplanned.size()) < window && farm.runs_short())))
          {
            // Of many ranks, rank 0 has enough to do with the messages.
            const int first = n_orbits > 1 && mailbox.n_ranks >= workers_per_open_orbit ? 1 : 0;
            const int rank =
              int(std::min_element(orbits_by_rank.begin() + first, orbits_by_rank.end()) -
                  orbits_by_rank.begin());
            ++orbits_by_rank[rank];
            keepers[n_opened] = rank;
            unplanned.insert(n_opened);
            mailbox.send(rank, {open_tag, n_opened, ByteWriter()(n_opened / window).bytes});
            ++n_opened;
          }
      }

      void
      report(const bool is_last)
      {
        if (!hooks.progress || progress.stage.empty() || error)
          return;
        const FarmLoad load = farm.load();
        // The orbits to come are taken to be like those so far.
        const double n_unknown = n_orbits - n_opened + double(unplanned.size());
        const double total     = load.submitted * (1 + n_unknown / double(with_work.size()));
        const double weight    = trust_in_calibration * load.submitted + 1e-9;
        const double seconds_per_cost =
          (load.busy_seconds + weight * machine_slowness()) / (load.done + weight);
        progress.seconds_left =
          is_last
            ? 0
            : seconds_per_cost * std::max((total - load.done) / farm.n_workers, load.longest_left);
        progress.fraction_done =
          is_last ? 1
                  : std::clamp((load.done - done_before_stage) / (total - done_before_stage + 1e-9),
                               progress.fraction_done, 0.999);
        guarded([&] { hooks.progress(progress); });
      }

      void
      end_stage()
      {
        report(true);
        progress          = {};
        done_before_stage = farm.load().submitted;
      }

      /// What @p body throws stops the sweep.
      void
      guarded(const std::function<void()> &body)
      {
        try
          {
            body();
          }
        catch (...)
          {
            if (error)
              return;
            error = std::current_exception();
            for (const auto &[orbit, rank] : keepers)
              mailbox.send(rank, {abandon_tag, orbit});
          }
      }

      const int         n_orbits;
      const SolveHooks &hooks;
      Mailbox          &mailbox;
      const TaskFarm   &farm;

      /// This many orbits are open at least, and share a batch.
      const int window;

      /// The keeper of each open orbit.
      std::map<int, int> keepers;
      std::vector<int>   orbits_by_rank;
      int                n_opened = 0;

      /// The open orbits that have not announced their tasks yet, and all that have had any.
      std::set<int> unplanned, with_work;

      ProgressReport                        progress;
      double                                done_before_stage = 0;
      std::chrono::steady_clock::time_point next_call;
    };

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
