#include <gsf/physics/fields/jumps.h>
#include <gsf/physics/fields/puncture.h>

#include <Sacado_No_Kokkos.hpp>

namespace gsf
{
  namespace
  {
    // Nested forward mode carries two time derivatives.
    using Dual = Sacado::Fad::SFad<double, 1>;
    using Jet  = Sacado::Fad::SFad<Dual, 1>;

    enum Index
    {
      t_,
      r_,
      theta_,
      phi_
    };
    enum Component
    {
      tt,
      tr,
      rr,
      trace,
      t_plus,
      r_plus,
      q_plus
    };
    constexpr std::array<int, 7> spins{0, 0, 0, 0, 1, 1, 2};

    using Vector = std::array<Jet, 4>;
    using Tensor = std::array<Vector, 4>;

    Dual
    make_dual(const double value, const double first)
    {
      Dual dual(1, value);
      dual.fastAccessDx(0) = first;
      return dual;
    }

    Jet
    make_jet(const double value, const double first, const double second)
    {
      Jet jet(1, make_dual(value, first));
      jet.fastAccessDx(0) = make_dual(first, second);
      return jet;
    }

    /// A sum of Jets with complex constant factors.
    void
    add(TimeJet<Complex> &sum, const Complex factor, const Jet &jet)
    {
      sum.value += factor * jet.val().val();
      sum.first += factor * jet.val().dx(0);
      sum.second += factor * jet.dx(0).dx(0);
    }

    template <typename Factor>
    void
    add(TimeJet<Complex> &sum, const Factor factor, const TimeJet<Complex> &jet)
    {
      sum.value += factor * jet.value;
      sum.first += factor * jet.first;
      sum.second += factor * jet.second;
    }

    /// sum += factor * scale * jet, through the real and imaginary parts.
    void
    add(TimeJet<Complex> &sum, const Complex factor, const Jet &scale, const TimeJet<Complex> &jet)
    {
      add(sum, factor,
          Jet(scale * make_jet(jet.value.real(), jet.first.real(), jet.second.real())));
      add(sum, factor * imaginary_unit,
          Jet(scale * make_jet(jet.value.imag(), jet.first.imag(), jet.second.imag())));
    }

    /// r and u^r along the geodesic.
    std::pair<Jet, Jet>
    radial_motion(const WorldlinePoint &point)
    {
      const auto rates = [&](const Dual &r, const Dual &ur) {
        const Dual per_time = metric_f(r) / point.energy;
        const Dual pull     = (square(point.angular_momentum) * (1. - 3. / r) / r - 1.) / (r * r);
        return std::pair<Dual, Dual>(ur * per_time, pull * per_time);
      };
      const auto first = rates(point.r, point.ur);
      const auto [r_rate, ur_rate] =
        rates(make_dual(point.r, first.first.val()), make_dual(point.ur, first.second.val()));
      return {make_jet(point.r, r_rate.val(), r_rate.dx(0)),
              make_jet(point.ur, ur_rate.val(), ur_rate.dx(0))};
    }

    /**
     * hbar_ab = 4 (u_a u_b + u_a w_b + w_a u_b) / sqrt(S0 + S1) for a displacement delta, where
     * w_a = u_c Gamma^c_ad delta^d, S0 = P(delta, delta), S1 = P(delta, Gamma(delta, delta)) and
     * P = g + u u.
     */
    class LocalExpansion
    {
    public:
      explicit LocalExpansion(const WorldlinePoint &point)
      {
        const auto [radius, ur] = radial_motion(point);
        r                       = radius;
        f                       = metric_f(r);
        u = {Jet(-point.energy), Jet(ur / f), Jet(0.), Jet(point.angular_momentum)};
      }

      /**
       * At the angular distance alpha in the direction beta, on the particle's sphere,
       * hbar = a/alpha + b and d_r hbar = c/alpha^2 + d/alpha. Returns a + b and c + d: a and d
       * hold the even harmonics of beta, b and c the odd ones.
       */
      std::pair<Tensor, Tensor>
      coefficients(const double beta) const
      {
        const Vector n{Jet(0.), Jet(0.), Jet(std::cos(beta)), Jet(std::sin(beta))};
        const Vector radial{Jet(0.), Jet(1.), Jet(0.), Jet(0.)};
        const Jet    s0 = project(n, n), s0_r = 2. * project(radial, n);
        const Jet    s1 = project(n, christoffel(n, n));
        const Jet    s1_r =
          project(radial, christoffel(n, n)) + 2. * project(n, christoffel(radial, n));
        const Vector w = transport(n), w_r = transport(radial);
        const Jet    scale        = 4. / std::sqrt(s0);
        const Jet    value_factor = 1. - 0.5 * s1 / s0;
        const Jet    slope_factor = (0.75 * s0_r * s1 / s0 - 0.5 * (s0_r + s1_r)) / s0;
        const Jet    mixed_factor = -0.5 * s0_r / s0;

        Tensor value, slope;
        for (unsigned int a = 0; a < 4; ++a)
          for (unsigned int b = a; b < 4; ++b)
            {
              const Jet uu = u[a] * u[b], uw = u[a] * w[b] + w[a] * u[b];
              value[a][b] = scale * (uu * value_factor + uw);
              slope[a][b] =
                scale * (uu * slope_factor + uw * mixed_factor + u[a] * w_r[b] + w_r[a] * u[b]);
            }
        return {value, slope};
      }

