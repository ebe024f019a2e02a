#pragma once

#include "engine/assessor.h"

namespace gsf
{
  /// The rounds of one orbit: which modes to solve next, until the tolerance is met or out of
  /// reach.
  class Refinement
  {
  public:
    /// It plans, and measures stored modes, on @p n_threads threads.
    Refinement(std::shared_ptr<const OrbitProblem> problem,
               std::shared_ptr<SolutionStore>      store,
               int                                 n_threads);

    /// Call it when all earlier tasks have been added. Empty once the orbit is finished.
    std::vector<Task>
    next_tasks();

    /// Several threads may add at once.
    void
    add(int level, const ModeSolution &solution, const std::string &measurement);

    /// Call it once, last.
    Solution
    conclude();

    /// What the latest tasks are for.
    std::string
    stage() const;

    OrbitStart
    start(int n_workers) const;

    const std::shared_ptr<const OrbitProblem> problem;
    const std::shared_ptr<Assessor>           assessor;

  private:
    void
    record(int level, const ModeSolution &solution, const std::string &measurement);
    bool
    recover(const Mode &mode, int level);
    std::vector<Task>
    missing_tasks();
    bool
    assess_and_refine();
    bool
    refine(const Assessment &assessment);
    bool
    within_limits(int l, int level) const;

    const std::shared_ptr<SolutionStore> store;
    const int                            n_threads;

    std::mutex                                  mutex;
    Levels                                      levels;
    std::map<std::pair<Mode, int>, SolveRecord> records;

    int                       round = 0, n_idle_rounds = 0;
    std::optional<Assessment> best;
    Levels                    best_levels;
    std::size_t               n_solves = 0, n_needed_at_first = 0, n_stored_at_first = 0;
  };
} // namespace gsf
