#pragma once

#include <gsf/discretization/quadratic/ale_mapping.h>
#include <gsf/discretization/quadratic/grid.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/tria.h>

namespace gsf
{
  /// A Grid as deal.II objects. The quadrature points are the nodes, so the mass matrix is
  /// diagonal.
  struct Mesh
  {
    explicit Mesh(const Grid &grid);
    Mesh(const std::vector<double> &edges, unsigned int degree);

    dealii::Triangulation<1> triangulation;
    dealii::FE_DGQ<1>        element;
    dealii::QGaussLobatto<1> quadrature;
  };
} // namespace gsf
