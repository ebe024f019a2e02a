#pragma once

#include <gsf/discretization/forcing.h>
#include <gsf/discretization/quadratic/coefficient_table.h>

namespace gsf
{
  /// The DG operator on one pack of modes with the same l and parity. @p Table gives the
  /// coefficients of node i of element e as table(e, i).
  template <Parity parity, typename Table = CoefficientTable>
  class Kernel
  {
  public:
    static constexpr unsigned int n_components = field_count(parity);

    Kernel(const MeshTables &mesh, const Table &coefficients)
      : Kernel(ElementLayout::of(mesh.grid), coefficients)
    {
    }

    Kernel(const ElementLayout &layout, const Table &coefficients)
      : layout(layout)
      , coefficients(coefficients)
      , n(layout.degree + 1)
      , half((n + 1) / 2)
      , end_weight(UnitElement::of_degree(layout.degree).weights[0])
      , folded(half)
    {
      const Matrix<double> &derivative = UnitElement::of_degree(layout.degree).derivative;
      // The derivative matrix is antisymmetric under reflection, which halves the work.
      for (unsigned int i = 0; i < half; ++i)
        for (unsigned int j = 0; j < half; ++j)
          {
            const double direct = derivative(i, j), mirrored = derivative(i, n - 1 - j);
            folded_derivative.push_back(
              {(direct + mirrored) / (2 * j + 1 == n ? 4 : 2), (direct - mirrored) / 2});
          }
    }

    std::size_t
    state_size() const
    {
      return std::size_t(layout.n_nodes() + 1) * n_components;
    }

    /**
     * Call update(index, value, rate) for every entry of @p state. It may overwrite that entry,
     * so a time step needs no copy of the state and just one pass over memory.
     */
    template <typename Update>
    [[gnu::flatten]] void
    apply(const OperatorInput &input, const State &state, const Update update)
    {
      const unsigned int n_elements = layout.n_elements;
      const auto         probe      = at_particle(input, state);

      // What enters from the left is found one element ahead, before that neighbour is updated.
      std::array<FaceRates, 2> from_left;
      FaceRates                from_right;
      close_end(0, state, from_left[0]);
      for (unsigned int e = 0; e < n_elements; ++e)
        {
          if (e + 1 < n_elements)
            join(input, e + 1, state, from_right, from_left[(e + 1) % 2]);
          else
            close_end(1, state, from_right);
          update_element(input, e, state, from_left[e % 2], from_right, update);
        }

      for (unsigned int c = 0; c < n_components; ++c)
        {
          const Variables<Pack> &u = probe[c];
          const Pack             rate =
            probe_rate(coefficients(layout.particle_face, 0), u) + input.rotation * u.psi;
          update(index(n_elements, 0) + c, Variables<Pack>{u.psi}, Variables<Pack>{rate});
        }
    }

    /// particle_trace() of each field.
    std::array<Variables<Pack>, n_components>
    at_particle(const OperatorInput &input, const State &state) const
    {
      const unsigned int face = layout.particle_face;
      return tabulated<n_components>([&](const auto k) GSF_INLINE {
        const auto [left, right, jump] = traces(input, face, state, k);
        return particle_trace(coefficients(face, 0), input.gamma,
                              state[index(layout.n_elements, 0) + k].psi, left, right, jump);
      });
    }

  private:
    /// What a face adds to the rates of an end node.
    using FaceRates = std::array<Variables<Pack>, n_components>;

    /// The parts of the fluxes that are even and odd about the middle of the element.
    template <typename Number>
    struct Folded
    {
      Number even, odd;
    };

    using FoldedNode = std::array<Fluxes<Folded<Pack>>, n_components>;
    using Slopes     = std::array<Fluxes<Pack>, n_components>;

    std::size_t
    index(const unsigned int element, const unsigned int i) const
    {
      return (std::size_t(element) * n + i) * n_components;
    }

    /// The fluxes of field @p k to the left and to the right of a face, and their prescribed jump.
    [[gnu::always_inline]] std::array<Fluxes<Pack>, 3>
    traces(const OperatorInput &input,
           const unsigned int   face,
           const State         &state,
           const unsigned int   k) const
    {
      const auto      c    = coefficients(face, 0);
      const FaceJump *jump = input.forcing->jump_at(face);
      return {fluxes(coefficients(face - 1, n - 1), input.gamma, state[index(face - 1, n - 1) + k]),
              fluxes(c, input.gamma, state[index(face, 0) + k]),
              jump ? fluxes(c, input.gamma, jump->variables[k]) : Fluxes<Pack>()};
    }

    /// The inner (0) or the outer (1) end.
    [[gnu::always_inline]] void
    close_end(const unsigned int end, const State &state, FaceRates &rates) const
    {
      const unsigned int e = end * (layout.n_elements - 1), i = end * (n - 1);
      for (unsigned int k = 0; k < n_components; ++k)
        store(layout.is_cut[end] ? boundary_rates(1. - 2 * end, coefficients(e, i), end_weight,
                                                  state[index(e, i) + k])
                                 : Variables<Pack>(),
              rates[k]);
    }

    /// A copy of the whole struct would go through narrow registers.
    [[gnu::always_inline]] static void
    store(const Variables<Pack> &from, Variables<Pack> &to)
    {
      to.pi  = from.pi;
      to.phi = from.phi;
    }

