#include <gsf/discretization/assembled_operator.h>
#include <gsf/discretization/mesh.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace gsf
{
  using namespace dealii;

  namespace
  {
    using Cell          = DoFHandler<1>::active_cell_iterator;
    using NodeVariables = std::array<Variables<double>, max_field_count>;

    constexpr std::array members{&Variables<double>::psi, &Variables<double>::pi,
                                 &Variables<double>::phi};

    /// A column that stands for the forcing vector.
    constexpr auto forcing_column = numbers::invalid_dof_index;

    struct Scratch
    {
    };

    /// Entries of the operator. The test functions are nodal, so the mass is divided out at once.
    struct CopyData
    {
      std::vector<std::tuple<types::global_dof_index, types::global_dof_index, double>> entries;
    };

    /// The cell, face and boundary workers.
    class FluxAssembler
    {
    public:
      FluxAssembler(const Grid    &grid,
                    const int      l,
                    const Parity   parity,
                    const double   gamma,
                    const Forcing &forcing,
                    const double   x_p,
                    const double   velocity)
        : grid(grid)
        , l(l)
        , parity(parity)
        , gamma(gamma)
        , forcing(forcing)
        , mesh(grid)
        , mapping(grid.domain, x_p, velocity)
        , system(mesh.element, 3 * field_count(parity))
        , dof_handler(mesh.triangulation)
        , values(mapping,
                 mesh.element,
                 mesh.quadrature,
                 update_gradients | update_quadrature_points | update_jacobians)
      {
        dof_handler.distribute_dofs(system);
        std::vector<types::global_dof_index> numbering(dof_handler.n_dofs()),
          indices(system.n_dofs_per_cell());
        for (const Cell &cell : dof_handler.active_cell_iterators())
          {
            cell->get_dof_indices(indices);
            for (unsigned int k = 0; k < indices.size(); ++k)
              {
                const auto [component, node] = system.system_to_component_index(k);
                numbering[indices[k]] =
                  (cell->active_cell_index() * (grid.degree + 1) + node) * system.n_components() +
                  component;
              }
          }
        dof_handler.renumber_dofs(numbering);
      }

      CopyData
      assemble()
      {
        CopyData all;
        // One worker at a time: they share the FEValues.
        Scratch scratch;
        MeshWorker::mesh_loop(
          dof_handler.begin_active(), dof_handler.end(),
          [&](const Cell &cell, Scratch &, CopyData &data) { cell_term(cell, data); },
          [&](const CopyData &data) {
            all.entries.insert(all.entries.end(), data.entries.begin(), data.entries.end());
          },
          scratch, CopyData(),
          MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
            MeshWorker::assemble_own_interior_faces_both,
          [&](const Cell &cell, const unsigned int face, Scratch &, CopyData &data) {
            boundary_term(cell, face, data);
          },
          [&](const Cell &cell, const unsigned int face, unsigned int, const Cell &neighbour,
              unsigned int, unsigned int, Scratch &,
              CopyData &data) { face_term(cell, face, neighbour, data); },
          1, 1);
        return all;
      }

      types::global_dof_index
      n_dofs() const
      {
        return dof_handler.n_dofs();
      }

    private:
      std::vector<NodeCoefficients<double>>
      coefficients(const Cell &cell)
      {
        values.reinit(Triangulation<1>::cell_iterator(cell));
        std::vector<NodeCoefficients<double>> result(grid.degree + 1);
        for (unsigned int q = 0; q <= grid.degree; ++q)
          {
            auto g             = grid.domain.geometry(grid.region(cell->active_cell_index()),
                                                      values.quadrature_point(q)[0]);
            g.inverse_jacobian = 1 / values.jacobian(q)[0][0];
            g.velocity         = mapping.grid_velocity(
                      std::lerp(cell->vertex(0)[0], cell->vertex(1)[0], mesh.quadrature.point(q)[0]));
            with_parity(parity, [&](const auto p) { compute_coefficients<p>(l, g, result[q]); });
          }
        return result;
      }

      types::global_dof_index
      dof(const Cell &cell, const unsigned int node, const unsigned int component) const
      {
        return cell->dof_index(system.component_to_system_index(component, node));
      }

      static Variables<double>
      unit(const unsigned int component)
      {
        Variables<double> u;
        u.*members[component % 3] = 1;
        return u;
      }

      void
      add(CopyData                     &data,
          const Cell                   &cell,
          const unsigned int            node,
          const unsigned int            field,
          const types::global_dof_index column,
          const Variables<double>      &rate,
          const double                  factor = 1) const
      {
        for (unsigned int v = 0; v < 3; ++v)
          if (const double entry = factor * rate.*members[v]; entry != 0)
            data.entries.emplace_back(dof(cell, node, 3 * field + v), column, entry);
      }

      void
      cell_term(const Cell &cell, CopyData &data)
      {
        const auto c = coefficients(cell);
        for (unsigned int q = 0; q <= grid.degree; ++q)
          for (unsigned int j = 0; j <= grid.degree; ++j)
            for (unsigned int component = 0; component < system.n_components(); ++component)
              {
                NodeVariables u{};
                if (j == q)
                  u[component / 3] = unit(component);
                const double slope =
                  values.shape_grad(j, q)[0] / c[q][coefficient::inverse_jacobian];
                const Fluxes<double> flux = fluxes(c[j], gamma, unit(component));
                std::array<Fluxes<double>, max_field_count> slopes{};
                slopes[component / 3] = {slope * flux.q, slope * flux.f};
                const auto rates      = with_parity(
                       parity, [&](const auto p) { return node_rates<p>(c[q], gamma, u, slopes); });
                for (unsigned int field = 0; field < field_count(parity); ++field)
                  add(data, cell, q, field, dof(cell, j, component), rates[field]);
              }

        if (const Pack *source = forcing.volume_in(cell->active_cell_index()))
          for (unsigned int q = 0; q <= grid.degree; ++q)
            for (unsigned int field = 0; field < field_count(parity); ++field)
              add(data, cell, q, field, forcing_column,
                  {0., source[q * field_count(parity) + field][0], 0.});
      }

      void
      face_term(const Cell &cell, const unsigned int face, const Cell &neighbour, CopyData &data)
      {
        const double         direction = face == 0 ? 1 : -1;
        const unsigned int   node      = face * grid.degree;
        const auto           c         = coefficients(cell)[node];
        const auto           lift      = upwind_lift(direction, c, mesh.quadrature.weight(node));
        const Fluxes<double> none;
        for (unsigned int component = 0; component < system.n_components(); ++component)
          {
            const auto trace = fluxes(c, gamma, unit(component));
            add(data, cell, node, component / 3, dof(cell, node, component), lift,
                upwind_mismatch(direction, c, trace, none, none));
            add(data, cell, node, component / 3, dof(neighbour, grid.degree - node, component),
                lift, upwind_mismatch(direction, c, none, trace, none));
          }

        if (const FaceJump *jump = forcing.jump_at(cell->active_cell_index() + face))
          for (unsigned int field = 0; field < field_count(parity); ++field)
            {
              const Variables<Pack> &lanes = jump->variables[field];
              const auto             shift =
                fluxes(c, gamma, Variables<double>{lanes.psi[0], lanes.pi[0], lanes.phi[0]});
              add(data, cell, node, field, forcing_column, lift,
                  upwind_mismatch(direction, c, none, none, shift));
            }
      }

      void
      boundary_term(const Cell &cell, const unsigned int face, CopyData &data)
      {
        if (grid.domain.has_layers)
          return;
        const double       direction = face == 0 ? 1 : -1;
        const unsigned int node      = face * grid.degree;
        const auto         c         = coefficients(cell)[node];
        for (unsigned int component = 0; component < system.n_components(); ++component)
          add(data, cell, node, component / 3, dof(cell, node, component),
              upwind_lift(direction, c, mesh.quadrature.weight(node)),
              sommerfeld_mismatch(direction, c, unit(component)));
      }

      const Grid       &grid;
      const int         l;
      const Parity      parity;
      const double      gamma;
      const Forcing    &forcing;
      const Mesh        mesh;
      const AleMapping  mapping;
      const FESystem<1> system;
      DoFHandler<1>     dof_handler;
      FEValues<1>       values;
    };
  } // namespace

  class AssembledOperator::Implementation
  {
  public:
    SparsityPattern      pattern;
    SparseMatrix<double> matrix;
    Vector<double>       forcing, state, rates;
  };

  AssembledOperator::AssembledOperator(const Grid    &grid,
                                       const int      l,
                                       const Parity   parity,
                                       const double   gamma,
                                       const Forcing &forcing,
                                       const double   x_p,
                                       const double   velocity)
    : implementation(std::make_unique<Implementation>())
  {
    FluxAssembler  assembler(grid, l, parity, gamma, forcing, x_p, velocity);
    const CopyData data = assembler.assemble();

    DynamicSparsityPattern pattern(assembler.n_dofs());
    for (const auto &[row, column, value] : data.entries)
      if (column != forcing_column)
        pattern.add(row, column);
    implementation->pattern.copy_from(pattern);
    implementation->matrix.reinit(implementation->pattern);
    implementation->forcing.reinit(assembler.n_dofs());
    implementation->state.reinit(assembler.n_dofs());
    for (const auto &[row, column, value] : data.entries)
      if (column == forcing_column)
        implementation->forcing[row] += value;
      else
        implementation->matrix.add(row, column, value);
  }

  AssembledOperator::~AssembledOperator() = default;

  std::size_t
  AssembledOperator::size() const
  {
    return implementation->forcing.size();
  }

  void
  AssembledOperator::apply(const std::vector<double> &state, std::vector<double> &rates) const
  {
    std::ranges::copy(state, implementation->state.begin());
    implementation->rates = implementation->forcing;
    implementation->matrix.vmult_add(implementation->rates, implementation->state);
    rates.assign(implementation->rates.begin(), implementation->rates.end());
  }
} // namespace gsf
