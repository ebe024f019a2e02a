#pragma once

#include <gsf/base/simd.h>
#include <gsf/discretization/domain.h>
#include <gsf/physics/field_equations.h>

/*
 * The first-order system and its numerical flux, point by point. The kernel, the assembled
 * matrix, the frequency-domain solver and the effective source all take them from here.
 *
 * With Psi = u, Pi = u_t, Phi = du/drho, Q = Pi + gamma Psi and F = w Phi, in the notation of
 * PointGeometry, with mobility mu and grid velocity v:
 *
 *   dPsi/dtau = Pi + v Phi
 *   dPi/dtau  = (v - 2 h mu) (Q' - gamma Phi) + mu (F' - h' Pi - terms / w)
 *   dPhi/dtau = Q' - gamma Phi + v F'
 *
 * gamma damps the reduction constraint Psi' - Phi.
 * F' is not expanded by the product rule: that would make the row at null infinity vanish for
 * static l = 2 modes.
 */
namespace gsf
{
  /// Indices into the coefficients of one node.
  namespace coefficient
  {
    enum : unsigned int
    {
      f,
      stretch,
      boost,
      mobility,
      inverse_jacobian,
      velocity,
      // v and mu times the inverse Jacobian, and v - 2 h mu:
      phi_transport,
      pi_transport,
      advection,
      // The factors of Pi and Phi in the terms that hold a derivative:
      own_pi,
      gradient_pi,
      gradient_phi,
      outgoing_pi,
      outgoing_phi,
      // One entry for each EquationTerm of the parity:
      terms,
      count = terms + term_count(Parity::even)
    };
  }

  template <typename Number>
  using NodeCoefficients = std::array<Number, coefficient::count>;

  template <Parity parity, typename Number>
  void
  compute_coefficients(const int l, const PointGeometry<Number> &g, NodeCoefficients<Number> &c)
  {
    const Number potential = -g.mobility * g.potential_factor, &y = g.inverse_radius;
    c[coefficient::f]                = g.f;
    c[coefficient::stretch]          = g.stretch;
    c[coefficient::boost]            = g.boost;
    c[coefficient::mobility]         = g.mobility;
    c[coefficient::inverse_jacobian] = g.inverse_jacobian;
    c[coefficient::velocity]         = g.velocity;
    c[coefficient::phi_transport]    = g.velocity * g.inverse_jacobian;
    c[coefficient::pi_transport]     = g.mobility * g.inverse_jacobian;
    c[coefficient::advection]        = g.velocity - 2. * g.boost * g.mobility;
    // u_t = Pi and u_x = w Phi - h Pi
    c[coefficient::own_pi]       = -g.mobility * g.boost_slope;
    c[coefficient::gradient_pi]  = -potential * g.boost;
    c[coefficient::gradient_phi] = potential * g.stretch;
    c[coefficient::outgoing_pi]  = -g.mobility * g.outgoing_factor;
    c[coefficient::outgoing_phi] = g.mobility * y * y;
    unrolled<term_count(parity)>([&](const auto k) GSF_INLINE {
      constexpr EquationTerm term = equation_terms[first_term(parity) + k];
      if constexpr (term.kind == EquationTerm::potential)
        {
          const auto p = term.polynomial(l);
          if constexpr (term.constant[1] == 0 && term.times_lambda[1] == 0)
            c[coefficient::terms + k] = potential * p[0];
          else
            c[coefficient::terms + k] = potential * (p[0] + y * (p[1] + y * p[2]));
        }
    });
  }

  /// The variables of one field.
  template <typename Number>
  struct Variables
  {
    Number psi{}, pi{}, phi{};
  };

  /// Q and F, the two quantities that are differentiated.
  template <typename Number>
  struct Fluxes
  {
    Number q{}, f{};
  };

  template <typename Coefficients, typename Number>
  Fluxes<Number>
  fluxes(const Coefficients &c, const double gamma, const Variables<Number> &u)
  {
    return {u.pi + gamma * u.psi, c[coefficient::stretch] * u.phi};
  }

