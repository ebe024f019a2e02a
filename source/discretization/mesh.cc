// The mapping, the mesh and its tables share a file, because each deal.II file is slow to compile.
#include <gsf/discretization/mesh.h>
#include <gsf/discretization/mesh_tables.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria_description.h>

#include <oneapi/tbb/task_arena.h>

#include <optional>

namespace gsf
{
  using namespace dealii;

  AleMapping::AleMapping(const Domain &domain, const double position, const double velocity)
    : MappingQ<1>(2)
    , domain(domain)
    , position(position)
    , velocity(velocity)
  {
  }

  double
  AleMapping::grid_velocity(const double xi) const
  {
    return velocity * domain.shift(xi);
  }

  std::unique_ptr<Mapping<1>>
  AleMapping::clone() const
  {
    return std::make_unique<AleMapping>(*this);
  }

  bool
  AleMapping::preserves_vertex_locations() const
  {
    return false;
  }

  Point<1>
  AleMapping::map(const Point<1> &xi) const
  {
    return Point<1>(xi[0] + (position - domain.particle) * domain.shift(xi[0]));
  }

  boost::container::small_vector<Point<1>, 2>
  AleMapping::get_vertices(const Triangulation<1>::cell_iterator &cell) const
  {
    return {map(cell->vertex(0)), map(cell->vertex(1))};
  }

  std::vector<Point<1>>
  AleMapping::compute_mapping_support_points(const Triangulation<1>::cell_iterator &cell) const
  {
    return {map(cell->vertex(0)), map(cell->vertex(1)),
            map((cell->vertex(0) + cell->vertex(1)) / 2)};
  }

  Mesh::Mesh(const Grid &grid)
    : element(grid.degree)
    , quadrature(grid.degree + 1)
  {
    std::vector<Point<1>> vertices;
    for (const double edge : grid.edges)
      vertices.emplace_back(edge);
    std::vector<CellData<1>> cells(grid.n_elements());
    for (unsigned int e = 0; e < cells.size(); ++e)
      cells[e].vertices = {e, e + 1};
    triangulation.create_triangulation(vertices, cells, SubCellData());
  }

  MeshTables::MeshTables(const Grid &grid)
    : grid(grid)
    , nodes_per_element(grid.degree + 1)
    , derivative(nodes_per_element, nodes_per_element)
  {
    const Mesh mesh(grid);
    weights = mesh.quadrature.get_weights();
    for (const Point<1> &point : mesh.quadrature.get_points())
      unit_points.push_back(point[0]);

    // The diagonal comes from the row sum, so that a constant has no derivative to rounding.
    for (unsigned int i = 0; i < nodes_per_element; ++i)
      for (unsigned int j = 0; j < nodes_per_element; ++j)
        if (j != i)
          {
            derivative(i, j) = mesh.element.shape_grad(j, mesh.quadrature.point(i))[0];
            derivative(i, i) -= derivative(i, j);
          }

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
