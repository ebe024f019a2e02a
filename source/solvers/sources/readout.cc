#include <gsf/solvers/sources/readout.h>

namespace gsf
{
  Sample
  Readout::sample(const unsigned int                     mode,
                  const std::span<const Variables<Pack>> particle,
                  const double                           f) const
  {
    const Mode &multipole = setup.modes[mode];
    const auto  at_end    = [&](const std::size_t node) {
      const auto g = setup.mesh.geometry(node, setup.mesh.grid.domain.particle);
      FieldState u =
        unpack(multipole.parity(),
                   std::span(state).subspan(node * particle.size(), particle.size()), mode);
      for (unsigned int i = 0; i < n_fields; ++i)
        u.d_x[i] = g.stretch * u.d_x[i] - g.boost * u.d_t[i];
      return std::pair(to_hbar(u, g.f), g.inverse_radius);
    };

    Sample result;
    result.at_particle = to_hbar(unpack(multipole.parity(), particle, mode), f);
    result.at_particle.add(1., source.subtracted_at_particle(mode));
    const auto [inner, inverse_radius] = at_end(0);
    result.horizon                     = master_function(multipole, 1 / inverse_radius, inner);
    result.strain = strain(multipole.l, at_end(setup.mesh.nodes.size() - 1).first.value);
    return result;
  }

  std::vector<ProfilePoint>
  Readout::profile(const unsigned int mode, const double x_p) const
  {
    const Parity              parity = setup.modes[mode].parity();
    std::vector<ProfilePoint> points(setup.mesh.n_finite_nodes());
    for (unsigned int node = 0; node < points.size(); ++node)
      {
        FieldValues u{};
        for (unsigned int k = 0; k < field_count(parity); ++k)
          u[first_field(parity) + k] = get_mode(
            state[node * field_count(parity) + k].psi + source.subtracted_at(node, k), mode);
        const auto g      = setup.mesh.geometry(node, x_p);
        points[node]      = {setup.mesh.position(node, x_p), 1 / g.inverse_radius, to_hbar(u, g.f)};
        points[node].time = std::abs(tortoise(points[node].radius) - points[node].coordinate);
      }
    return points;
  }

  ModeSolution
  Readout::blank_solution(const unsigned int mode) const
  {
    const Grid  &grid = setup.mesh.grid;
    ModeSolution solution;
    solution.mode                 = setup.modes[mode];
    solution.retarded_time_offset = -grid.domain.last();
    solution.record               = {double(grid.degree), double(grid.n_elements())};
    return solution;
  }
} // namespace gsf