  /**
   * The rates of field @p row, counted within its parity. @p u holds all fields of the node, and
   * @p slope the derivatives of this field's fluxes on the unit cell.
   */
  template <Parity parity, unsigned int row, typename Coefficients, typename Number>
  [[gnu::always_inline]] inline Variables<Number>
  volume_rates(const Coefficients      &c,
               const double             gamma,
               const Variables<Number> *u,
               const Fluxes<Number>    &slope)
  {
    const Number constraint = c[coefficient::inverse_jacobian] * slope.q - gamma * u[row].phi;

    Variables<Number> rate;
    rate.psi = u[row].pi + c[coefficient::velocity] * u[row].phi;
    rate.phi = constraint + c[coefficient::phi_transport] * slope.f;
    rate.pi  = c[coefficient::own_pi] * u[row].pi;
    unrolled<term_count(parity)>([&](const auto k) GSF_INLINE {
      constexpr EquationTerm term = equation_terms[first_term(parity) + k];
      if constexpr (term.row == first_field(parity) + row)
        {
          const Variables<Number> &other = u[term.column - first_field(parity)];
          constexpr unsigned int   of_pi = term.kind == EquationTerm::gradient
                                             ? coefficient::gradient_pi
                                             : coefficient::outgoing_pi;
          if constexpr (term.kind == EquationTerm::potential)
            rate.pi += c[coefficient::terms + k] * other.psi;
          else
            rate.pi += term.constant[0] * (c[of_pi] * other.pi + c[of_pi + 1] * other.phi);
        }
    });
    rate.pi += c[coefficient::pi_transport] * slope.f;
    rate.pi += c[coefficient::advection] * constraint;
    return rate;
  }

  /**
   * The characteristic field that moves in @p direction (+1 or -1): u_t -+ u_x, plus a multiple
   * of gamma Psi. That part lets the upwind flux impose a jump of Psi itself.
   */
  template <typename Coefficients, typename Number>
  Number
  characteristic(const double direction, const Coefficients &c, const Fluxes<Number> &flux)
  {
    return (1 + direction * c[coefficient::boost]) * flux.q - direction * flux.f;
  }

  /// The inverse of characteristic(), between the layers.
  template <typename Number>
  Fluxes<Number>
  from_characteristics(const Number &right_moving, const Number &left_moving)
  {
    return {0.5 * (left_moving + right_moving), 0.5 * (left_moving - right_moving)};
  }

  /**
   * What the characteristic field that enters an element in @p direction should gain: the
   * neighbour's trace, shifted by the prescribed @p jump (right minus left), less its own.
   */
  template <typename Coefficients, typename Number>
  Number
  upwind_mismatch(const double          direction,
                  const Coefficients   &c,
                  const Fluxes<Number> &own,
                  const Fluxes<Number> &neighbour,
                  const Fluxes<Number> &jump)
  {
    return characteristic(direction, c,
                          Fluxes<Number>{neighbour.q - own.q + direction * jump.q,
                                         neighbour.f - own.f + direction * jump.f});
  }

  /// The same for the Sommerfeld condition u_t -+ u_x = 0.
  template <typename Coefficients, typename Number>
  Number
  sommerfeld_mismatch(const double direction, const Coefficients &c, const Variables<Number> &own)
  {
    return -characteristic(direction, c, fluxes(c, 0., own));
  }

  /// The rates per unit of mismatch, at an end node whose quadrature weight is @p weight.
  template <typename Coefficients>
  Variables<double>
  upwind_lift(const double direction, const Coefficients &c, const double weight)
  {
    const double scale = 0.5 * c[coefficient::inverse_jacobian] / weight;
    const double v     = c[coefficient::velocity];
    const double speed =
      c[coefficient::mobility] * (1 + direction * c[coefficient::boost]) - direction * v;
    return {0., scale * speed, scale * (v - direction)};
  }

  /// Call @p body with the parity as a compile-time constant.
  template <typename Body>
  decltype(auto)
  with_parity(const Parity parity, const Body &body)
  {
    if (parity == Parity::even)
      return body(std::integral_constant<Parity, Parity::even>());
    return body(std::integral_constant<Parity, Parity::odd>());
  }

  /// volume_rates() for all fields of a node.
  template <Parity parity, typename Coefficients, typename Number>
  std::array<Variables<Number>, max_field_count>
  node_rates(const Coefficients                                   &c,
             const double                                          gamma,
             const std::array<Variables<Number>, max_field_count> &u,
             const std::array<Fluxes<Number>, max_field_count>    &slopes)
  {
    std::array<Variables<Number>, max_field_count> rates;
    unrolled<field_count(parity)>([&](const auto row) GSF_INLINE {
      rates[row] = volume_rates<parity, row>(c, gamma, u.data(), slopes[row]);
    });
    return rates;
  }
} // namespace gsf
