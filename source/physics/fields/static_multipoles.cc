#include <gsf/base/dense.h>
#include <gsf/physics/fields/jumps.h>
#include <gsf/physics/fields/static_multipoles.h>

#include <Sacado_No_Kokkos.hpp>

namespace gsf
{
  namespace
  {
    using Dual = Sacado::Fad::SFad<double, 1>;

    /// The monopole solutions B (regular inside), A - B, C and D, as (h_tt/f, f h_rr, h_theta
    /// theta/r^2).
    std::array<Dual, 3>
    monopole_metric(const unsigned int solution, const Dual &r)
    {
      const Dual f = metric_f(r), r3 = r * r * r;
      const Dual p = (r + 2.) * r + 4., q = ((r - 1.) * r - 2.) * r + 12.;
      if (solution == 0)
        return {Dual(-p / r3), Dual(q / r3), Dual(f * p / (r * r))};
      if (solution == 1)
        return {Dual(p / r3 - 1.), Dual(1. - q / r3), Dual(8. / r3)};
      const Dual scale = 1. / (f * r3 * r);
      if (solution == 2)
        return {Dual(-scale), Dual((3. - 2. * r) * scale), Dual(1. / r3)};
      // The value of ln f comes from log1p, which keeps its digits far from the hole.
      Dual log_f        = std::log(f);
      log_f.val()       = std::log1p(-2 / r.val());
      const Dual k      = ((r - 5.) * r - 20. / 3) * r + 28.;
      const Dual w_rest = -(r + 4.) * r - 28. / 3 + r * p * f * log_f - 8. * std::log(r);
      return {Dual((3. * r3 + w_rest) * scale),
              Dual((k - r * q * f * log_f - 8. * (2. * r - 3.) * std::log(r)) * scale),
              Dual(-w_rest / r3)};
    }

    /// Solution 0 is the inner one; the others are the outer ones.
    FieldState
    homogeneous_solution(const int l, const unsigned int solution, const double radius)
    {
      const Dual r(1, 0, radius);
      FieldState state;
      const auto set = [&](const Field field, const Dual &value) {
        state.value[field] = value.val();
        state.d_x[field]   = metric_f(radius) * value.dx(0);
      };
      if (l == 1)
        set(h8, solution == 0 ? Dual(r * r) : Dual(1. / r));
      else
        {
          const auto [a, b, c] = monopole_metric(solution, r);
          const Dual scale     = std::sqrt(4 * pi) * r;
          set(h1, scale * metric_f(r) * (a + b));
          set(h3, 2. * scale * c);
          set(h6, scale * (a - b));
        }
      return state;
    }
  } // namespace

  std::string
  to_text(const MonopoleConvention convention)
  {
    return convention == MonopoleConvention::no_interior_mass ? "no interior mass"
                                                              : "asymptotically flat";
  }

  StaticMultipole::StaticMultipole(const int                          l,
                                   const std::vector<WorldlinePoint> &orbit,
                                   const MonopoleConvention           convention)
    : l(l)
  {
    // Variation of parameters. hbar6 follows from a Lorenz condition that holds only in the time
    // average, so it must not be matched.
    const std::vector<Field> matched = l == 0 ? std::vector{h1, h3} : std::vector{h8};
    const unsigned int       n       = matched.size();
    const PointSource        source(EquatorialHarmonics({l, 0}));
    for (const WorldlinePoint &point : orbit)
      {
        const auto orbital =
          PointSource::orbital_factors(point.r, point.ur, point.energy, point.angular_momentum);
        Matrix<Complex> wronskian(2 * n, 2 * n), jump(2 * n, 1);
        for (unsigned int j = 0; j < 2 * n; ++j)
          {
            const FieldState state = homogeneous_solution(l, j, point.r);
            for (unsigned int i = 0; i < n; ++i)
              {
                wronskian(i, j)     = (j == 0 ? -1. : 1.) * state.value[matched[i]];
                wronskian(n + i, j) = (j == 0 ? -1. : 1.) * state.d_x[matched[i]];
              }
          }
        for (unsigned int i = 0; i < n; ++i)
          jump(n + i, 0) = source.harmonic * orbital[matched[i]];
        const auto solution = solve(wronskian, jump);
        for (unsigned int j = 0; j < 2 * n; ++j)
          amplitudes[j == 0 ? 0 : 1][j] += solution(j, 0).real() / double(orbit.size());
      }

    if (l == 0)
      alpha = amplitudes[1][1] / 2;
    if (convention == MonopoleConvention::asymptotically_flat)
      for (auto &side : amplitudes)
        side[1] -= 2 * alpha;
  }

  FieldState
  StaticMultipole::evaluate(const unsigned int side, const double r) const
  {
    FieldState sum;
    for (unsigned int j = 0; j < 4; ++j)
      if (amplitudes[side][j] != 0)
        sum.add(amplitudes[side][j], homogeneous_solution(l, j, r));
    return sum;
  }
} // namespace gsf
