#pragma once

#include "engine/refinement.h"
#include "parallel/task_farm.h"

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
    get(int index, GridMap map);

    /// What a job of an OrbitKeeper asks for: solve its task, and measure the modes.
    std::string
    work(const std::string &job);

  private:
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
                ProblemCache     &problems);
    ~OrbitKeeper();

    /// False if the message is not for a keeper.
    bool
    handle(Message &message);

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
    start_step(Orbit &orbit, std::function<void()> step);
    void
    open(Orbit &orbit);
    void
    advance(Orbit &orbit);
    void
    fail(Orbit &orbit, const Failure &failure);
    void
    go_on(Orbit &orbit);

    const Settings      &settings;
    const SolveHooks    &hooks;
    Mailbox             &mailbox;
    TaskFarm            &farm;
    ProblemCache        &problems;
    std::map<int, Orbit> orbits;
    JobQueue             threads;
  };
} // namespace gsf