    [[gnu::always_inline]] void
    join(const OperatorInput &input,
         const unsigned int   face,
         const State         &state,
         FaceRates &__restrict into_left,
         FaceRates &__restrict into_right) const
    {
      const auto c_left = coefficients(face - 1, n - 1), c_right = coefficients(face, 0);
      for (unsigned int k = 0; k < n_components; ++k)
        {
          const auto [left, right, jump] = traces(input, face, state, k);
          store(face_rates(-1, c_left, end_weight, left, right, jump), into_left[k]);
          store(face_rates(+1, c_right, end_weight, right, left, jump), into_right[k]);
        }
    }

    [[gnu::always_inline]] void
    fold_fluxes(const double gamma, const unsigned int e, const State &state)
    {
      const Variables<Pack> *u_near = &state[index(e, 0)], *u_far = &state[index(e, n - 1)];
      FoldedNode            *to = folded.data();
      for (unsigned int j = 0; j < half; ++j, ++to, u_near += n_components, u_far -= n_components)
        {
          const auto c_near = coefficients(e, j), c_far = coefficients(e, n - 1 - j);
          unrolled<n_components>([&](const auto k) GSF_INLINE {
            const auto near = fluxes(c_near, gamma, u_near[k]),
                       far  = fluxes(c_far, gamma, u_far[k]);
            (*to)[k].q.even = near.q + far.q;
            (*to)[k].q.odd  = near.q - far.q;
            (*to)[k].f.even = near.f + far.f;
            (*to)[k].f.odd  = near.f - far.f;
          });
        }
    }

    /// The slopes at node @p i and at its mirror image.
    [[gnu::always_inline]] void
    differentiate(const unsigned int i, Slopes &near, Slopes &far) const
    {
      const auto one_flux = [&](const auto from, const auto to) GSF_INLINE {
        const Folded<double>                  *d = &folded_derivative[std::size_t(i) * half];
        std::array<Folded<Pack>, n_components> sums;
        unrolled<n_components>([&](const auto k) GSF_INLINE {
          sums[k].even = d->even * (folded[0][k].*from).even;
          sums[k].odd  = d->odd * (folded[0][k].*from).odd;
        });
        for (const FoldedNode &node : std::span(folded).subspan(1))
          {
            ++d;
            unrolled<n_components>([&](const auto k) GSF_INLINE {
              sums[k].even += d->even * (node[k].*from).even;
              sums[k].odd += d->odd * (node[k].*from).odd;
            });
          }
        unrolled<n_components>([&](const auto k) GSF_INLINE {
          near[k].*to = sums[k].odd + sums[k].even;
          far[k].*to  = sums[k].odd - sums[k].even;
        });
      };
      one_flux(&Fluxes<Folded<Pack>>::q, &Fluxes<Pack>::q);
      one_flux(&Fluxes<Folded<Pack>>::f, &Fluxes<Pack>::f);
    }

    /// @p from_face is null but at an end node.
    template <typename Update>
    [[gnu::always_inline]] void
    update_node(const OperatorInput         &input,
                const unsigned int           e,
                const unsigned int           i,
                const State                 &state,
                const Slopes                &slopes,
                const Variables<Pack> *const from_face,
                const Pack *const            source,
                const Update                &update) const
    {
      const double          gamma = input.gamma;
      const ImaginaryFactor rotation{input.rotation.signed_parts};
      const auto            c = coefficients(e, i);

      // The update may overwrite the state. A copy of whole structs would go through narrow
      // registers.
      const std::size_t            first  = index(e, i);
      const Variables<Pack> *const stored = &state[first];
      const auto                   u      = tabulated<n_components>([&](const auto k) GSF_INLINE {
        return Variables<Pack>{stored[k].psi, stored[k].pi, stored[k].phi};
      });
      unrolled<n_components>([&](const auto k) GSF_INLINE {
        auto rate = volume_rates<parity, k>(c, gamma, u.data(), slopes[k]);
        rate.psi += rotation * u[k].psi;
        rate.pi += rotation * u[k].pi;
        rate.phi += rotation * u[k].phi;
        if (from_face)
          {
            rate.pi += from_face[k].pi;
            rate.phi += from_face[k].phi;
          }
        if (source)
          rate.pi += source[std::size_t(i) * n_components + k];
        update(first + k, u[k], rate);
      });
    }

    template <typename Update>
    [[gnu::always_inline]] void
    update_element(const OperatorInput &input,
                   const unsigned int   e,
                   const State         &state,
                   const FaceRates     &from_left,
                   const FaceRates     &from_right,
                   const Update        &update)
    {
      fold_fluxes(input.gamma, e, state);
      const Pack *const source = input.forcing->volume_in(e);
      for (unsigned int i = 0; i < half; ++i)
        {
          differentiate(i, slopes[0], slopes[1]);
          for (unsigned int side = 0; side < (2 * i + 1 == n ? 1 : 2); ++side)
            update_node(input, e, side == 0 ? i : n - 1 - i, state, slopes[side],
                        i > 0 ? nullptr : (side == 0 ? from_left : from_right).data(), source,
                        update);
        }
    }

    const ElementLayout         layout;
    const Table                &coefficients;
    const unsigned int          n, half;
    const double                end_weight;
    std::vector<Folded<double>> folded_derivative;
    std::vector<FoldedNode>     folded;
    std::array<Slopes, 2>       slopes;
  };
} // namespace gsf
