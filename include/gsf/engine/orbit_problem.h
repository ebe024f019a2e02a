#pragma once

#include <gsf/discretization/mesh_tables.h>
#include <gsf/engine/plan.h>
#include <gsf/observables/mode_observer.h>
#include <gsf/observables/plane_metric.h>

namespace gsf
{

  /// The unit of work: one pack of modes with the same l and parity, at one level.
  struct Task
  {
    int               orbit = 0, level = 0;
    std::vector<Mode> modes;

    /// Modelled CPU seconds.
    double cost = 0;
  };

  /// One orbit, ready to solve tasks. Every MPI rank builds its own; all threads may share it.
  class OrbitProblem
  {
  public:
    /// @p map serves unless the settings name one. Throws InputError.
    OrbitProblem(const Settings &all_settings, int index, GridMap map = GridMap::quadratic);

    /// The packs that cover @p modes, which have one l.
    std::vector<Task>
    tasks(const std::vector<Mode> &modes, int level) const;

    std::vector<ModeSolution>
    solve(const Task &task) const;

    /// Throws InputError if a mode of this l and level would be past a stated limit.
    void
    check_limits(int l, int level) const;

    std::string
    solver_name(const int l) const
    {
      return plan.solver_name(l);
    }

    /// The solver, the grid, the step and the run length of each l, for a dry run.
    std::string
    describe_grids() const;

    /// The metric on the equatorial plane, from the profiles of this problem's @p solutions.
    PlaneMetric
    plane_metric(std::vector<ModeSolution> solutions) const;

    /// Built on first use: a dry run needs none.
    const ModeObserver &
    observer() const;

    /// The observer has this many phases for each one that is reported.
    unsigned int
    phase_stride() const;

    const int                              index;
    const Settings                         settings;
    const std::unique_ptr<const Worldline> worldline;
    const Plan                             plan;

  private:
    /// How far two estimates of a mode's periodic state differ, against what the plan allows.
    Verdict
    judge_settling(const Mode        &mode,
                   int                level,
                   const SteadyState &latest,
                   const SteadyState &earlier) const;

    mutable std::once_flag                      observer_is_built;
    mutable std::unique_ptr<const ModeObserver> built_observer;
  };
} // namespace gsf
