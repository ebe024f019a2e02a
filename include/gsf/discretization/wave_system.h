#pragma once

#include <gsf/base/simd.h>
#include <gsf/discretization/quadratic/domain.h>
#include <gsf/physics/fields/field_equations.h>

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
 *
 * Where the slice moves too, Pi is replaced by P = (u_t + h u_x) / w, and rho is fixed to the grid.
 * In this flux form Q = A + gamma Psi and F = B, with A = a P + b Phi and B = a Phi + b P:
 *
 *   dPsi/dtau = A
 *   dP/dtau   = F' - N terms / w
 *   dPhi/dtau = Q' - gamma Phi
 *
 * These are the equations above with h = v = 0 and mu = 1, so the terms, the characteristic fields
 * and the upwind flux are the same. FluxGeometry gives a, b and the lapse N.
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
      // a and b of the flux form:
      flux_diagonal,
      flux_cross,
      // One entry for each EquationTerm of the parity:
      terms,
      count = terms + term_count(Parity::even)
    };
  }

  template <typename Number>
  using NodeCoefficients = std::array<Number, coefficient::count>;

  /// Marks coefficients as those of the flux form, so that the compiler can drop what vanishes.
  template <typename Coefficients>
  struct InFluxForm : Coefficients
  {
  };

  template <typename Coefficients>
  inline constexpr bool in_flux_form = false;

  template <typename Coefficients>
  inline constexpr bool in_flux_form<InFluxForm<Coefficients>> = true;

  /// The background at one point in the flux form, where rho spans the unit cell.
  template <typename Number>
  struct FluxGeometry
  {
    Number inverse_radius{};
    Number boost{};            ///< h = dt/dx on the slice
    Number mobility{};         ///< w / (1 - h^2)
    Number lapse{};            ///< N = dt/dtau - h dx/dtau
    Number velocity{};         ///< w dx/dtau
    Number potential_factor{}; ///< f / (r^2 w)
    Number outgoing_factor{};  ///< 1 / (r^2 (1 - h))
  };

  /// The terms without a derivative. @p potential is the factor of their polynomials in @p y = 1/r.
  template <Parity parity, typename Number>
  [[gnu::always_inline]] inline void
  compute_potential_terms(const int                 l,
                          const Number             &potential,
                          const Number             &y,
                          NodeCoefficients<Number> &c)
  {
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

  template <Parity parity, typename Number>
  [[gnu::always_inline]] inline void
  compute_coefficients(const int l, const FluxGeometry<Number> &g, NodeCoefficients<Number> &c)
  {
    const Number potential = -g.lapse * g.potential_factor, zero{};
    c[coefficient::boost] = c[coefficient::velocity] = zero;
    c[coefficient::mobility] = c[coefficient::inverse_jacobian] = zero + 1.;
    c[coefficient::flux_diagonal]                               = g.lapse * g.mobility;
    c[coefficient::flux_cross] = g.velocity - g.boost * c[coefficient::flux_diagonal];
    // u_t = mu (P - h Phi) and u_x = mu (Phi - h P)
    c[coefficient::gradient_phi] = potential * g.mobility;
    c[coefficient::gradient_pi]  = -g.boost * c[coefficient::gradient_phi];
    c[coefficient::outgoing_phi] = g.lapse * g.outgoing_factor;
    c[coefficient::outgoing_pi]  = -c[coefficient::outgoing_phi];
    compute_potential_terms<parity>(l, potential, g.inverse_radius, c);
  }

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
    compute_potential_terms<parity>(l, potential, y, c);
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
  [[gnu::always_inline]] inline Fluxes<Number>
  fluxes(const Coefficients &c, const double gamma, const Variables<Number> &u)
  {
    if constexpr (in_flux_form<Coefficients>)
      {
        const double a = c[coefficient::flux_diagonal], b = c[coefficient::flux_cross];
        return {gamma * u.psi + a * u.pi + b * u.phi, a * u.phi + b * u.pi};
      }
    else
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
    Variables<Number> rate;
    if constexpr (in_flux_form<Coefficients>)
      rate = {c[coefficient::flux_diagonal] * u[row].pi + c[coefficient::flux_cross] * u[row].phi,
              slope.f, slope.q - gamma * u[row].phi};
    else
      {
        const Number constraint = c[coefficient::inverse_jacobian] * slope.q - gamma * u[row].phi;
        rate.psi                = u[row].pi + c[coefficient::velocity] * u[row].phi;
        rate.phi                = constraint + c[coefficient::phi_transport] * slope.f;
        rate.pi = c[coefficient::own_pi] * u[row].pi + c[coefficient::pi_transport] * slope.f +
                  c[coefficient::advection] * constraint;
      }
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

  /// Whether the characteristic field that moves in the direction @p moving enters an element
  /// through the face from which @p direction points into it. In the flux form the fields move at
  /// -b +- a, and an edge that outruns light lets in both or neither.
  template <typename Coefficients>
  [[gnu::always_inline]] inline bool
  enters(const double direction, const double moving, const Coefficients &c)
  {
    if constexpr (in_flux_form<Coefficients>)
      return direction * (moving * c[coefficient::flux_diagonal] - c[coefficient::flux_cross]) > 0;
    else
      return direction == moving;
  }

  /**
   * The numerical flux: what a face adds to the rates at the end node of an element. @p direction
   * points from the face into the element, and the other arguments are those of upwind_mismatch().
   */
  template <typename Coefficients, typename Number>
  [[gnu::always_inline]] inline Variables<Number>
  face_rates(const double          direction,
             const Coefficients   &c,
             const double          weight,
             const Fluxes<Number> &own,
             const Fluxes<Number> &neighbour,
             const Fluxes<Number> &jump)
  {
    const Variables<double> lift  = upwind_lift(direction, c, weight);
    Number                  along = upwind_mismatch(direction, c, own, neighbour, jump), against{};
    if constexpr (in_flux_form<Coefficients>)
      {
        if (!enters(direction, direction, c))
          along = Number{};
        if (enters(direction, -direction, c))
          against =
            upwind_mismatch(-direction, c, own, neighbour, Fluxes<Number>{-jump.q, -jump.f});
        return {Number{}, lift.pi * (along - against), lift.phi * (along + against)};
      }
    return {Number{}, lift.pi * along, lift.phi * along};
  }

  /// The same for the Sommerfeld condition, at an end short of the horizon or of null infinity.
  template <typename Coefficients, typename Number>
  Variables<Number>
  boundary_rates(const double             direction,
                 const Coefficients      &c,
                 const double             weight,
                 const Variables<Number> &own)
  {
    return face_rates<Coefficients, Number>(direction, c, weight, fluxes(c, 0., own), {}, {});
  }

  /**
   * Psi, Q - gamma Psi and F at the particle, averaged over its sides: u, u_t and u_x, or u, A and
   * B in the flux form. The upwind values converge at twice the order of the nodal ones. Psi has
   * none, so @p probe integrates one from them, at the probe_rate().
   */
  template <typename Coefficients, typename Number>
  [[gnu::always_inline]] inline Variables<Number>
  particle_trace(const Coefficients   &c,
                 const double          gamma,
                 const Number         &probe,
                 const Fluxes<Number> &left,
                 const Fluxes<Number> &right,
                 const Fluxes<Number> &jump)
  {
    const auto upwind =
      from_characteristics(characteristic(+1, c, left) + 0.5 * characteristic(+1, c, jump),
                           characteristic(-1, c, right) - 0.5 * characteristic(-1, c, jump));
    return {probe, upwind.q - gamma * probe, upwind.f};
  }

  template <typename Coefficients, typename Number>
  [[gnu::always_inline]] inline Number
  probe_rate(const Coefficients &c, const Variables<Number> &trace)
  {
    return trace.pi + c[coefficient::velocity] * trace.phi;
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
