#pragma once

#include <gsf/discretization/quadratic/coefficient_table.h>

#include <gsf/discretization/scaling/scaling_grid.h>

namespace gsf
{
  /// What CoefficientTable is for the quadratic map, for a ScalingGrid.
  class ScalingTable
  {
  public:
    using View = InFluxForm<CoefficientTable::View>;

    ScalingTable(const ScalingGrid &grid, int l, Parity parity);

    void
    move_particle(const ScalingGrid::Motion &motion);

    View
    operator()(const unsigned int element, const unsigned int i) const
    {
      const unsigned int slot = first_slots[element] + i;
      return {
        {reinterpret_cast<const double *>(blocks[slot / pack_width].data()) + slot % pack_width}};
    }

    const ScalingGrid grid;

  private:
    /// What one edge adds to z, and to the Jacobian, at the nodes of one block.
    struct Share
    {
      Pack         position, jacobian;
      unsigned int edge;
    };

    std::vector<ScalingGrid::Edge> edges;
    const int                      l;
    const Parity                   parity;
    std::vector<unsigned int>      first_slots;

    /// The SIMD lanes run over nodes. No block holds nodes from both sides of the particle.
    std::vector<NodeCoefficients<Pack>> blocks;
    std::vector<std::vector<Share>>     shares;
    unsigned int                        n_inner_blocks = 0;
  };
} // namespace gsf
