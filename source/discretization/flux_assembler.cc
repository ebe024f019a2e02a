// The flux assemblers and their matrix share a file, because each deal.II file is slow to compile.
#include "discretization/flux_assembler.h"

#include <gsf/discretization/mesh.h>
#include <gsf/discretization/quadratic/assembled_operator.h>

#include "discretization/scaling/scaling_mapping.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <oneapi/tbb/task_arena.h>

#include <numeric>

namespace gsf
{
  using namespace dealii;

  namespace
  {
    using Cell = DoFHandler<1>::active_cell_iterator;

    /// The paper's map: its Mapping, and the background at a point of it.
    struct QuadraticMap
    {
      using Coefficients = NodeCoefficients<double>;

      explicit QuadraticMap(const Grid &grid)
        : grid(grid)
        , layout(ElementLayout::of(grid))
        , edges(grid.edges)
        , mapping(grid.domain, grid.domain.particle, 0)
      {
      }

      PointGeometry<double>
      geometry(const unsigned int e, const double xi, const double rho, const double jacobian) const
      {
        auto g             = grid.domain.geometry(grid.region(e), rho);
        g.inverse_jacobian = 1 / jacobian;
        g.velocity         = mapping.grid_velocity(xi);
        return g;
      }

      const Grid                grid;
      const ElementLayout       layout;
      const std::vector<double> edges;
      AleMapping                mapping;
    };

    /// The same for the scaling map.
    struct ScalingMap
    {
      using Coefficients = InFluxForm<NodeCoefficients<double>>;

      explicit ScalingMap(const ScalingGrid &grid)
        : layout(grid.layout())
        , edges(layout.n_elements + 1)
        , mapping(grid)
      {
        std::iota(edges.begin(), edges.end(), 0.);
      }

      FluxGeometry<double>
      geometry(const unsigned int e, const double xi, const double z, const double jacobian) const
      {
        return e < layout.particle_face
                 ? ScalingGrid::inner_geometry(z, jacobian, mapping.grid_velocity(xi))
                 : mapping.grid.outer_geometry(mapping.motion, z, jacobian);
      }

      const ElementLayout layout;
      std::vector<double> edges;
      ScalingMapping      mapping;
    };

    struct ScratchData
    {
    };

    /// Rates by degree of freedom. The test functions are nodal, so the mass is divided out at
    /// once.
    struct CopyData
    {
      std::vector<std::pair<types::global_dof_index, Variables<Pack>>> rates;
    };

    /// Each component of the FESystem is one field. Its value is that field's three variables, for
    /// all modes of a pack.
    template <typename Map>
    class Assembler : public FluxAssembler
    {
    public:
      template <typename AnyGrid>
      Assembler(const AnyGrid &grid, const int l, const Parity parity)
        : map(grid)
        , l(l)
        , parity(parity)
        , degree(map.layout.degree)
        , mesh(map.edges, degree)
        , system(mesh.element, field_count(parity))
        , dof_handler(mesh.triangulation)
        , values(map.mapping,
                 mesh.element,
                 mesh.quadrature,
                 update_gradients | update_quadrature_points | update_jacobians)
        , coefficients(map.layout.n_nodes())
        , slopes(map.layout.n_elements, Matrix<double>(degree + 1, degree + 1))
      {
        // State is ordered by node and then by field.
        dof_handler.distribute_dofs(system);
        std::vector<types::global_dof_index> numbering(dof_handler.n_dofs());
        for (const Cell &cell : dof_handler.active_cell_iterators())
          for (unsigned int k = 0; k < system.n_dofs_per_cell(); ++k)
            {
              const auto [field, node] = system.system_to_component_index(k);
              numbering[cell->dof_index(k)] =
                node_index(cell, node) * system.n_components() + field;
            }
        dof_handler.renumber_dofs(numbering);
      }

      void
      move_particle(const double position, const double velocity) override
      {
        map.mapping.move_particle(position, velocity);
        for (const Cell &cell : dof_handler.active_cell_iterators())
          {
            values.reinit(Triangulation<1>::cell_iterator(cell));
            for (unsigned int q = 0; q <= degree; ++q)
              {
                const double xi =
                  std::lerp(cell->vertex(0)[0], cell->vertex(1)[0], mesh.quadrature.point(q)[0]);
                const double jacobian = values.jacobian(q)[0][0];
                const auto   g        = map.geometry(cell->active_cell_index(), xi,
                                                     values.quadrature_point(q)[0], jacobian);
                with_parity(parity, [&](const auto p) {
                  compute_coefficients<p, double>(l, g, coefficients[node_index(cell, q)]);
                });
                for (unsigned int j = 0; j <= degree; ++j)
                  slopes[cell->active_cell_index()](q, j) = values.shape_grad(j, q)[0] * jacobian;
              }
          }
      }

