#include <gsf/discretization/kernel.h>
#include <gsf/solvers/frequency_domain.h>
#include <gsf/solvers/lapack.h>
#include <gsf/solvers/readout.h>

#include <algorithm>

/*
 * Three steps keep the systems small. Pi and Phi are eliminated within each element. The fields
 * are solved for in triangular blocks. And each element is reduced to the map from the
 * characteristic fields that enter it to those that leave it, so that only these are coupled, in
 * a band matrix.
 */
namespace gsf
{
  namespace
  {
    /// d(rate of Pi of field row) / d(variables of field column) at one node.
    using Coupling = std::array<std::array<Variables<double>, max_field_count>, max_field_count>;

    struct NodeOperator
    {
      Coupling coupling;

      /// d(rate of Pi) / d(slope of its own fluxes), which is the same for all fields.
      Fluxes<double> transport;
    };

    template <Parity parity>
    NodeOperator
    linearize(const CoefficientTable::View &c, const double gamma)
    {
      NodeOperator result;
      for (unsigned int column = 0; column < field_count(parity); ++column)
        for (const auto variable :
             {&Variables<double>::psi, &Variables<double>::pi, &Variables<double>::phi})
          {
            std::array<Variables<double>, max_field_count> u{};
            u[column].*variable = 1;
            const auto rates    = node_rates<parity>(c, gamma, u, {});
            for (unsigned int row = 0; row < field_count(parity); ++row)
              result.coupling[row][column].*variable = rates[row].pi;
          }
      const std::array<Variables<double>, max_field_count> zero{};
      result.transport = {volume_rates<parity, 0>(c, gamma, zero.data(), Fluxes<double>{1, 0}).pi,
                          volume_rates<parity, 0>(c, gamma, zero.data(), Fluxes<double>{0, 1}).pi};
      return result;
    }

    Complex
    contract(const Variables<double> &factors, const Variables<Complex> &u)
    {
      return factors.psi * u.psi + factors.pi * u.pi + factors.phi * u.phi;
    }

    /**
     * One field in one element, as a linear function of n + 2 inputs (the columns): Psi at the
     * nodes, and the characteristic fields that arrive from the left and from the right.
     */
    struct ElementResponse
    {
      ElementResponse(const MeshTables       &mesh,
                      const CoefficientTable &coefficients,
                      const unsigned int      e,
                      const NodeOperator     *nodes,
                      const double            gamma,
                      const Complex           rate)
        : n(mesh.nodes_per_element)
        , phi(n, n + 2)
        , residual(n, n + 2)
        , outgoing(2, n + 2)
        , rate(rate)
      {
        const Complex q = rate + gamma; // Q = q Psi
        for (unsigned int j = 0; j < n + 2; ++j)
          {
            // The equation of Phi: q Phi = Q' + lift * mismatch.
            if (j < n)
              for (unsigned int i = 0; i < n; ++i)
                phi(i, j) =
                  coefficients(e, i)[coefficient::inverse_jacobian] * mesh.derivative(i, j);
            for (const unsigned int end : {0, 1})
              {
                const unsigned int i         = end * (n - 1);
                const double       direction = end == 0 ? 1 : -1;
                const auto         c         = coefficients(e, i);
                const auto         trace     = [&] { return fluxes(c, gamma, variables(i, j)); };
                if (e + end > 0 && e + end < mesh.grid.n_elements())
                  {
                    const auto   lift     = upwind_lift(direction, c, mesh.weights[i]);
                    const double feedback = characteristic(
                      direction, c, fluxes(c, gamma, Variables<double>{0, 0, lift.phi}));
                    const Complex mismatch =
                      ((j == n + end ? 1. : 0.) - characteristic(direction, c, trace())) /
                      (1. + feedback / q);
                    phi(i, j) += lift.phi * mismatch / q;
                    residual(i, j) = lift.pi * mismatch;
                  }
                outgoing(end, j) = characteristic(-direction, c, trace());
              }

            // The equation of Pi, without the coupling at each node.
            for (unsigned int k = 0; k < n; ++k)
              {
                const auto flux = fluxes(coefficients(e, k), gamma, variables(k, j));
                for (unsigned int i = 0; i < n; ++i)
                  residual(i, j) += mesh.derivative(i, k) *
                                    (nodes[i].transport.q * flux.q + nodes[i].transport.f * flux.f);
              }
            if (j < n)
              residual(j, j) -= rate * rate;
          }
      }

