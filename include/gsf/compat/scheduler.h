#pragma once

#include <gsf/jobs/orbit_result.h>

namespace gsf
{
  /**
   * Shares tasks among the threads of all MPI ranks, the costliest first and each to whoever is
   * free. Rank 0 computes like the others: its main thread only wakes to pass messages.
   *
   * Rank 0 calls run() and share() as often as it likes, and then finish(). The others call
   * serve(). For programs with a loop of their own; solve() needs none.
   */
  class Scheduler
  {
  public:
    using Solver   = std::function<std::vector<ModeSolution>(const Task &)>;
    using Receiver = std::function<void(const Task &, const std::vector<ModeSolution> &)>;

    /// Work that all ranks do together, on data from rank 0.
    using Collective = std::function<void(int orbit, std::vector<ModeSolution>)>;

    /// All ranks construct it together.
    Scheduler(std::optional<int> n_threads, Solver solver, Collective collective);
    ~Scheduler();

    /// @p receiver gets each result, on any thread. @p tick gets the fraction done. The first
    /// failure is rethrown.
    void
    run(std::vector<Task> tasks, const Receiver &receiver, const std::function<void(double)> &tick);

    void
    share(int orbit, const std::vector<ModeSolution> &solutions);

    /// Let the other ranks go.
    void
    finish();

    void
    serve();

    /// The threads of this rank, and of all ranks.
    int
    n_threads() const;
    int
    n_workers() const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };

  /// Solve one orbit, refining until the tolerance is met or out of reach, and write its files. For
  /// rank 0.
  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler);
} // namespace gsf