      const State &
      rates(const OperatorInput &new_input, const State &new_state) override
      {
        input = &new_input;
        state = &new_state;
        result.assign(state->size(), {});
        const auto copier = [&](const CopyData &data) {
          for (const auto &[index, rate] : data.rates)
            {
              result[index].psi += rate.psi;
              result[index].pi += rate.pi;
              result[index].phi += rate.phi;
            }
        };
        // The modes are shared among the threads already.
        one_thread.execute([&] {
          MeshWorker::mesh_loop(
            dof_handler.begin_active(), dof_handler.end(),
            [&](const Cell &cell, ScratchData &, CopyData &data) { cell_worker(cell, data); },
            copier, ScratchData(), CopyData(),
            MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
              MeshWorker::assemble_own_interior_faces_both,
            [&](const Cell &cell, const unsigned int face, ScratchData &, CopyData &data) {
              boundary_worker(cell, face, data);
            },
            [&](const Cell &cell, const unsigned int face, unsigned int, const Cell &neighbour,
                unsigned int, unsigned int, ScratchData &,
                CopyData &data) { face_worker(cell, face, neighbour, data); },
            1, 1);
        });
        return result;
      }

    private:
      unsigned int
      node_index(const Cell &cell, const unsigned int node) const
      {
        return cell->active_cell_index() * (degree + 1) + node;
      }

      types::global_dof_index
      dof(const Cell &cell, const unsigned int node, const unsigned int field) const
      {
        return cell->dof_index(system.component_to_system_index(field, node));
      }

      Fluxes<Pack>
      fluxes_at(const Cell &cell, const unsigned int node, const unsigned int field) const
      {
        return fluxes(coefficients[node_index(cell, node)], input->gamma,
                      (*state)[dof(cell, node, field)]);
      }

      void
      cell_worker(const Cell &cell, CopyData &data) const
      {
        const unsigned int                                     n = system.n_components();
        std::vector<std::array<Fluxes<Pack>, max_field_count>> flux_slopes(degree + 1);
        for (unsigned int j = 0; j <= degree; ++j)
          for (unsigned int field = 0; field < n; ++field)
            {
              const Fluxes<Pack> flux = fluxes_at(cell, j, field);
              for (unsigned int q = 0; q <= degree; ++q)
                {
                  flux_slopes[q][field].q += slopes[cell->active_cell_index()](q, j) * flux.q;
                  flux_slopes[q][field].f += slopes[cell->active_cell_index()](q, j) * flux.f;
                }
            }

        const Pack *const source = input->forcing->volume_in(cell->active_cell_index());
        for (unsigned int q = 0; q <= degree; ++q)
          {
            std::array<Variables<Pack>, max_field_count> u{};
            for (unsigned int field = 0; field < n; ++field)
              u[field] = (*state)[dof(cell, q, field)];
            const auto volume = with_parity(parity, [&](const auto p) {
              return node_rates<p>(coefficients[node_index(cell, q)], input->gamma, u,
                                   flux_slopes[q]);
            });
            for (unsigned int field = 0; field < n; ++field)
              data.rates.emplace_back(
                dof(cell, q, field),
                Variables<Pack>{volume[field].psi + input->rotation * u[field].psi,
                                volume[field].pi + input->rotation * u[field].pi +
                                  (source ? source[q * n + field] : Pack{}),
                                volume[field].phi + input->rotation * u[field].phi});
          }
      }

