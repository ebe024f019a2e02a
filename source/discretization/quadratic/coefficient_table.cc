#include <gsf/discretization/quadratic/coefficient_table.h>

namespace gsf
{
  CoefficientTable::CoefficientTable(const MeshTables &mesh,
                                     const int         l,
                                     const Parity      parity,
                                     const double      x_p)
    : l(l)
    , parity(parity)
    , reference_position(mesh.grid.domain.particle)
    , first_slots(mesh.grid.n_elements())
  {
    const unsigned int n           = mesh.nodes_per_element;
    const auto         block_count = [](const unsigned int slots) {
      return (slots + pack_width - 1) / pack_width;
    };
    unsigned int slot = 0;
    for (const bool middle : {true, false})
      {
        for (unsigned int e = 0; e < first_slots.size(); ++e)
          if ((mesh.grid.region(e) == Region::middle) == middle)
            first_slots[e] = std::exchange(slot, slot + n);
        if (middle)
          moving.assign(block_count(slot), {Pack{}, Pack{}, Pack{} + 1., Pack{}});
        slot = block_count(slot) * pack_width;
      }
    blocks.resize(block_count(slot));

    for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
      {
        const unsigned int       node_slot = first_slots[node / n] + node % n;
        const unsigned int       block = node_slot / pack_width, lane = node_slot % pack_width;
        NodeCoefficients<double> c{};
        with_parity(parity,
                    [&](const auto p) { compute_coefficients<p>(l, mesh.geometry(node, x_p), c); });
        for (unsigned int k = 0; k < c.size(); ++k)
          blocks[block][k][lane] = c[k];
        if (block < moving.size())
          {
            moving[block].position[lane]       = mesh.nodes[node].position;
            moving[block].position_shift[lane] = mesh.nodes[node].position_shift;
            moving[block].jacobian[lane]       = mesh.nodes[node].jacobian;
            moving[block].jacobian_shift[lane] = mesh.nodes[node].jacobian_shift;
          }
      }
  }

  const std::vector<CoefficientTable::TaylorSeries> &
  CoefficientTable::taylor_series(const long interval)
  {
    std::vector<TaylorSeries> &table = series_by_interval[interval];
    if (table.empty())
      for (const MovingNodes &nodes : moving)
        {
          // df/dx = f (1 - f)^2 / 2, order by order.
          TaylorSeries f{}, f2{};
          const Pack   x = nodes.position + double(interval) * taylor_range * nodes.position_shift;
          for (unsigned int lane = 0; lane < pack_width; ++lane)
            f[0][lane] = metric_f_at_tortoise(x[lane]);
          for (unsigned int k = 0; k + 1 < f.size(); ++k)
            {
              Pack f3{};
              for (unsigned int j = 0; j <= k; ++j)
                f2[k] += f[j] * f[k - j];
              for (unsigned int j = 0; j <= k; ++j)
                f3 += f2[j] * f[k - j];
              f[k + 1] = (f[k] - 2. * f2[k] + f3) / (2. * (k + 1));
            }
          table.push_back(f);
        }
    return table;
  }

  void
  CoefficientTable::move_particle(const double x_p, const double velocity)
  {
    const double                     displacement = x_p - reference_position;
    const long                       interval     = std::lround(displacement / taylor_range);
    const double                     remainder    = displacement - double(interval) * taylor_range;
    const std::vector<TaylorSeries> &table        = taylor_series(interval);
    with_parity(
      parity, [&, multipole = l ](const auto p) __attribute__((flatten)) {
        for (unsigned int block = 0; block < moving.size(); ++block)
          {
            const MovingNodes &nodes    = moving[block];
            const Pack         distance = remainder * nodes.position_shift;
            Pack               f{};
            for (unsigned int k = table[block].size(); k-- > 0;)
              f = f * distance + table[block][k];
            auto g             = PointGeometry<Pack>::middle(f, 0.5 - 0.5 * f);
            g.inverse_jacobian = 1. / (nodes.jacobian + displacement * nodes.jacobian_shift);
            g.velocity         = velocity * nodes.position_shift;
            compute_coefficients<p>(multipole, g, blocks[block]);
          }
      });
  }
} // namespace gsf
