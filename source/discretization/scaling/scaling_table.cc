#include "discretization/scaling/scaling_table.h"

namespace gsf
{
  ScalingTable::ScalingTable(const ScalingGrid &grid, const int l, const Parity parity)
    : grid(grid)
    , l(l)
    , parity(parity)
  {
    const ElementLayout        layout   = grid.layout();
    const std::vector<double> &points   = UnitElement::of_degree(grid.degree).unit_points;
    unsigned int               slot     = 0;
    const auto                 add_node = [&](const unsigned int e, const double unit) {
      if (slot % pack_width == 0)
        shares.push_back({{Pack{}, Pack{}, e}});
      std::vector<Share> &block = shares.back();
      if (block.back().edge == e)
        block.push_back({Pack{}, Pack{}, e + 1});
      const unsigned int lane          = slot++ % pack_width;
      block.rbegin()[1].position[lane] = 1 - unit;
      block.rbegin()[1].jacobian[lane] = -1;
      block.back().position[lane]      = unit;
      block.back().jacobian[lane]      = 1;
    };

    for (unsigned int e = 0; e < layout.n_elements; ++e)
      {
        first_slots.push_back(slot);
        for (const double unit : points)
          add_node(e, unit);
        // Spare lanes repeat the last node.
        if (e + 1 == layout.particle_face || e + 1 == layout.n_elements)
          while (slot % pack_width != 0)
            add_node(e, 1);
        if (e + 1 == layout.particle_face)
          n_inner_blocks = shares.size();
      }
    blocks.resize(shares.size());
  }

  void
  ScalingTable::move_particle(const ScalingGrid::Motion &motion)
  {
    grid.move_edges(motion, edges);
    with_parity(
      parity, [&, multipole = l ](const auto p) __attribute__((flatten)) {
        for (unsigned int block = 0; block < blocks.size(); ++block)
          {
            Pack z{}, jacobian{}, velocity{};
            for (const Share &share : shares[block])
              {
                z += share.position * edges[share.edge].position;
                jacobian += share.jacobian * edges[share.edge].position;
                velocity += share.position * edges[share.edge].velocity;
              }
            compute_coefficients<p>(multipole,
                                    block < n_inner_blocks
                                      ? ScalingGrid::inner_geometry(z, jacobian, velocity)
                                      : grid.outer_geometry(motion, z, jacobian),
                                    blocks[block]);
          }
      });
  }
} // namespace gsf
