#pragma once

#include <gsf/discretization/coefficient_table.h>
#include <gsf/discretization/forcing.h>

namespace gsf
{
  /// What the operator depends on at one time, apart from the geometry.
  struct OperatorInput
  {
    /// The constraint damping.
    double gamma = 0;

    /// i m dphi_p/dt. The state is u exp(i m phi_p), which varies slowly near the particle.
    ImaginaryFactor rotation;

    const Forcing *forcing = nullptr;
  };

  /**
   * The DG operator on one pack of modes with the same l and parity.
   *
   * The upwind values of Q and F on a face converge at twice the order of the nodal values. Psi
   * has no upwind value, so a probe at the particle integrates one from them.
   */
  template <Parity parity>
  class Kernel
  {
  public:
    static constexpr unsigned int n_components = field_count(parity);

    Kernel(const MeshTables &mesh, const CoefficientTable &coefficients)
      : mesh(mesh)
      , coefficients(coefficients)
      , n(mesh.nodes_per_element)
      , half((n + 1) / 2)
      , folded(half)
    {
      // The derivative matrix is antisymmetric under reflection, which halves the work.
      for (unsigned int i = 0; i < half; ++i)
        for (unsigned int j = 0; j < half; ++j)
          {
            const double direct = mesh.derivative(i, j), mirrored = mesh.derivative(i, n - 1 - j);
            folded_derivative.push_back(
              {(direct + mirrored) / (2 * j + 1 == n ? 4 : 2), (direct - mirrored) / 2});
          }
    }

    std::size_t
    state_size() const
    {
      return (mesh.nodes.size() + 1) * n_components;
    }

    /**
     * Call update(index, value, rate) for every entry of @p state. It may overwrite that entry,
     * so a time step needs no copy of the state and just one pass over memory.
     */
    template <typename Update>
    [[gnu::flatten]] void
    apply(const OperatorInput &input, const State &state, const Update update)
    {
      const unsigned int n_elements = mesh.grid.n_elements();
      const auto         probe      = at_particle(input, state);
      const double       particle_velocity =
        coefficients(mesh.grid.particle_face, 0)[coefficient::velocity];

      // What enters from the left is found one element ahead, before that neighbour is updated.
      std::array<Mismatch, 2> from_left;
      Mismatch                from_right;
      close_end(+1, 0, 0, state, from_left[0]);
      for (unsigned int e = 0; e < n_elements; ++e)
        {
          if (e + 1 < n_elements)
            join(input, e + 1, state, from_right, from_left[(e + 1) % 2]);
          else
            close_end(-1, e, n - 1, state, from_right);
          update_element(input, e, state, from_left[e % 2], from_right, update);
        }

      for (unsigned int c = 0; c < n_components; ++c)
        {
          const Variables<Pack> &u    = probe[c];
          const Pack             rate = u.pi + particle_velocity * u.phi + input.rotation * u.psi;
          update(index(n_elements, 0) + c, Variables<Pack>{u.psi}, Variables<Pack>{rate});
        }
    }

    /// u, u_t and u_x at the particle, averaged over its two sides.
    std::array<Variables<Pack>, n_components>
    at_particle(const OperatorInput &input, const State &state) const
    {
      const unsigned int                        face = mesh.grid.particle_face;
      const auto                                c    = coefficients(face, 0);
      const FaceJump                           *jump = input.forcing->jump_at(face);
      std::array<Variables<Pack>, n_components> result;
      for (unsigned int k = 0; k < n_components; ++k)
        {
          const Fluxes<Pack> shift =
            jump ? fluxes(c, input.gamma, jump->variables[k]) : Fluxes<Pack>();
          const auto left  = fluxes(c, input.gamma, state[index(face - 1, n - 1) + k]);
          const auto right = fluxes(c, input.gamma, state[index(face, 0) + k]);
          const auto upwind =
            from_characteristics(characteristic(+1, c, left) + 0.5 * characteristic(+1, c, shift),
                                 characteristic(-1, c, right) - 0.5 * characteristic(-1, c, shift));
          const Pack psi = state[index(mesh.grid.n_elements(), 0) + k].psi;
          result[k]      = {psi, upwind.q - input.gamma * psi, upwind.f};
        }
      return result;
    }

  private:
    using Mismatch = std::array<Pack, n_components>;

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

    void
    close_end(const double       direction,
              const unsigned int e,
              const unsigned int i,
              const State       &state,
              Mismatch          &mismatch) const
    {
      for (unsigned int k = 0; k < n_components; ++k)
        mismatch[k] =
          mesh.grid.domain.has_layers
            ? Pack{}
            : sommerfeld_mismatch(direction, coefficients(e, i), state[index(e, i) + k]);
    }

    [[gnu::always_inline]] void
    join(const OperatorInput &input,
         const unsigned int   face,
         const State         &state,
         Mismatch            &into_left,
         Mismatch            &into_right) const
    {
      const auto      c    = coefficients(face, 0);
      const FaceJump *jump = input.forcing->jump_at(face);
      for (unsigned int k = 0; k < n_components; ++k)
        {
          const Fluxes<Pack> shift =
            jump ? fluxes(c, input.gamma, jump->variables[k]) : Fluxes<Pack>();
          const auto left  = fluxes(c, input.gamma, state[index(face - 1, n - 1) + k]);
          const auto right = fluxes(c, input.gamma, state[index(face, 0) + k]);
          into_left[k]     = upwind_mismatch(-1, c, left, right, shift);
          into_right[k]    = upwind_mismatch(+1, c, right, left, shift);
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

    /// @p mismatch is null but at an end node.
    template <typename Update>
    [[gnu::always_inline]] void
    update_node(const OperatorInput &input,
                const unsigned int   e,
                const unsigned int   i,
                const State         &state,
                const Slopes        &slopes,
                const Pack *const    mismatch,
                const Pack *const    source,
                const Update        &update) const
    {
      const double          gamma = input.gamma;
      const ImaginaryFactor rotation{input.rotation.signed_parts};
      const auto            c = coefficients(e, i);
      const auto            lift =
        mismatch ? upwind_lift(i == 0 ? 1 : -1, c, mesh.weights[i]) : Variables<double>();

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
        if (mismatch)
          {
            rate.pi += lift.pi * mismatch[k];
            rate.phi += lift.phi * mismatch[k];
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
                   const Mismatch      &from_left,
                   const Mismatch      &from_right,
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

    const MeshTables           &mesh;
    const CoefficientTable     &coefficients;
    const unsigned int          n, half;
    std::vector<Folded<double>> folded_derivative;
    std::vector<FoldedNode>     folded;
    std::array<Slopes, 2>       slopes;
  };
} // namespace gsf
