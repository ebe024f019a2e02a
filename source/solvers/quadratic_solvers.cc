// The two solvers of l >= 2 on the quadratic map.
#include <gsf/solvers/stationary/frequency_domain.h>

#include "solvers/evolution/stability.h"
#include "solvers/planning/quadratic_plan.h"
#include "solvers/solver.h"
#include "solvers/stationary/stationary_rounding.h"

namespace gsf
{
  namespace
  {
    class QuadraticMapSolver : public Solver
    {
    public:
      explicit QuadraticMapSolver(const Goal &goal)
        : goal(goal)
        , plan(goal)
      {
      }

      bool
      takes(const int l) const override
      {
        return l >= 2;
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes,
            const int                   level,
            const SettlingTest         &test) const override
      {
        const Resolution resolution = plan.resolution(modes[0], level);
        return solve_pack(
          {modes, goal.worldline, goal.punctures, resolution, MeshTables(resolution.grid)}, level,
          test);
      }

    protected:
      virtual std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, int level, const SettlingTest &test) const = 0;

      const Goal         &goal;
      const QuadraticPlan plan;
    };

    class FrequencyDomain : public QuadraticMapSolver
    {
    public:
      explicit FrequencyDomain(const Goal &goal)
        : QuadraticMapSolver(goal)
      {
        const SolverOptions &s = goal.options;
        if (!goal.worldline.is_circular())
          throw s.error({"Method/Solver"},
                        "The frequency-domain solver takes circular orbits only.");
        if (!s.layers || s.constraint_damping == 0.)
          throw s.error(
            {"Grid/Layers", "Evolution/Constraint damping"},
            "The frequency-domain solver needs the layers and some constraint damping.");
        if (s.operator_form == OperatorForm::assembled)
          throw s.error({"Method/Operator"}, "The assembled operator is for the time domain.");
      }

      static bool
      suits(const Goal &goal)
      {
        return goal.options.frequency_domain;
      }

      bool
      takes(const int l) const override
      {
        return l >= 2 && !outruns_stationary_solver(goal, l);
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        // Each node keeps its coupling, and a row of each of its element's dense blocks.
        constexpr double bytes_per_node = 6500, bytes_per_entry = 128;
        const Resolution r = plan.resolution(modes[0], level);
        check_effort(goal.options, 0,
                     r.grid.n_nodes() * (bytes_per_node + bytes_per_entry * (r.grid.degree + 1)));
        return stationary_seconds(modes[0], r);
      }

      std::string
      describe(const Mode &mode) const override
      {
        const Grid grid = plan.resolution(mode, 1).grid;
        return grid_columns(grid.n_elements(), grid.degree);
      }

    private:
      std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, int, const SettlingTest &test) const override
      {
        // Two levels have rounding errors of one size, and can agree in them by chance. Only those
        // of the lowest l show in a sum.
        constexpr int             last_noisy_l = 4;
        std::vector<ModeSolution> solutions    = solve_directly(setup);
        for (ModeSolution &solution : solutions)
          if (solution.mode.l <= last_noisy_l || !goal.options.modes.empty())
            {
              const StationaryRounding rounding(solution.mode, goal.extent.r_min,
                                                setup.mesh.grid.degree);
              SteadyState              disturbed = solution.steady;
              disturbed[0].at_particle.add(rounding.fields, solution.steady[0].at_particle);
              disturbed[0].strain *= 1 + rounding.strain;
              disturbed[0].horizon *= 1 + rounding.horizon;
              solution.transient = test(solution.mode, solution.steady, disturbed).errors;
            }
        return solutions;
      }
    };

    class QuadraticEvolution : public QuadraticMapSolver
    {
    public:
      using QuadraticMapSolver::QuadraticMapSolver;

      static bool
      suits(const Goal &goal)
      {
        return goal.map == GridMap::quadratic && !goal.options.frequency_domain;
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        // The stepper's registers, and the samples of a pack in vectors that grow by doubling.
        constexpr double bytes_per_node = 7000, bytes_per_sample = 8. * sizeof(Sample);
        const Resolution r   = plan.resolution(modes[0], level);
        const double     end = run_length(modes[0].l, r);
        check_effort(goal.options, end / r.time_step(),
                     r.grid.n_nodes() * bytes_per_node +
                       bytes_per_sample * end / r.sample_interval);
        return evolution_seconds(modes[0], goal.worldline, r);
      }

      std::string
      describe(const Mode &mode) const override
      {
        const Resolution r = plan.resolution(mode, 1);
        return grid_columns(r.grid.n_elements(), r.grid.degree, r.time_step(),
                            run_length(mode.l, r));
      }

    private:
      double
      run_length(const int l, const Resolution &r) const
      {
        return Schedule(r).expected_length(l, r.accuracy, goal.worldline.period());
      }

      std::vector<ModeSolution>
      solve_pack(const PackSetup &setup, const int level, const SettlingTest &test) const override
      {
        const bool step_is_users = goal.options.time_step && level == 1;
        return evolve_with_retries(setup, test, step_is_users ? 0 : automatic_retries,
                                   goal.manual ? std::numeric_limits<double>::infinity()
                                               : std::max(restless_transient, goal.accuracy));
      }
    };

    GSF_REGISTER_SOLVER(FrequencyDomain);
    GSF_REGISTER_SOLVER(QuadraticEvolution);
  } // namespace
} // namespace gsf
