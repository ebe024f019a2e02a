#include <gsf/solvers/harmonics/low_multipoles.h>

#include "solvers/evolution/scaling_evolution.h"
#include "solvers/harmonics/harmonic_sum.h"
#include "solvers/planning/quadratic_plan.h"
#include "solvers/planning/scaling_plan.h"
#include "solvers/solver.h"
#include "solvers/stationary/stationary_rounding.h"

namespace gsf
{
  namespace
  {
    /// l < 2 would grow in time. On a wide orbit the next multipoles would take millions of steps,
    /// since they reach the hole, where the steps must be short.
    class HarmonicSum : public Solver
    {
    public:
      explicit HarmonicSum(const Goal &goal)
        : goal(goal)
        , elements(goal.worldline.elements().value())
      {
        if (goal.map == GridMap::quadratic)
          quadratic.emplace(goal);
      }

      static bool
      suits(const Goal &goal)
      {
        return goal.worldline.is_periodic() && goal.worldline.elements();
      }

      bool
      takes(const int l) const override
      {
        // On other orbits the time domain is what was asked for, if its history is wanted.
        constexpr double long_period = 5000;
        return l < 2 || outruns_stationary_solver(goal, l) ||
               (!quadratic && !goal.manual && goal.options.operator_form == OperatorForm::kernel &&
                (goal.worldline.period() > long_period || goal.options.history_size == 0) &&
                harmonic_sum_reaches({l, l}, elements, goal.accuracy));
      }

      unsigned int
      pack_size() const override
      {
        return 1;
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        return harmonic_sum_seconds(modes[0], elements, goal.accuracy_at(level),
                                    goal.sample_count(modes[0].m, level));
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level, const SettlingTest &) const override
      {
        const Mode &mode = modes[0];
        if (quadratic)
          {
            const Resolution resolution = quadratic->resolution(mode, level);
            return {solve_low_multipole(mode, goal.worldline, resolution,
                                        MeshTables(resolution.grid), goal.options.monopole)};
          }

        // The grid only says where to report the profile.
        const ScalingGrid grid     = choose_scaling_grid(scaling_request(goal, mode, level));
        ModeSolution      solution = sum_harmonics(
               {mode, elements, goal.sampling->table(goal.sample_count(mode.m, level)).times,
                -goal.extent.x_min,
           level > 0 ? profile_nodes(grid, goal.extent.r_min) : std::vector<ProfilePoint>(),
                goal.accuracy, goal.manual ? 2 - level : level, goal.options.monopole});
        solution.retarded_time_offset = -goal.extent.x_min;
        solution.record               = {double(grid.degree), double(grid.layout().n_elements)};
        return {solution};
      }

      std::string
      describe(const Mode &) const override
      {
        return "   by series, in the frequency domain";
      }

    private:
      const Goal                  &goal;
      const OrbitalElements        elements;
      std::optional<QuadraticPlan> quadratic;
    };

    GSF_REGISTER_SOLVER(HarmonicSum);
  } // namespace
} // namespace gsf
