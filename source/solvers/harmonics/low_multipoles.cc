#include <gsf/solvers/harmonics/low_multipoles.h>

#include "solvers/harmonics/harmonic_sum.h"

namespace gsf
{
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
