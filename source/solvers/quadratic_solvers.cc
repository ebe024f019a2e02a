// The two solvers of l >= 2 on the quadratic map.
#include <gsf/solvers/evolution/time_domain.h>
#include <gsf/solvers/solver.h>
#include <gsf/solvers/stationary/frequency_domain.h>

#include "base/memo.h"
#include "solvers/evolution/course.h"
#include "solvers/planning/quadratic_plan.h"
#include "solvers/stationary/stationary_rounding.h"

namespace gsf
{
  namespace
  {
    class QuadraticMapSolver : public Solver
    {
    public:
      using Solver::Solver;

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level) const override
      {
        const Resolution &r = resolution(modes[0], level);
        return solve_pack({modes, planner.worldline, punctures, r, MeshTables(r.grid)}, level);
      }

    protected:
      virtual std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, int level) const = 0;

      const Resolution &
      resolution(const Mode &mode, const int level) const
      {
        return resolutions.get({pack_leader(mode), level},
                               [&] { return quadratic_resolution(planner, mode, level); });
      }

    private:
      /// At equal steps in t, for TES.
      const PunctureTables punctures{planner.worldline};

      /// Choosing a grid takes about as long as a solve in the frequency domain.
      Memo<std::pair<Mode, int>, Resolution> resolutions;
    };

    class FrequencyDomain : public QuadraticMapSolver
    {
    public:
      using QuadraticMapSolver::QuadraticMapSolver;

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        // Each node keeps its coupling, and a row of each of its element's dense blocks.
        constexpr double  bytes_per_node = 7500, bytes_per_entry = 1600;
        const Resolution &r = resolution(modes[0], level);
        check_effort(0,
                     r.grid.n_nodes() * (bytes_per_node + bytes_per_entry * (r.grid.degree + 1)));
        return stationary_seconds(modes[0], r);
      }

      SolveRecord
      preview(const Mode &mode) const override
      {
        const Grid &grid = resolution(mode, 1).grid;
        return {double(grid.degree), double(grid.n_elements())};
      }

    private:
      std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, const int level) const override
      {
        // Two levels have rounding errors of one size, and can agree in them by chance. Only those
        // of the lowest l show in a sum.
        constexpr int             last_noisy_l = 4;
        std::vector<ModeSolution> solutions    = solve_directly(setup);
        for (ModeSolution &solution : solutions)
          if (solution.mode.l <= last_noisy_l || !planner.options.modes.empty())
            {
              const StationaryRounding rounding(solution.mode, planner.extent.r_min,
                                                setup.mesh.grid.degree);
              SteadyState              disturbed = solution.steady;
              disturbed[0].at_particle.add(rounding.fields, solution.steady[0].at_particle);
              disturbed[0].strain *= 1 + rounding.strain;
              disturbed[0].horizon *= 1 + rounding.horizon;
              solution.transient =
                planner.aims.settling(solution.mode, level, solution.steady, disturbed).errors;
            }
        return solutions;
      }
    };

    class QuadraticEvolution : public QuadraticMapSolver
    {
    public:
      using QuadraticMapSolver::QuadraticMapSolver;

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        // The stepper's registers, and the samples of a pack in vectors that grow by doubling.
        constexpr double  bytes_per_node = 7000, bytes_per_sample = 8. * sizeof(Sample);
        const Resolution &r   = resolution(modes[0], level);
        const double      end = run_length(modes[0].l, r);
        check_effort(end / r.time_step(), r.grid.n_nodes() * bytes_per_node +
                                            bytes_per_sample * end / r.sample_interval);
        return evolution_seconds(modes[0], planner.worldline, r);
      }

      SolveRecord
      preview(const Mode &mode) const override
      {
        const Resolution &r = resolution(mode, 1);
        return {double(r.grid.degree), double(r.grid.n_elements()), r.time_step(),
                run_length(mode.l, r)};
      }

    private:
      double
      run_length(const int l, const Resolution &r) const
      {
        return Schedule(r).expected_length(l, r.accuracy, planner.worldline.period());
      }

      std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, const int level) const override
      {
        const bool step_is_users = planner.options.time_step && level == 1;
        return evolve_with_retries(setup, planner.settling_test(level),
                                   step_is_users ? 0 : automatic_retries,
                                   planner.largest_transient());
      }
    };

    GSF_REGISTER_SOLVER(FrequencyDomain, "frequency domain");
    GSF_REGISTER_SOLVER(QuadraticEvolution, "quadratic evolution");
  } // namespace
} // namespace gsf