      Variables<Complex>
      variables(const unsigned int i, const unsigned int j) const
      {
        return {i == j ? 1. : 0., i == j ? rate : 0., phi(i, j)};
      }

      unsigned int    n;
      Matrix<Complex> phi, residual, outgoing;
      Complex         rate;
    };

    class StationarySolver
    {
    public:
      StationarySolver(const PackSetup        &setup,
                       const CoefficientTable &coefficients,
                       const Forcing          &forcing)
        : mesh(setup.mesh)
        , coefficients(coefficients)
        , forcing(forcing)
        , parity(setup.modes[0].parity())
        , gamma{setup.resolution.damping}
        , n(mesh.nodes_per_element)
        , n_components(field_count(parity))
        , state((mesh.nodes.size() + 1) * n_components)
      {
        for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
          nodes.push_back(with_parity(parity, [&](const auto p) {
            return linearize<p>(coefficients(node / n, node % n), gamma);
          }));
      }

      void
      solve(const unsigned int mode, const double frequency)
      {
        lane = mode;
        responses.clear();
        for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
          responses.emplace_back(mesh, coefficients, e, &nodes[std::size_t(e) * n], gamma,
                                 Complex(0, -frequency));
        for (auto block : triangular_blocks(parity))
          {
            for (unsigned int &field : block)
              field -= first_field(parity);
            std::vector<Matrix<Complex>> condensed;
            for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
              condensed.push_back(condense(e, block));
            const std::vector<Complex> incoming = couple(condensed, block);
            for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
              expand(e, block, condensed[e], &incoming[2 * block.size() * e]);
          }
      }

    private:
      using Block = std::vector<unsigned int>;

      Variables<Complex>
      lane_of(const Variables<Pack> &u) const
      {
        return {get_mode(u.psi, lane), get_mode(u.pi, lane), get_mode(u.phi, lane)};
      }

      /// Psi in element @p e per unit of each incoming field (by end, then field), and last for the
      /// sources.
      Matrix<Complex>
      condense(const unsigned int e, const Block &block) const
      {
        const unsigned int     b        = block.size();
        const ElementResponse &response = responses[e];
        Matrix<Complex>        matrix(b * n, b * n), right(b * n, 2 * b + 1);
        const Pack            *source = forcing.volume_in(e);
        for (unsigned int row = 0; row < b; ++row)
          for (unsigned int i = 0; i < n; ++i)
            {
              const auto &coupling = nodes[e * n + i].coupling[block[row]];
              for (unsigned int column = 0; column < b; ++column)
                {
                  const Variables<double> &factors    = coupling[block[column]];
                  matrix(row * n + i, column * n + i) = factors.psi + factors.pi * response.rate;
                  if (row != column && factors.phi == 0)
                    continue;
                  for (unsigned int j = 0; j < n + 2; ++j)
                    {
                      const Complex entry = factors.phi * response.phi(i, j) +
                                            (row == column ? response.residual(i, j) : 0.);
                      if (j < n)
                        matrix(row * n + i, column * n + j) += entry;
                      else
                        right(row * n + i, (j - n) * b + column) = -entry;
                    }
                }
              // The fields that are not solved yet are still zero in the state.
              Complex known = source ? get_mode(source[i * n_components + block[row]], lane) : 0.;
              for (unsigned int column = 0; column < n_components; ++column)
                known +=
                  contract(coupling[column], lane_of(state[(e * n + i) * n_components + column]));
              right(row * n + i, 2 * b) = -known;
            }
        lapack::solve(matrix, right);
        return right;
      }

      /// The incoming fields, by element, end and field: each is its neighbour's outgoing one plus
      /// the jump.
      std::vector<Complex>
      couple(const std::vector<Matrix<Complex>> &condensed, const Block &block) const
      {
        const unsigned int   b = block.size(), n_elements = condensed.size();
        lapack::BandMatrix   matrix(2 * b * n_elements, 4 * b);
        std::vector<Complex> right(2 * std::size_t(b) * n_elements);
        for (unsigned int row = 0; row < right.size(); ++row)
          {
            const unsigned int e = row / (2 * b), end = row / b % 2, field = row % b,
                               face = e + end;
            matrix(row, row)        = 1;
            if (face == 0 || face == n_elements)
              continue;
            const unsigned int     neighbour = face - 1 + end;
            const Matrix<Complex> &outgoing  = responses[neighbour].outgoing;
            for (unsigned int column = 0; column <= 2 * b; ++column)
              {
                Complex sum =
                  column < 2 * b && column % b == field ? outgoing(1 - end, n + column / b) : 0.;
                for (unsigned int j = 0; j < n; ++j)
                  sum += outgoing(1 - end, j) * condensed[neighbour](field * n + j, column);
                if (column < 2 * b)
                  matrix(row, 2 * b * neighbour + column) = -sum;
                else
                  right[row] = sum;
              }
            if (const FaceJump *jump = forcing.jump_at(face))
              {
                const auto c = coefficients(face, 0);
                right[row] += upwind_mismatch<CoefficientTable::View, Complex>(
                  end == 0 ? 1 : -1, c, {}, {},
                  fluxes(c, gamma, lane_of(jump->variables[block[field]])));
              }
          }
        matrix.solve(right);
        return right;
      }

