#pragma once

#include "discretization/scaling/scaling_grid.h"

#include <deal.II/fe/mapping_q.h>

namespace gsf
{
  /**
   * Takes cell e, which is e <= xi <= e + 1, to its interval of the coordinate z of a ScalingGrid.
   * The map is linear on each cell, but has degree 2: at degree 1, FEValues reuses stale Jacobians.
   */
  class ScalingMapping : public dealii::MappingQ<1>
  {
  public:
    explicit ScalingMapping(ScalingGrid grid);

    void
    move_particle(const ScalingGrid::Motion &motion);

    /// dz/dtau at fixed xi.
    double
    grid_velocity(double xi) const;

    std::unique_ptr<dealii::Mapping<1>>
    clone() const override;

    bool
    preserves_vertex_locations() const override;

    boost::container::small_vector<dealii::Point<1>, 2>
    get_vertices(const dealii::Triangulation<1>::cell_iterator &cell) const override;

  protected:
    std::vector<dealii::Point<1>>
    compute_mapping_support_points(
      const dealii::Triangulation<1>::cell_iterator &cell) const override;

  private:
    ScalingGrid                    grid;
    std::vector<ScalingGrid::Edge> edges;
  };
} // namespace gsf
