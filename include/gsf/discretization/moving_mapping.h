#pragma once

#include <deal.II/fe/mapping_q.h>

namespace gsf
{
  /// A map that follows the particle, and is at most quadratic on each cell. A linear one has
  /// degree 2 as well: at degree 1, FEValues reuses stale Jacobians.
  class MovingMapping : public dealii::MappingQ<1>
  {
  public:
    MovingMapping()
      : MappingQ<1>(2)
    {
    }

    /// Where the reference point @p xi is, and how fast it moves.
    virtual double
    position(double xi) const = 0;
    virtual double
    grid_velocity(double xi) const = 0;

    bool
    preserves_vertex_locations() const override
    {
      return false;
    }

    boost::container::small_vector<dealii::Point<1>, 2>
    get_vertices(const dealii::Triangulation<1>::cell_iterator &cell) const override
    {
      const auto points = compute_mapping_support_points(cell);
      return {points[0], points[1]};
    }

  protected:
    std::vector<dealii::Point<1>>
    compute_mapping_support_points(
      const dealii::Triangulation<1>::cell_iterator &cell) const override
    {
      const double left = cell->vertex(0)[0], right = cell->vertex(1)[0];
      return {dealii::Point<1>(position(left)), dealii::Point<1>(position(right)),
              dealii::Point<1>(position((left + right) / 2))};
    }
  };
} // namespace gsf
