#pragma once

#include <gsf/discretization/forcing.h>

#include "discretization/element_response.h"

namespace gsf
{
  /**
   * Solves (shift - L) u = b, where L is the operator of Kernel without its forcing and its
   * rotation, and each mode has a complex shift of its own. That is one stage of an implicit step,
   * or the whole of a stationary problem.
   *
   * Three steps keep the systems small. Pi and Phi are eliminated within each element. The fields
   * are solved for in triangular blocks, with the trace u3 - u6 in place of u3, since it obeys an
   * equation of its own. And each element is reduced to the map from the characteristic fields that
   * enter it to those that leave it, so that only these are coupled.
   */
  class Resolvent
  {
  public:
    template <typename Table>
    Resolvent(const ElementLayout &layout,
              const Table         &coefficients,
              const Parity         parity,
              const double         gamma,
              const Pack          &shift)
      : layout(layout)
      , parity(parity)
      , n(layout.degree + 1)
      , n_components(field_count(parity))
      , probe_gain(reciprocal(shift + real_pack(gamma)))
    {
      couplings.reserve(layout.n_nodes());
      for (unsigned int e = 0; e < layout.n_elements; ++e)
        {
          elements.emplace_back(layout, coefficients, e, gamma, shift);
          for (unsigned int i = 0; i < n; ++i)
            with_parity(parity, [&](const auto p) {
              linearize<p>(coefficients(e, i), gamma, couplings.emplace_back());
            });
        }
      factor();
    }

    /// Overwrite b with u.
    void
    solve(State &state);

  private:
    /// d(rate of Pi of field row) / d(variables of field column) at one node.
    using Coupling = std::array<std::array<Variables<double>, max_field_count>, max_field_count>;

    /// Some fields that depend on each other.
    struct Block
    {
      /// The equations of Psi, and Psi per unit of each entering field.
      struct Element
      {
        PackFactors  equations;
        Matrix<Pack> psi;
      };

      /// diagonal W = lower W_left + upper W_right + sources, for the characteristic fields W on a
      /// face. Once it is factored, W_left is eliminated and upper is solved for.
      struct Face
      {
        Matrix<Pack> lower, upper;
        PackFactors  diagonal{};
      };

      std::vector<unsigned int> fields;
      std::vector<Element>      elements{};
      std::vector<Face>         faces{};
    };

    /// ElementResponse::complete() for unit values of Psi, and then of the entering fields.
    struct Response
    {
      Matrix<Pack> pi, phi, residual, characteristics;
    };

    /// Add @p sign times u6 to u3 at each node: -1 makes u3 the trace, and +1 undoes it.
    void
    shift_trace(double sign, std::span<Variables<Pack>> values) const;

    /// The SIMD lanes run over the columns.
    template <Parity p, typename Coefficients>
    void
    linearize(const Coefficients &c, const double gamma, Coupling &coupling) const
    {
      constexpr std::array from{&Variables<Pack>::psi, &Variables<Pack>::pi, &Variables<Pack>::phi};
      constexpr std::array to{&Variables<double>::psi, &Variables<double>::pi,
                              &Variables<double>::phi};
      for (unsigned int v = 0; v < from.size(); ++v)
        for (unsigned int first = 0; first < n_components; first += pack_width)
          {
            const unsigned int count = std::min(pack_width, n_components - first);
            std::array<Variables<Pack>, max_field_count> u{};
            for (unsigned int lane = 0; lane < count; ++lane)
              (u[first + lane].*from[v])[lane] = 1;
            shift_trace(+1, u);
            auto rates = node_rates<p>(c, gamma, u, {});
            shift_trace(-1, rates);
            for (unsigned int row = 0; row < n_components; ++row)
              for (unsigned int lane = 0; lane < count; ++lane)
                coupling[row][first + lane].*to[v] = rates[row].pi[lane];
          }
    }

    void
    factor();
    Block::Element
    condense(unsigned int e, const std::vector<unsigned int> &fields) const;
    void
    connect(Block &block) const;
    void
    solve(const Block &block, const State &b, State &u);

    /// Whether the characteristic field in @p slot goes from element @p e into a neighbour.
    bool
    leaves(unsigned int e, unsigned int slot) const;

    ElementLayout                layout;
    Parity                       parity;
    unsigned int                 n, n_components;
    ComplexFactor                probe_gain;
    std::vector<Coupling>        couplings;
    std::vector<ElementResponse> elements;
    std::vector<Response>        responses;
    std::vector<Block>           blocks;
  };
} // namespace gsf