    private:
      /// Gamma^c_ab x^a y^b on the equator, for y^t = 0.
      Vector
      christoffel(const Vector &x, const Vector &y) const
      {
        const Jet redshift = 1. / (r * r * f);
        return {
          Jet(redshift * x[t_] * y[r_]),
          Jet(-redshift * x[r_] * y[r_] - r * f * (x[theta_] * y[theta_] + x[phi_] * y[phi_])),
          Jet((x[r_] * y[theta_] + x[theta_] * y[r_]) / r),
          Jet((x[r_] * y[phi_] + x[phi_] * y[r_]) / r)};
      }

      Jet
      along_u(const Vector &x) const
      {
        return u[t_] * x[t_] + u[r_] * x[r_] + u[phi_] * x[phi_];
      }

      /// P(x, y) for x^t = 0.
      Jet
      project(const Vector &x, const Vector &y) const
      {
        return x[r_] * y[r_] / f + r * r * (x[theta_] * y[theta_] + x[phi_] * y[phi_]) +
               along_u(x) * along_u(y);
      }

      /// w_a
      Vector
      transport(const Vector &delta) const
      {
        Vector w;
        for (unsigned int a = 0; a < 4; ++a)
          {
            Vector unit{Jet(0.), Jet(0.), Jet(0.), Jet(0.)};
            unit[a] = 1.;
            w[a]    = along_u(christoffel(unit, delta));
          }
        return w;
      }

      Jet    r, f;
      Vector u;
    };

    std::array<TimeJet<Complex>, 7>
    spin_components(const Tensor &h)
    {
      std::array<TimeJet<Complex>, 7> c;
      add(c[tt], 1., h[t_][t_]);
      add(c[tr], 1., h[t_][r_]);
      add(c[rr], 1., h[r_][r_]);
      add(c[trace], 1., Jet(h[theta_][theta_] + h[phi_][phi_]));
      for (const auto &[component, a] : {std::pair(t_plus, t_), std::pair(r_plus, r_)})
        {
          add(c[component], 1., h[a][theta_]);
          add(c[component], imaginary_unit, h[a][phi_]);
        }
      add(c[q_plus], 1., Jet(h[theta_][theta_] - h[phi_][phi_]));
      add(c[q_plus], 2. * imaginary_unit, h[theta_][phi_]);
      return c;
    }

    /// What the amplitude k of a spin-s component gives to a mode's value and to its slope.
    std::pair<double, double>
    projection_weights(const EquatorialHarmonics &harmonics, const int s, const int k)
    {
      const double ell    = harmonics.mode.l + 0.5;
      double       weight = alternating_sign(k) * harmonics.spin(s + k), second_ell = ell;
      if (std::abs(k) <= 1)
        {
          // Only these terms act on the particle; the corrections make their sum over l exact.
          for (int j = 1; j <= std::max(s, std::abs(s + k)); ++j)
            weight *= (ell * ell - square(j - 0.5)) / (ell * ell - j * j);
          second_ell = std::sqrt(ell * ell - square(s + 0.5 * k));
        }
      if (k % 2 == 0)
        return {weight / ell, weight / ell};
      return {weight * k / (ell * second_ell), weight / k};
    }

    /// hbar_field gains constant r^r_power f^f_power times the component.
    struct Conversion
    {
      Field     field;
      Component component;
      Complex   constant;
      int       r_power, f_power;
    };

    /// The negative spins follow from the positive ones by reflection in the equator.
    std::vector<Conversion>
    conversions(const Mode &mode)
    {
      const double vector = -2 * std::sqrt(angular_eigenvalue(mode.l));
      const double tensor = std::sqrt(std::abs(tensor_eigenvalue(mode.l)));
      if (mode.parity() == Parity::odd)
        return {{h8, t_plus, {0, vector}, 0, 0},
                {h9, r_plus, {0, vector}, 0, 1},
                {h10, q_plus, {0, tensor}, -1, 0}};
      return {{h1, tt, 1., 1, 0},         {h1, rr, 1., 1, 2},     {h2, tr, 2., 1, 1},
              {h3, tt, 1., 1, -1},        {h3, rr, -1., 1, 1},    {h4, t_plus, vector, 0, 0},
              {h5, r_plus, vector, 0, 1}, {h6, trace, 1., -1, 0}, {h7, q_plus, tensor, -1, 0}};
    }

