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

  ModeSolution
  solve_low_multipole(const Mode              &mode,
                      const Worldline         &worldline,
                      const Resolution        &resolution,
                      const MeshTables        &mesh,
                      const MonopoleConvention convention)
  {
    HarmonicRequest request{mode, worldline.elements().value(), {}, 0, {}, resolution.accuracy};
    request.convention = convention;
    // Successive levels of a plan have successive degrees, and their accuracy holds the level
    // already.
    request.level = int(mesh.grid.degree % 2);
    request.accuracy *= request.level == 0 ? 0.2 : 1;
    for (unsigned int j = 0; j < resolution.n_samples; ++j)
      request.times.push_back(worldline.period() * j / resolution.n_samples);

    // On the mesh's slice rho is x + t inside the particle, and x - t outside.
    const double x_p = tortoise(worldline.at(0).r);
    for (unsigned int node = 0; node < mesh.n_finite_nodes(); ++node)
      {
        const double rho   = mesh.position(node, x_p),
                     r     = 1 / mesh.geometry(node, x_p).inverse_radius;
        const bool   inner = node < mesh.grid.particle_face * mesh.nodes_per_element;
        const double time  = r <= 2 ? rho : (inner ? 1 : -1) * (rho - tortoise(r));
        request.profile.push_back({rho, r, {}, time});
      }

    const Domain &domain         = mesh.grid.domain;
    request.retarded_time_offset = mode.l < 2 ? 0 : -domain.last();
    ModeSolution solution        = sum_harmonics(request);
    if (worldline.is_circular())
      solution.steady[0].horizon *=
        phase_factor(mode.m * worldline.azimuthal_frequency() * (x_p - domain.first()));
    solution.record = {double(mesh.grid.degree), double(mesh.grid.n_elements())};
    return solution;
  }
} // namespace gsf
