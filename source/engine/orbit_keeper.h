#pragma once

#include "engine/refinement.h"
#include "parallel/attempt.h"
#include "parallel/task_farm.h"
#include "solvers/mode_transfer.h"

#include <algorithm>

namespace gsf
{
  /// The messages of a sweep. The number of each is its orbit.
  enum SweepTag : int
  {
    // From rank 0.
    open_tag = TaskFarm::first_free_tag,
    abandon_tag,
    close_tag,

    // To rank 0. Each open orbit ends with one of the last two.
    started_tag,
    round_tag,
    finished_tag,
    failed_tag,

    // From a keeper's threads to itself.
    step_done_tag
  };

  /// The orbits that this rank is working on, and the last few that it has.
  class ProblemCache
  {
  public:
    explicit ProblemCache(const Settings &settings)
      : settings(settings)
    {
    }

    std::shared_ptr<const OrbitProblem>
    get(const int index, const GridMap map)
    {
      std::unique_lock       lock(mutex);
      std::shared_ptr<Entry> entry = entries[index].lock();
      if (!entry)
        entries[index] = entry = std::make_shared<Entry>();
      std::erase(recent, entry);
      recent.push_front(entry);
      recent.resize(std::min(recent.size(), n_recent_problems));
      lock.unlock();

      const std::scoped_lock building(entry->mutex);
      return {entry,
              entry->problem ? &*entry->problem : &entry->problem.emplace(settings, index, map)};
    }

    /// What a job of an OrbitKeeper asks for: solve its task, and measure the modes.
    std::string
    work(const std::string &job)
    {
      ByteReader reader{job};
      const auto map = GridMap(reader.next<int>());
      Task       task;
      transfer_task(reader, task);

      const auto                      problem  = get(task.orbit, map);
      const auto                      assessor = make_assessor(*problem);
      ByteWriter                      writer;
      const std::vector<ModeSolution> solutions = problem->solve(task);
      if (!std::ranges::equal(solutions, task.modes, {}, &ModeSolution::mode))
        throw std::logic_error("A solver has returned other modes than its task's.");
      for (const ModeSolution &solution : solutions)
        {
          transfer(writer(task.level), solution);
          writer(assessor->measure(solution, task.level));
        }
      return std::move(writer.bytes);
    }

  private:
    static constexpr std::size_t n_recent_problems = 2;

    struct Entry
    {
      std::mutex                  mutex;
      std::optional<OrbitProblem> problem;
    };

    const Settings                     &settings;
    std::mutex                          mutex;
    std::map<int, std::weak_ptr<Entry>> entries;
    std::deque<std::shared_ptr<Entry>>  recent;
  };

  /// Takes this rank's orbits through their rounds. The steps run on threads of their own, so that
  /// they hold up no message and wait for no long mode.
  class OrbitKeeper
  {
  public:
    OrbitKeeper(const Settings   &settings,
                const SolveHooks &hooks,
                Mailbox          &mailbox,
                TaskFarm         &farm,
                ProblemCache     &problems)
      : settings(settings)
      , hooks(hooks)
      , mailbox(mailbox)
      , farm(farm)
      , problems(problems)
      , threads((farm.n_threads + 1) / 2 + 1)
    {
    }

    ~OrbitKeeper()
    {
      for (auto &entry : orbits)
        entry.second.monitor.cancelled = true;
    }

    /// False if the message is not for a keeper.
    bool
    handle(Message &message)
    {
      const int tag = message.tag;
      if (tag == open_tag)
        {
          Orbit &orbit = orbits[message.number];
          orbit.index  = message.number;
          orbit.batch  = ByteReader{message.bytes}.next<int>();
          start_step(orbit, [this, &orbit] { open(orbit); });
        }
      else if (tag == abandon_tag)
        {
          if (orbits.contains(message.number))
            fail(orbits.at(message.number), {Failure::interrupted, ""});
        }
      else if (tag == TaskFarm::result_tag || tag == TaskFarm::failure_tag || tag == step_done_tag)
        {
          Orbit &orbit = orbits.at(message.number);
          // A finished mode is saved even when the run is stopping.
          if (tag == TaskFarm::result_tag)
            start_step(orbit, [&orbit, bytes = std::move(message.bytes)] {
              for (ByteReader reader{bytes}; !reader.bytes.empty();)
                {
                  const int    level = reader.next<int>();
                  ModeSolution solution;
                  transfer(reader, solution);
                  orbit.refinement.value().add(level, solution, reader.next<std::string>());
                }
            });
          else if (!message.bytes.empty())
            fail(orbit, decode_failure(message.bytes));
          if (--orbit.n_pending == 0)
            go_on(orbit);
        }
      else
        return false;
      return true;
    }

