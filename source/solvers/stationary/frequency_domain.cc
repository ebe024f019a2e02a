#include <gsf/base/lapack.h>
#include <gsf/base/pack_algebra.h>
#include <gsf/discretization/kernel.h>
#include <gsf/solvers/sources/readout.h>
#include <gsf/solvers/stationary/frequency_domain.h>

#include <algorithm>

/*
 * Three steps keep the systems small. Pi and Phi are eliminated within each element. The fields
 * are solved for in triangular blocks, with the trace u3 - u6 in place of u3, since it obeys an
 * equation of its own. And each element is reduced to the map from the characteristic fields that
 * enter it to those that leave it, so that only these are coupled, in a band matrix.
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

    /// Add @p sign times u6 to u3 at each node: -1 makes u3 the trace, and +1 undoes it.
    template <typename Range>
    void
    shift_trace(const Parity parity, const double sign, Range &values)
    {
      if (parity == Parity::odd)
        return;
      for (std::size_t first = 0; first < values.size(); first += field_count(parity))
        if constexpr (requires { values[0].psi; })
          {
            values[first + h3].psi += sign * values[first + h6].psi;
            values[first + h3].pi += sign * values[first + h6].pi;
            values[first + h3].phi += sign * values[first + h6].phi;
          }
        else
          values[first + h3] += sign * values[first + h6];
    }

    using Block = std::vector<unsigned int>;

    /// Counted within the parity.
    std::vector<Block>
    blocks_with_trace(const Parity parity)
    {
      std::vector<Block> blocks = triangular_blocks(parity);
      if (parity == Parity::even)
        // u7 meets only u5, so this order fills in the least.
        blocks = {{h3}, {h7, h5, h1, h6}, blocks[1]};
      for (Block &block : blocks)
        for (unsigned int &field : block)
          field -= first_field(parity);
      return blocks;
    }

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
            shift_trace(parity, +1, u);
            auto rates = node_rates<parity>(c, gamma, u, {});
            shift_trace(parity, -1, rates);
            for (unsigned int row = 0; row < field_count(parity); ++row)
              result.coupling[row][column].*variable = rates[row].pi;
          }
      const std::array<Variables<double>, max_field_count> zero{};
      result.transport = {volume_rates<parity, 0>(c, gamma, zero.data(), Fluxes<double>{1, 0}).pi,
                          volume_rates<parity, 0>(c, gamma, zero.data(), Fluxes<double>{0, 1}).pi};
      return result;
    }

    /**
     * One field in one element, as a linear function of n + 2 inputs (the columns): Psi at the
     * nodes, and the characteristic fields that arrive from the left and from the right.
     */
    struct ElementResponse
    {
      /// @p rate is -i omega.
      ElementResponse(const MeshTables       &mesh,
                      const CoefficientTable &coefficients,
                      const unsigned int      e,
                      const NodeOperator     *nodes,
                      const double            gamma,
                      const Pack             &rate)
        : n(mesh.nodes_per_element)
        , phi(n, n + 2)
        , residual(n, n + 2)
        , outgoing(2, n + 2)
      {
        const Pack          one = real_pack(1);
        const ComplexFactor over_q(reciprocal(rate + gamma * one)); // Q = q Psi
        const auto          fluxes_at = [&](const unsigned int i, const unsigned int j) {
          return fluxes(coefficients(e, i), gamma,
                                 Variables<Pack>{i == j ? one : Pack{}, i == j ? rate : Pack{}, phi(i, j)});
        };

        // The equation of Phi: q Phi = Q' + lift * mismatch.
        for (unsigned int j = 0; j < n; ++j)
          for (unsigned int i = 0; i < n; ++i)
            phi(i, j) =
              coefficients(e, i)[coefficient::inverse_jacobian] * mesh.derivative(i, j) * one;
        for (const unsigned int end : {0, 1})
          {
            const unsigned int i         = end * (n - 1);
            const double       direction = end == 0 ? 1 : -1;
            const auto         c         = coefficients(e, i);
            if (e + end > 0 && e + end < mesh.grid.n_elements())
              {
                const auto   lift = upwind_lift(direction, c, mesh.weights[i]);
                const double feedback =
                  characteristic(direction, c, fluxes(c, gamma, Variables<double>{0, 0, lift.phi}));
                const ComplexFactor gain(reciprocal(one + feedback * (over_q * one)));
                for (unsigned int j = 0; j < n + 2; ++j)
                  {
                    const Pack mismatch = gain * ((j == n + end ? one : Pack{}) -
                                                  characteristic(direction, c, fluxes_at(i, j)));
                    phi(i, j) += lift.phi * (over_q * mismatch);
                    residual(i, j) = lift.pi * mismatch;
                  }
              }
            for (unsigned int j = 0; j < n + 2; ++j)
              outgoing(end, j) = characteristic(-direction, c, fluxes_at(i, j));
          }

        // The equation of Pi, without the coupling at each node.
        for (unsigned int j = 0; j < n + 2; ++j)
          for (unsigned int k = 0; k < n; ++k)
            {
              const auto flux = fluxes_at(k, j);
              for (unsigned int i = 0; i < n; ++i)
                residual(i, j) += mesh.derivative(i, k) *
                                  (nodes[i].transport.q * flux.q + nodes[i].transport.f * flux.f);
            }
        for (unsigned int j = 0; j < n; ++j)
          residual(j, j) -= ComplexFactor(rate) * rate;
      }

      unsigned int n;
      Matrix<Pack> phi, residual, outgoing;
    };

    class StationarySolver
    {
    public:
      StationarySolver(const PackSetup &setup, const CoefficientTable &coefficients, Forcing source)
        : mesh(setup.mesh)
        , coefficients(coefficients)
        , forcing(std::move(source))
        , parity(setup.modes[0].parity())
        , gamma{setup.resolution.damping}
        , n(mesh.nodes_per_element)
        , n_components(field_count(parity))
        , n_modes(setup.modes.size())
        , state((mesh.nodes.size() + 1) * n_components)
      {
        shift_trace(parity, -1, forcing.volume);
        for (FaceJump &jump : forcing.jumps)
          shift_trace(parity, -1, jump.variables);

        // Spare lanes repeat the last frequency, so that their matrices are regular too.
        const double omega = setup.worldline.at(0).angular_velocity();
        for (unsigned int k = 0; k < modes_per_pack; ++k)
          set_mode(rate, k, {0, -setup.modes[std::min(k, n_modes - 1)].m * omega});

        nodes.reserve(mesh.nodes.size());
        for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
          nodes.push_back(with_parity(parity, [&](const auto p) {
            return linearize<p>(coefficients(node / n, node % n), gamma);
          }));
        for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
          responses.emplace_back(mesh, coefficients, e, &nodes[std::size_t(e) * n], gamma, rate);
      }

      State
      solve() &&
      {
        for (const Block &block : blocks_with_trace(parity))
          {
            std::vector<Matrix<Pack>> condensed;
            for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
              condensed.push_back(condense(e, block));
            const std::vector<Pack> incoming = couple(condensed, block);
            for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
              expand(e, block, condensed[e], &incoming[2 * block.size() * e]);
          }
        shift_trace(parity, +1, state);
        return std::move(state);
      }

    private:
      /// Psi in element @p e per unit of each incoming field (by end, then field), and last for the
      /// sources.
      Matrix<Pack>
      condense(const unsigned int e, const Block &block) const
      {
        const unsigned int     b        = block.size();
        const ElementResponse &response = responses[e];
        Matrix<Pack>           matrix(b * n, b * n), right(b * n, 2 * b + 1);
        const Pack            *source = forcing.volume_in(e);
        for (unsigned int row = 0; row < b; ++row)
          for (unsigned int i = 0; i < n; ++i)
            {
              const auto &coupling = nodes[e * n + i].coupling[block[row]];
              for (unsigned int column = 0; column < b; ++column)
                {
                  const Variables<double> &factors    = coupling[block[column]];
                  matrix(row * n + i, column * n + i) = real_pack(factors.psi) + factors.pi * rate;
                  if (row != column && factors.phi == 0)
                    continue;
                  for (unsigned int j = 0; j < n + 2; ++j)
                    {
                      const Pack entry = factors.phi * response.phi(i, j) +
                                         (row == column ? response.residual(i, j) : Pack{});
                      if (j < n)
                        matrix(row * n + i, column * n + j) += entry;
                      else
                        right(row * n + i, (j - n) * b + column) = -entry;
                    }
                }
              // The fields that are not solved yet are still zero in the state.
              Pack known = source ? source[i * n_components + block[row]] : Pack{};
              for (unsigned int column = 0; column < n_components; ++column)
                {
                  const Variables<Pack> &u = state[(e * n + i) * n_components + column];
                  known += coupling[column].psi * u.psi + coupling[column].pi * u.pi +
                           coupling[column].phi * u.phi;
                }
              right(row * n + i, 2 * b) = -known;
            }
        solve_in_place(matrix, right);
        return right;
      }

      /// The incoming fields, by element, end and field: each is its neighbour's outgoing one plus
      /// the jump.
      std::vector<Pack>
      couple(const std::vector<Matrix<Pack>> &condensed, const Block &block) const
      {
        // Each row depends on the 2 b incoming fields of one neighbour, and last on the sources.
        const unsigned int b = block.size(), n_rows = 2 * b * condensed.size();
        Matrix<Pack>       transfer(2 * b + 1, n_rows);
        for (unsigned int row = b; row < n_rows - b; ++row)
          {
            const unsigned int  end = row / b % 2, field = row % b, face = row / (2 * b) + end;
            const unsigned int  neighbour = face - 1 + end;
            const Matrix<Pack> &outgoing  = responses[neighbour].outgoing;
            for (const unsigned int side : {0, 1})
              transfer(side * b + field, row) = outgoing(1 - end, n + side);
            for (unsigned int j = 0; j < n; ++j)
              {
                const ComplexFactor weight(outgoing(1 - end, j));
                for (unsigned int column = 0; column <= 2 * b; ++column)
                  transfer(column, row) += weight * condensed[neighbour](field * n + j, column);
              }
            if (const FaceJump *jump = forcing.jump_at(face))
              {
                const auto c = coefficients(face, 0);
                transfer(2 * b, row) += upwind_mismatch<CoefficientTable::View, Pack>(
                  end == 0 ? 1 : -1, c, {}, {}, fluxes(c, gamma, jump->variables[block[field]]));
              }
          }

        std::vector<Pack> incoming(n_rows);
        for (unsigned int mode = 0; mode < n_modes; ++mode)
          {
            // The neighbour's columns lie within 3 b - 1 of the diagonal.
            lapack::BandMatrix   matrix(n_rows, 3 * b - 1);
            std::vector<Complex> right(n_rows);
            for (unsigned int row = 0; row < n_rows; ++row)
              {
                matrix(row, row) = 1;
                right[row]       = get_mode(transfer(2 * b, row), mode);
                if (row < b || row >= n_rows - b)
                  continue;
                const unsigned int neighbour = row / (2 * b) + 2 * (row / b % 2) - 1;
                for (unsigned int column = 0; column < 2 * b; ++column)
                  matrix(row, 2 * b * neighbour + column) = -get_mode(transfer(column, row), mode);
              }
            matrix.solve(right);
            for (unsigned int row = 0; row < n_rows; ++row)
              set_mode(incoming[row], mode, right[row]);
          }
        return incoming;
      }

      void
      expand(const unsigned int  e,
             const Block        &block,
             const Matrix<Pack> &condensed,
             const Pack         *incoming)
      {
        const unsigned int b = block.size();
        Matrix<Pack>       weights(2 * b + 1, 1), inputs(n + 2, 1);
        std::copy_n(incoming, 2 * b, weights.entries.begin());
        weights(2 * b, 0)      = real_pack(1);
        const Matrix<Pack> psi = condensed * weights;
        for (unsigned int field = 0; field < b; ++field)
          {
            std::copy_n(&psi(field * n, 0), n, inputs.entries.begin());
            inputs(n, 0)           = incoming[field];
            inputs(n + 1, 0)       = incoming[b + field];
            const Matrix<Pack> phi = responses[e].phi * inputs;
            for (unsigned int i = 0; i < n; ++i)
              state[(e * n + i) * n_components + block[field]] = {
                inputs(i, 0), ComplexFactor(rate) * inputs(i, 0), phi(i, 0)};
          }
      }

      const MeshTables            &mesh;
      const CoefficientTable      &coefficients;
      Forcing                      forcing;
      const Parity                 parity;
      const double                 gamma;
      const unsigned int           n, n_components, n_modes;
      Pack                         rate{};
      std::vector<NodeOperator>    nodes;
      std::vector<ElementResponse> responses;
      State                        state;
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
          if (setup.resolution.keeps_profile)
            solution.profile = readout.profile(k, tortoise(point.r));
        }
      return solutions;
    }
  } // namespace

  State
  solve_stationary(const PackSetup        &setup,
                   const CoefficientTable &coefficients,
                   const Forcing          &forcing)
  {
    return StationarySolver(setup, coefficients, forcing).solve();
  }

  std::vector<ModeSolution>
  solve_directly(const PackSetup &setup)
  {
    return with_parity(setup.modes[0].parity(),
                       [&](const auto parity) { return solve_pack<parity>(setup); });
  }
} // namespace gsf
