// The mesh and its tables share a file, because each deal.II file is slow to compile.
#include <gsf/discretization/mesh.h>
#include <gsf/discretization/mesh_tables.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria_description.h>

#include <oneapi/tbb/task_arena.h>

#include <mutex>
#include <optional>

namespace gsf
{
  using namespace dealii;

  Mesh::Mesh(const Grid &grid)
    : Mesh(grid.edges, grid.degree)
  {
  }

  Mesh::Mesh(const std::vector<double> &edges, const unsigned int degree)
    : element(degree)
    , quadrature(degree + 1)
  {
    std::vector<Point<1>>    vertices(edges.begin(), edges.end());
    std::vector<CellData<1>> cells(edges.size() - 1);
    for (unsigned int e = 0; e < cells.size(); ++e)
      cells[e].vertices = {e, e + 1};
    triangulation.create_triangulation(vertices, cells, SubCellData());
  }

  const UnitElement &
  UnitElement::of_degree(const unsigned int degree)
  {
    static std::mutex                          mutex;
    static std::map<unsigned int, UnitElement> elements;
    const std::scoped_lock                     lock(mutex);
    if (elements.contains(degree))
      return elements.at(degree);

    const Mesh         mesh({0, 1}, degree);
    const unsigned int n = degree + 1;
    UnitElement        unit{n, {n, n}, {}, mesh.quadrature.get_weights()};
    for (const Point<1> &point : mesh.quadrature.get_points())
      unit.unit_points.push_back(point[0]);

    // The diagonal comes from the row sum, so that a constant has no derivative to rounding.
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        if (j != i)
          {
            unit.derivative(i, j) = mesh.element.shape_grad(j, mesh.quadrature.point(i))[0];
            unit.derivative(i, i) -= unit.derivative(i, j);
          }
    return elements[degree] = unit;
  }

  MeshTables::MeshTables(const Grid &grid)
    : UnitElement(of_degree(grid.degree))
    , grid(grid)
  {
    const Mesh        mesh(grid);
    const double      displacement = grid.domain.fold_distance() / 2;
    const AleMapping  centred(grid.domain, grid.domain.particle, 0);
    const AleMapping  displaced(grid.domain, grid.domain.particle + displacement, 0);
    const UpdateFlags flags = update_quadrature_points | update_jacobians;
    // Building FEValues starts tasks. Outside an arena of one, they would set idle threads
    // spinning.
    std::optional<FEValues<1>> at_centre, moved;
    tbb::task_arena(1).execute([&] {
      at_centre.emplace(centred, mesh.element, mesh.quadrature, flags);
      moved.emplace(displaced, mesh.element, mesh.quadrature, flags);
    });
    for (const auto &cell : mesh.triangulation.active_cell_iterators())
      {
        at_centre->reinit(cell);
        moved->reinit(cell);
        // The centred map is linear. Its vertices give the Jacobian without the rounding of
        // FEValues, which the tail fit would magnify.
        const auto   vertices = centred.get_vertices(cell);
        const double jacobian = vertices[1][0] - vertices[0][0];
        for (unsigned int q = 0; q < nodes_per_element; ++q)
          {
            const double position = at_centre->quadrature_point(q)[0];
            nodes.push_back({position, (moved->quadrature_point(q)[0] - position) / displacement,
                             jacobian, (moved->jacobian(q)[0][0] - jacobian) / displacement});
          }
      }
  }

  PointGeometry<double>
  MeshTables::geometry(const unsigned int node, const double x_p) const
  {
    auto g = grid.domain.geometry(grid.region(node / nodes_per_element), position(node, x_p));
    g.inverse_jacobian =
      1 / (nodes[node].jacobian + (x_p - grid.domain.particle) * nodes[node].jacobian_shift);
    return g;
  }
} // namespace gsf