      /// Each side of a face has its own flux, since the solution may jump there.
      void
      face_worker(const Cell        &cell,
                  const unsigned int face,
                  const Cell        &neighbour,
                  CopyData          &data) const
      {
        const unsigned int node = face * degree, face_index = cell->active_cell_index() + face;
        const auto        &c       = coefficients[node_index(cell, node)];
        const auto        &c_right = coefficients[face_index * (degree + 1)];
        const FaceJump    *given   = input->forcing->jump_at(face_index);
        for (unsigned int field = 0; field < system.n_components(); ++field)
          {
            const Fluxes<Pack> own   = fluxes_at(cell, node, field),
                               other = fluxes_at(neighbour, degree - node, field),
                               jump = given ? fluxes(c_right, input->gamma, given->variables[field])
                                            : Fluxes<Pack>();
            data.rates.emplace_back(
              dof(cell, node, field),
              face_rates(face == 0 ? 1 : -1, c, mesh.quadrature.weight(node), own, other, jump));

            if (face == 0 && face_index == map.layout.particle_face)
              {
                const types::global_dof_index probe = dof_handler.n_dofs() + field;
                const auto                    trace =
                  particle_trace(c, input->gamma, (*state)[probe].psi, other, own, jump);
                data.rates.emplace_back(
                  probe, Variables<Pack>{probe_rate(c, trace) + input->rotation * trace.psi});
              }
          }
      }

      /// Nothing enters through the horizon or null infinity.
      void
      boundary_worker(const Cell &cell, const unsigned int face, CopyData &data) const
      {
        const unsigned int node = face * degree;
        if (map.layout.is_cut[face])
          for (unsigned int field = 0; field < system.n_components(); ++field)
            data.rates.emplace_back(
              dof(cell, node, field),
              boundary_rates(face == 0 ? 1 : -1, coefficients[node_index(cell, node)],
                             mesh.quadrature.weight(node), (*state)[dof(cell, node, field)]));
      }

      Map                map;
      const int          l;
      const Parity       parity;
      const unsigned int degree;
      const Mesh         mesh;
      const FESystem<1>  system;
      DoFHandler<1>      dof_handler;
      FEValues<1>        values;
      tbb::task_arena    one_thread{1};

      /// By node, and by cell d(shape function j) at node q on the unit cell.
      std::vector<typename Map::Coefficients> coefficients;
      std::vector<Matrix<double>>             slopes;

      const OperatorInput *input = nullptr;
      const State         *state = nullptr;
      State                result;
    };
  } // namespace

  std::unique_ptr<FluxAssembler>
  make_flux_assembler(const Grid &grid, const int l, const Parity parity)
  {
    return std::make_unique<Assembler<QuadraticMap>>(grid, l, parity);
  }

  std::unique_ptr<FluxAssembler>
  make_flux_assembler(const ScalingGrid &grid, const int l, const Parity parity)
  {
    return std::make_unique<Assembler<ScalingMap>>(grid, l, parity);
  }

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
    constexpr std::array members{&Variables<Pack>::psi, &Variables<Pack>::pi,
                                 &Variables<Pack>::phi};
    const unsigned int   per_cell = 3 * field_count(parity) * (grid.degree + 1),
                       n          = per_cell * grid.n_elements();
    const auto assembler          = make_flux_assembler(grid, l, parity);
    assembler->move_particle(x_p, velocity);

    State        state((grid.n_nodes() + 1) * std::size_t(field_count(parity)));
    const State &forced = assembler->rates({gamma, {}, &forcing}, state);
    implementation->forcing.reinit(n);
    implementation->state.reinit(n);
    for (unsigned int row = 0; row < n; ++row)
      implementation->forcing[row] = (forced[row / 3].*members[row % 3])[0];

    // The columns are the rates of unit vectors. Those three cells apart share no row.
    const Forcing                                               none;
    DynamicSparsityPattern                                      pattern(n);
    std::vector<std::tuple<unsigned int, unsigned int, double>> entries;
    for (unsigned int first = 0; first < std::min(n, 3 * per_cell); ++first)
      {
        state.assign(state.size(), {});
        for (unsigned int column = first; column < n; column += 3 * per_cell)
          state[column / 3].*members[column % 3] += 1.;
        const State &rates = assembler->rates({gamma, {}, &none}, state);
        for (unsigned int row = 0; row < n; ++row)
          if (const double entry = (rates[row / 3].*members[row % 3])[0]; entry != 0)
            {
              const unsigned int triple = (row / per_cell + 1 - first / per_cell) / 3;
              entries.emplace_back(row, first + triple * 3 * per_cell, entry);
              pattern.add(row, std::get<1>(entries.back()));
            }
      }
    implementation->pattern.copy_from(pattern);
    implementation->matrix.reinit(implementation->pattern);
    for (const auto &[row, column, value] : entries)
      implementation->matrix.set(row, column, value);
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