  private:
    struct Orbit
    {
      int         index = 0, batch = 0;
      GridMap     map = GridMap::automatic;
      WorkMonitor monitor;

      /// Only a step touches these while it runs.
      std::optional<Refinement>  refinement;
      std::vector<Task>          next_tasks;
      std::optional<std::string> digest;
      bool                       has_started = false;

      /// The tasks and the steps that have not answered yet.
      std::size_t            n_pending = 0;
      std::optional<Failure> failure;
    };

    void
    start_step(Orbit &orbit, std::function<void()> step)
    {
      ++orbit.n_pending;
      threads.submit([this, &orbit, step = std::move(step)] {
        const MonitorScope scope(&orbit.monitor);
        const auto         failure = attempt(step);
        mailbox.send(mailbox.rank, {step_done_tag, orbit.index, failure ? encode(*failure) : ""});
      });
    }

    void
    open(Orbit &orbit)
    {
      throw_if_interrupted();
      if (hooks.grid_map)
        orbit.map = hooks.grid_map(settings.for_orbit(orbit.index));
      const auto problem = problems.get(orbit.index, orbit.map);
      orbit.refinement.emplace(
        problem, hooks.open_store ? hooks.open_store(*problem) : std::make_unique<MemoryStore>(),
        farm.n_threads);
      advance(orbit);
    }

    void
    advance(Orbit &orbit)
    {
      Refinement &refinement = orbit.refinement.value();
      orbit.next_tasks       = refinement.next_tasks();
      if (!std::exchange(orbit.has_started, true))
        mailbox.send(0, {started_tag, orbit.index,
                         hooks.announce ? hooks.announce(refinement.start(farm.n_workers)) : ""});
      if (!orbit.next_tasks.empty())
        return;

      const Solution         solution = refinement.conclude();
      static std::mutex      one_at_a_time;
      const std::scoped_lock lock(one_at_a_time);
      throw_if_interrupted();
      orbit.digest = hooks.digest ? hooks.digest(solution) : "";
    }

    void
    fail(Orbit &orbit, const Failure &failure)
    {
      if (orbit.failure)
        return;
      orbit.failure           = failure;
      orbit.monitor.cancelled = true;
      farm.cancel(orbit.index);
    }

    void
    go_on(Orbit &orbit)
    {
      if (orbit.digest || orbit.failure)
        {
          Message last = orbit.digest ? Message{finished_tag, orbit.index, std::move(*orbit.digest)}
                                      : Message{failed_tag, orbit.index, encode(*orbit.failure)};
          orbits.erase(last.number);
          mailbox.send(0, std::move(last));
        }
      else if (orbit.next_tasks.empty())
        start_step(orbit, [this, &orbit] { advance(orbit); });
      else
        {
          std::vector<FarmJob> jobs;
          for (const Task &task : std::exchange(orbit.next_tasks, {}))
            {
              ByteWriter writer;
              transfer_task(writer(int(orbit.map)), task);
              jobs.push_back({task.cost, std::move(writer.bytes)});
            }
          orbit.n_pending = jobs.size();
          farm.submit(orbit.index, orbit.batch, jobs);
          mailbox.send(0, {round_tag, orbit.index, orbit.refinement.value().stage()});
        }
    }

    const Settings      &settings;
    const SolveHooks    &hooks;
    Mailbox             &mailbox;
    TaskFarm            &farm;
    ProblemCache        &problems;
    std::map<int, Orbit> orbits;
    JobQueue             threads;
  };
} // namespace gsf
