#pragma once

#include <gsf/base/dense.h>
#include <gsf/discretization/grid.h>

namespace gsf
{
  /// What the fast solvers take from the finite element and the mapping, as plain numbers.
  struct MeshTables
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

    Grid         grid;
    unsigned int nodes_per_element;

    /// d(shape function j) at node i, on the unit cell.
    Matrix<double> derivative;

    /// The quadrature on the unit cell.
    std::vector<double> unit_points, weights;

    std::vector<Node> nodes;
  };
} // namespace gsf
