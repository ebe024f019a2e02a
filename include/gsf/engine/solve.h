#pragma once

#include <gsf/engine/orbit_problem.h>
#include <gsf/engine/solution_store.h>
#include <gsf/observables/observable.h>
#include <gsf/parallel/ranks.h>

namespace gsf
{
  /// One finished orbit. Copies share the modes.
  struct Solution
  {
    /// Has the orbit's settings and its worldline.
    std::shared_ptr<const OrbitProblem> problem;

    Results results;

    /// Empty, unless the Lorenz conditions or the flux balance show that the results are wrong.
    std::string failed_check;

    /// The whole solution of one of results.modes, and what it adds to the results.
    std::function<ModeSolution(const Mode &)> mode;
    std::function<Contribution(const Mode &)> contribution;

    /// A mode as its solver sampled it, for problem->observer().
    std::function<ModeSolution(const Mode &)> stored_mode;

    /// The self-force at all the equal steps in chi that were measured, if they are more than those
    /// of the results.
    std::vector<ForceComponent> fine_force;

    /// How each mode was solved at each level.
    std::map<std::pair<Mode, int>, SolveRecord> records;

    std::shared_ptr<const SolutionStore> store;

    /// Whether the tolerance is met and no check has failed.
    bool
    converged() const;

    RunData
    data() const;
  };

  struct ProgressReport
  {
    /// Such as "Solving to l = 16 (306 solutions)". Its last report has a fraction of 1.
    std::string stage;
    double      fraction_done = 0, seconds_left = 0;
  };

  /// An orbit whose first tasks are known.
  struct OrbitStart
  {
    const OrbitProblem  &problem;
    const SolutionStore &store;

    /// The threads of all ranks.
    int n_workers;

    /// The mode solutions that the first round needs, and those of them that the store had.
    std::size_t n_needed, n_stored;
  };

  /**
   * How a caller takes part in a run. Any member may be left empty.
   *
   * Each orbit is kept by one rank, which stores its modes, sums them and decides what to solve
   * next; a lone orbit by rank 0. Only short texts travel from there to rank 0, so that its work
   * does not grow with the size of the modes.
   */
  struct SolveHooks
  {
    /**
     * Share the work among MPI_COMM_WORLD, if MPI is running. Every rank then makes the same call,
     * from the thread that started MPI. Otherwise no MPI function is called.
     */
    bool all_ranks = false;

    /// @name On the calling thread of rank 0. What they throw stops the run, and is rethrown.
    /// @{

    /// Asked ten times a second. True stops the run, which then throws Interrupted.
    std::function<bool()> cancelled;

    std::function<void(const ProgressReport &)> progress;

    /// These get what announce() and digest() return. Orbits may finish in any order.
    std::function<void(int orbit, const std::string &announcement)> started;
    std::function<void(int orbit, const std::string &digest)>       finished;

    /// The other orbits go on. Without it the first failure stops the run, and is thrown.
    std::function<void(int orbit, const Failure &)> failed;
    /// @}

    /// @name On some thread of the rank that keeps the orbit. What they throw fails that orbit.
    /// @{

    /// The map for `Map = auto`, given the settings of one orbit.
    std::function<GridMap(const Settings &)> grid_map;

    /// Without it the modes stay in memory.
    std::function<std::unique_ptr<SolutionStore>(const OrbitProblem &)> open_store;

    std::function<std::string(const OrbitStart &)> announce;

    /// A process makes one call of it at a time, so that it may use HDF5.
    std::function<std::string(const Solution &)> digest;
    /// @}
  };

  /**
   * Solve one orbit, refining until the tolerance is met or out of reach. Unless the hooks do, it
   * touches no file, terminal or signal. Throws InputError, Interrupted or std::runtime_error.
   * With SolveHooks::all_ranks, ranks other than 0 get an empty Solution.
   */
  Solution
  solve(const Settings &settings, SolveHooks hooks = {});

  /// Solve all orbits of the settings. Their modes share the threads and the ranks.
  void
  solve_sweep(const Settings &settings, const SolveHooks &hooks);

  /// Load the settings' plugin libraries, as solve() does. Throws InputError.
  void
  load_plugins(const Settings &settings);

  /// The threads that a run would have. With @p all_ranks, every rank calls it.
  int
  count_workers(const Settings &settings, bool all_ranks = false);

  /// Those of an orbit's first round, if none of its modes is stored.
  std::vector<Task>
  first_tasks(const OrbitProblem &problem);

  /// The wall time of the tasks on this machine.
  double
  expected_seconds(const std::vector<Task> &tasks, int n_workers);
} // namespace gsf
