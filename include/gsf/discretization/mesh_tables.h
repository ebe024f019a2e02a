#pragma once

#include <gsf/base/dense.h>
#include <gsf/discretization/quadratic/grid.h>

namespace gsf
{
  /// FE_DGQ<1> with its nodes as the quadrature, as plain numbers.
  struct UnitElement
  {
    static const UnitElement &
    of_degree(unsigned int degree);

    unsigned int nodes_per_element;

    /// d(shape function j) at node i, on the unit cell.
    Matrix<double> derivative;

    /// The quadrature on the unit cell.
    std::vector<double> unit_points, weights;
  };

  /// What the operator needs to know of a grid, whatever its map.
  struct ElementLayout
  {
    unsigned int degree = 0, n_elements = 0, particle_face = 0;

    /// Whether the inner and the outer end need a boundary condition.
    std::array<bool, 2> is_cut{};

    static ElementLayout
    of(const Grid &grid)
    {
      const bool is_cut = !grid.domain.has_layers;
      return {grid.degree, grid.n_elements(), grid.particle_face, {is_cut, is_cut}};
    }

    unsigned int
    n_nodes() const
    {
      return n_elements * (degree + 1);
    }
  };

  /// What the fast solvers take from the finite element and the quadratic map, as plain numbers.
  struct MeshTables : UnitElement
  {
    explicit MeshTables(const Grid &grid);

    /// The mapping is linear in the particle's position, so two evaluations give it at all times.
    struct Node
    {
      double position, position_shift, jacobian, jacobian_shift;
    };

    /// rho at a node, with the particle at @p x_p.
    double
    position(const unsigned int node, const double x_p) const
    {
      return nodes[node].position + (x_p - grid.domain.particle) * nodes[node].position_shift;
    }

    /// The number of nodes, less the one at null infinity.
    unsigned int
    n_finite_nodes() const
    {
      return nodes.size() - (grid.domain.has_layers ? 1 : 0);
    }

    /// The full geometry at a node, with the particle at rest at @p x_p.
    PointGeometry<double>
    geometry(unsigned int node, double x_p) const;

    Grid              grid;
    std::vector<Node> nodes;
  };
} // namespace gsf