    Jet
    power(const Jet &x, const int n)
    {
      Jet result = n < 0 ? Jet(1. / x) : Jet(1.);
      for (int j = 0; j < n; ++j)
        result = Jet(result * x);
      return result;
    }
  } // namespace

  Puncture::Puncture(const WorldlinePoint &point)
    : point(point)
  {
    // Every second harmonic of (1 + (L/r)^2 sin^2 beta)^(-1/2) falls by this ratio.
    const double root  = std::sqrt(1 + square(point.angular_momentum / point.r));
    const double ratio = (root - 1) / (root + 1);
    k_max              = 6 + int(std::min(2 * std::log(1e-17) / std::log(ratio), 600.));
    value_amplitudes.resize(2 * k_max + 1);
    slope_amplitudes.resize(2 * k_max + 1);

    const int            n = 2 * k_max + 2;
    std::vector<Complex> roots(n);
    for (int j = 0; j < n; ++j)
      roots[j] = 2 * pi / n * phase_factor(2 * pi * j / n);

    const LocalExpansion expansion(point);
    for (int j = 0; j < n; ++j)
      {
        const auto [value, slope] = expansion.coefficients(2 * pi * j / n);
        const Components values = spin_components(value), slopes = spin_components(slope);
        for (int k = -k_max; k <= k_max; ++k)
          for (unsigned int c = 0; c < n_components; ++c)
            {
              add(value_amplitudes[k + k_max][c], roots[(k + n) * j % n], values[c]);
              add(slope_amplitudes[k + k_max][c], roots[(k + n) * j % n], slopes[c]);
            }
      }
  }

  ModePuncture
  Puncture::mode(const EquatorialHarmonics &harmonics) const
  {
    const int  l = harmonics.mode.l;
    Components value, slope;
    for (int s = 0; s <= std::min(l, 2); ++s)
      for (int k = std::max(-k_max, -l - s); k <= std::min(k_max, l - s); ++k)
        {
          const auto [value_weight, slope_weight] = projection_weights(harmonics, s, k);
          for (unsigned int c = 0; c < n_components; ++c)
            if (spins[c] == s)
              {
                add(value[c], value_weight, value_amplitudes[k + k_max][c]);
                add(slope[c], slope_weight, slope_amplitudes[k + k_max][c]);
              }
        }

    const auto [r, ur]                       = radial_motion(point);
    const Jet                              f = metric_f(r);
    std::array<TimeJet<Complex>, n_fields> a, b;
    for (const auto &[field, component, constant, r_power, f_power] : conversions(harmonics.mode))
      {
        const Jet scale   = power(r, r_power) * power(f, f_power);
        const Jet scale_r = scale * (double(r_power) + 2. * f_power / (r * f)) / r;
        add(a[field], constant, scale, value[component]);
        add(b[field], constant, scale, slope[component]);
        add(b[field], constant, scale_r, value[component]);
      }

    // C is half the jump of d_r hbar.
    const PointSource source(harmonics);
    const auto orbital = PointSource::orbital_factors(r, ur, point.energy, point.angular_momentum);
    const Jet  kink_scale = 0.5 * source.harmonic / (f * (1. - ur * ur / square(point.energy)));

    ModePuncture result;
    const auto   store = [](TimeJet<FieldValues> &to, const unsigned int i,
                          const TimeJet<Complex> &from) {
      to.value[i]  = from.value;
      to.first[i]  = from.first;
      to.second[i] = from.second;
    };
    for (const unsigned int i : harmonics.mode.fields())
      for (unsigned int side = 0; side < 2; ++side)
        {
          TimeJet<Complex> side_slope = b[i], offset = a[i];
          add(side_slope, (side == 0 ? -1. : 1.) * source.angular_factors[i],
              Jet(kink_scale * orbital[i]));
          add(offset, -1., r, side_slope);
          store(result.slope[side], i, side_slope);
          store(result.offset[side], i, offset);
        }
    return result;
  }

  FieldState
  ModePuncture::at_particle(const int m, const WorldlinePoint &point) const
  {
    const Complex rotation(0, -m * point.angular_velocity());
    FieldState    state;
    for (unsigned int side = 0; side < 2; ++side)
      for (unsigned int i = 0; i < n_fields; ++i)
        {
          const Complex value = offset[side].value[i] + point.r * slope[side].value[i];
          state.value[i] += 0.5 * value;
          state.d_t[i] +=
            0.5 * (offset[side].first[i] + point.r * slope[side].first[i] + rotation * value);
          state.d_x[i] += 0.5 * point.f() * slope[side].value[i];
        }
    return state;
  }

  const std::vector<Puncture> &
  PunctureTables::sample(const unsigned int n) const
  {
    const std::scoped_lock lock(mutex);
    std::vector<Puncture> &table = tables[n];
    if (table.empty())
      for (const WorldlinePoint &point : sampling->table(n).points)
        table.emplace_back(point);
    return table;
  }
} // namespace gsf
