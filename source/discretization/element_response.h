#pragma once

#include <gsf/base/pack_algebra.h>
#include <gsf/discretization/mesh_tables.h>
#include <gsf/discretization/wave_system.h>

namespace gsf
{
  /**
   * The equations (shift - L) u = b of one field in one element, less the terms that hold no
   * derivative. Given Psi and the characteristic fields that enter, those of Psi and Phi fix Pi and
   * Phi. All is read off wave_system.h. On the quadratic map the grid must be at rest.
   */
  class ElementResponse
  {
  public:
    /// The characteristic fields at the two ends. Slot 2 end is the one that moves to the right,
    /// and 2 end + 1 the other.
    using Characteristics = std::array<Pack, 4>;

    template <typename Table>
    ElementResponse(const ElementLayout &layout,
                    const Table         &coefficients,
                    const unsigned int   e,
                    const double         gamma,
                    const Pack          &shift)
      : unit(UnitElement::of_degree(layout.degree))
      , n(layout.degree + 1)
      , shift(shift)
      , damped_shift(shift + real_pack(gamma))
      , inverse(reciprocal(shift + real_pack(gamma)))
      , scratch(n, 4)
    {
      using Point = Variables<double>;
      for (unsigned int i = 0; i < n; ++i)
        {
          const auto c     = coefficients(e, i);
          const auto rates = [&](const Point &u, const Fluxes<double> &slope) {
            return node_rates<Parity::odd, decltype(c), double>(c, gamma, {u}, {slope})[0];
          };
          nodes.push_back({1 / rates({0, 1, 0}, {}).psi, rates({0, 0, 1}, {}).psi,
                           fluxes(c, gamma, Point{0, 1, 0}).f, fluxes(c, gamma, Point{0, 0, 1}).f,
                           rates({}, {1, 0}), rates({}, {0, 1})});
        }

      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        {
          const unsigned int end = slot / 2, i = end * (n - 1);
          const double       direction = 1. - 2 * end, moving = 1. - 2 * (slot % 2);
          const auto         c         = coefficients(e, i);
          const bool         is_inside = e + end > 0 && e + end < layout.n_elements;
          slots[slot].field            = {characteristic(moving, c, Fluxes<double>{1, 0}),
                                          characteristic(moving, c, Fluxes<double>{0, 1})};
          // The Sommerfeld condition has no damping in it.
          ends[end].gamma = is_inside ? gamma : 0;
          if (!enters(direction, moving, c) || !(is_inside || layout.is_cut[end]))
            continue;
          slots[slot].lift = upwind_lift(direction, c, unit.weights[i]);
          slots[slot].lift.pi *= direction * moving;
          ends[end].feedback +=
            slots[slot].lift.phi * slots[slot].field.f *
            (nodes[i].f_of_phi - nodes[i].f_of_pi * nodes[i].pi_of_rate * nodes[i].rate_of_phi);
          if (is_inside)
            entering.push_back(slot);
        }
      for (End &end : ends)
        end.gain = reciprocal(shift + real_pack(gamma + end.feedback));
    }

    /**
     * Fill in Pi and Phi of @p u from its Psi, and the @p residual of the equation of Pi. Returns
     * the characteristic fields of u. The entries of @p u and @p b are @p stride apart, and a null
     * @p b is zero.
     */
    Characteristics
    complete(Variables<Pack> *const       u,
             const Variables<Pack> *const b,
             const std::size_t            stride,
             const Characteristics       &incoming,
             Pack *const                  residual)
    {
      // With A = shift Psi - b_Psi, which is the rate of Psi, Q is (shift + gamma) q.
      Pack *const rate = &scratch(0, 0), *const q = &scratch(0, 1), *const f = &scratch(0, 2),
                  *const slope = &scratch(0, 3);
      for (unsigned int i = 0; i < n; ++i)
        {
          const Pack given = b != nullptr ? b[i * stride].psi : Pack{};
          rate[i]          = shift * u[i * stride].psi - given;
          q[i]             = u[i * stride].psi - inverse * given;
        }
      const auto set_phi = [&](const unsigned int i, const Pack &phi) {
        u[i * stride].phi = phi;
        u[i * stride].pi  = nodes[i].pi_of_rate * (rate[i] - nodes[i].rate_of_phi * phi);
        f[i]              = nodes[i].f_of_pi * u[i * stride].pi + nodes[i].f_of_phi * phi;
      };
      differentiate(q, slope);
      for (unsigned int i = 0; i < n; ++i)
        {
          set_phi(i, nodes[i].of_q_slope.phi * slope[i] +
                       (b != nullptr ? inverse * b[i * stride].phi : Pack{}));
          residual[i] = nodes[i].of_q_slope.pi * (damped_shift * slope[i]) +
                        (b != nullptr ? b[i * stride].pi : Pack{});
        }

      // The upwind flux changes Phi at an end, and through it its own mismatch.
      Characteristics own;
      for (const unsigned int end : {0, 1})
        {
          const unsigned int i      = end * (n - 1);
          const auto         lifted = [&](const double Variables<double>::*variable) {
            Pack sum{};
            for (const unsigned int slot : {2 * end, 2 * end + 1})
              {
                own[slot] = slots[slot].field.q * (rate[i] + ends[end].gamma * u[i * stride].psi) +
                            slots[slot].field.f * f[i];
                sum += slots[slot].lift.*variable * (incoming[slot] - own[slot]);
              }
            return sum;
          };
          set_phi(i, u[i * stride].phi +
                       ComplexFactor(ends[end].gain) * lifted(&Variables<double>::phi));
          residual[i] += lifted(&Variables<double>::pi);
        }
      differentiate(f, slope);
      for (unsigned int i = 0; i < n; ++i)
        residual[i] += nodes[i].of_f_slope.pi * slope[i] - shift * u[i * stride].pi;
      return own;
    }

    /// The slots that a neighbour fills.
    std::vector<unsigned int> entering;

  private:
    /// The derivatives of the rate of Psi and of the flux F, and the rates per slope of Q and F.
    struct Node
    {
      double            pi_of_rate, rate_of_phi, f_of_pi, f_of_phi;
      Variables<double> of_q_slope, of_f_slope;
    };

    /// A characteristic field in terms of Q and F, and the rates per unit of its mismatch.
    struct Slot
    {
      Fluxes<double>    field;
      Variables<double> lift;
    };

    struct End
    {
      Pack   gain{};
      double gamma = 0, feedback = 0;
    };

    /// Four nodes at a time, so that their sums run side by side.
    void
    differentiate(const Pack *__restrict const values, Pack *__restrict const slopes) const
    {
      for (unsigned int next = 0; next < n; next += 4)
        {
          const std::array    rows{next, std::min(next + 1, n - 1), std::min(next + 2, n - 1),
                                std::min(next + 3, n - 1)};
          std::array<Pack, 4> sums{};
          const double       *column = unit.derivative.entries.data();
          for (unsigned int j = 0; j < n; ++j, column += n)
            unrolled<4>([&](const auto k) GSF_INLINE { sums[k] += column[rows[k]] * values[j]; });
          unrolled<4>([&](const auto k) GSF_INLINE { slopes[rows[k]] = sums[k]; });
        }
    }

    const UnitElement  &unit;
    unsigned int        n;
    ComplexFactor       shift, damped_shift, inverse;
    std::vector<Node>   nodes;
    std::array<Slot, 4> slots;
    std::array<End, 2>  ends;
    Matrix<Pack>        scratch;
  };
} // namespace gsf