      void
      expand(const unsigned int     e,
             const Block           &block,
             const Matrix<Complex> &condensed,
             const Complex         *incoming)
      {
        const unsigned int b = block.size();
        Matrix<Complex>    weights(2 * b + 1, 1), inputs(n + 2, 1);
        std::copy_n(incoming, 2 * b, weights.entries.begin());
        weights(2 * b, 0)         = 1;
        const Matrix<Complex> psi = condensed * weights;
        for (unsigned int field = 0; field < b; ++field)
          {
            std::copy_n(&psi(field * n, 0), n, inputs.entries.begin());
            inputs(n, 0)              = incoming[field];
            inputs(n + 1, 0)          = incoming[b + field];
            const Matrix<Complex> phi = responses[e].phi * inputs;
            for (unsigned int i = 0; i < n; ++i)
              {
                Variables<Pack> &u = state[(e * n + i) * n_components + block[field]];
                set_mode(u.psi, lane, inputs(i, 0));
                set_mode(u.pi, lane, responses[e].rate * inputs(i, 0));
                set_mode(u.phi, lane, phi(i, 0));
              }
          }
      }

      const MeshTables            &mesh;
      const CoefficientTable      &coefficients;
      const Forcing               &forcing;
      const Parity                 parity;
      const double                 gamma;
      const unsigned int           n, n_components;
      std::vector<NodeOperator>    nodes;
      std::vector<ElementResponse> responses;
      unsigned int                 lane = 0;

    public:
      State state;
    };

    template <Parity parity>
    std::vector<ModeSolution>
    solve_pack(const PackSetup &setup)
    {
      const WorldlinePoint   point = setup.worldline.at(0);
      const CoefficientTable coefficients(setup.mesh, setup.modes[0].l, parity, tortoise(point.r));
      const auto             source = make_source(setup, coefficients);
      source->update(0, point, {1.});
      const State state = solve_stationary(setup, coefficients, source->forcing);

      // The probe is still zero, so "u_t" is the upwind Q = (gamma - i omega) Psi.
      const OperatorInput input{setup.resolution.damping, {}, &source->forcing};
      auto at_particle = Kernel<parity>(setup.mesh, coefficients).at_particle(input, state);
      const Readout             readout{setup, *source, state};
      std::vector<ModeSolution> solutions;
      for (unsigned int k = 0; k < setup.modes.size(); ++k)
        {
          const Complex rate(0, -setup.modes[k].m * point.angular_velocity());
          for (Variables<Pack> &u : at_particle)
            {
              set_mode(u.psi, k, get_mode(u.pi, k) / (rate + input.gamma));
              set_mode(u.pi, k, rate * get_mode(u.psi, k));
            }
          ModeSolution &solution = solutions.emplace_back(readout.blank_solution(k));
          solution.steady        = {readout.sample(k, at_particle, point.f())};
          solution.profile       = readout.profile(k, tortoise(point.r));
        }
      return solutions;
    }
  } // namespace

  State
  solve_stationary(const PackSetup        &setup,
                   const CoefficientTable &coefficients,
                   const Forcing          &forcing)
  {
    StationarySolver solver(setup, coefficients, forcing);
    for (unsigned int k = 0; k < setup.modes.size(); ++k)
      solver.solve(k, setup.modes[k].m * setup.worldline.at(0).angular_velocity());
    return std::move(solver.state);
  }

  std::vector<ModeSolution>
  solve_directly(const PackSetup &setup)
  {
    return with_parity(setup.modes[0].parity(),
                       [&](const auto parity) { return solve_pack<parity>(setup); });
  }
} // namespace gsf
