#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/harmonics/low_multipoles.h>
#include <gsf/solvers/solver.h>

#include "solvers/harmonics/harmonic_sum.h"
#include "solvers/planning/quadratic_plan.h"
#include "solvers/planning/scaling_plan.h"

namespace gsf
{
  namespace
  {
    /// One mode of a bound geodesic at a time. The grid only says where to report the profile.
    class HarmonicSum : public Solver
    {
    public:
      using Solver::Solver;

      unsigned int
      pack_size() const override
      {
        return 1;
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        return harmonic_sum_seconds(modes[0], planner.worldline.elements().value(),
                                    planner.accuracy_at(level),
                                    planner.sample_count(modes[0].m, level));
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level) const override
      {
        const Mode &mode = modes[0];
        if (planner.map == GridMap::quadratic)
          {
            const Resolution resolution = quadratic_resolution(planner, mode, level);
            return {solve_low_multipole(mode, planner.worldline, resolution,
                                        MeshTables(resolution.grid), planner.options.monopole)};
          }

        const ScalingGrid grid     = choose_scaling_grid(scaling_request(planner, mode, level));
        ModeSolution      solution = sum_harmonics(
               {mode, planner.worldline.elements().value(),
                planner.sampling->table(planner.sample_count(mode.m, level)).times,
                -planner.extent.x_min,
           level > 0 ? profile_nodes(grid, planner.extent.r_min) : std::vector<ProfilePoint>(),
                planner.accuracy, planner.fineness(level), planner.options.monopole});
        solution.retarded_time_offset = -planner.extent.x_min;
        solution.record               = {double(grid.degree), double(grid.layout().n_elements)};
        return {solution};
      }

      SolveRecord
      preview(const Mode &) const override
      {
        return {};
      }
    };

    GSF_REGISTER_SOLVER(HarmonicSum, "harmonic sum");
  } // namespace
} // namespace gsf
