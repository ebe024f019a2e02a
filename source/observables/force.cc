#include <gsf/observables/force.h>

namespace gsf
{
  namespace
  {
    enum Index
    {
      t_,
      r_,
      phi_
    };

  }

  EquatorialMetric
  reconstruct_metric(const EquatorialHarmonics &harmonics,
                     const double               r,
                     const FieldValues         &fields,
                     const bool                 differentiate_basis)
  {
    const double f = metric_f(r);
    // value, which is proportional to r^a f^b, or its derivative
    const auto basis = [&](const double value, const int a, const int b) {
      return differentiate_basis ? value * (a * f + 2 * b / r) / r : value;
    };
    const int     l      = harmonics.mode.l;
    const double  scalar = harmonics.spin(0);
    const double  vector = l < 1 ? 0. : harmonics.spin(1) / std::sqrt(angular_eigenvalue(l));
    const double  tensor = l < 2 ? 0. : harmonics.spin(2) / std::sqrt(tensor_eigenvalue(l));
    const Complex i      = imaginary_unit;

    EquatorialMetric m;
    m.h[t_][t_] =
      scalar / 2 * (basis(1 / r, -1, 0) * fields[h1] + basis(f / r, -1, 1) * fields[h3]);
    m.h[r_][r_] =
      scalar / 2 *
      (basis(1 / (r * f * f), -1, -2) * fields[h1] - basis(1 / (r * f), -1, -1) * fields[h3]);
    m.h[t_][r_] = m.h[r_][t_] = scalar / 2 * basis(1 / (r * f), -1, -1) * fields[h2];
    m.h[t_][phi_] = m.h[phi_][t_] = vector / 2 * basis(1, 0, 0) * (fields[h8] + i * fields[h4]);
    m.h[r_][phi_]                 = m.h[phi_][r_] =
      vector / 2 * basis(1 / f, 0, -1) * (fields[h9] + i * fields[h5]);
    m.h[phi_][phi_] =
      basis(r, 1, 0) / 2 * (scalar * fields[h6] - tensor * (fields[h7] - i * fields[h10]));
    m.trace = scalar * basis(1 / r, -1, 0) * (fields[h6] - fields[h3]);
    return m;
  }

  LocalQuantities<Complex>
  local_quantities(const EquatorialHarmonics &harmonics,
                   const WorldlinePoint      &point,
                   const FieldState          &hbar)
  {
    const double                r = point.r, f = point.f();
    const std::array<double, 3> u{point.ut(), point.ur, point.angular_momentum / (r * r)};
    const std::array<double, 3> inverse_metric{-1 / f, f, 1 / (r * r)};

    // connection[d][a] = Gamma^a_db u^b
    const double                               g = 1 / (r * r * f);
    const std::array<std::array<double, 3>, 3> connection{{{g * u[r_], f * f * g * u[t_], 0},
                                                           {g * u[t_], -g * u[r_], u[phi_] / r},
                                                           {0, -r * f * u[phi_], u[r_] / r}}};

    const EquatorialMetric value   = reconstruct_metric(harmonics, r, hbar.value),
                           d_t     = reconstruct_metric(harmonics, r, hbar.d_t);
    const EquatorialMetric d_x     = reconstruct_metric(harmonics, r, hbar.d_x),
                           basis_x = reconstruct_metric(harmonics, r, hbar.value, true);
    const auto gradient            = [&](const auto &part) {
      return std::array<Complex, 3>{part(d_t), (part(d_x) + part(basis_x)) / f,
                                    Complex(0, harmonics.mode.m) * part(value)};
    };

    // slope[d][a] = u^b hbar_ab;d
    std::array<Complex, 3>                h_u{};
    std::array<std::array<Complex, 3>, 3> slope{};
    for (unsigned int a = 0; a < 3; ++a)
      for (unsigned int b = 0; b < 3; ++b)
        {
          h_u[a] += value.h[a][b] * u[b];
          const auto partial = gradient([&](const EquatorialMetric &m) { return m.h[a][b]; });
          for (unsigned int d = 0; d < 3; ++d)
            slope[d][a] += partial[d] * u[b] - value.h[a][b] * connection[d][b];
        }

    // The connection on the free index a is left out of slope, and comes in where it is contracted.
    const auto trace_gradient = gradient([](const EquatorialMetric &m) { return m.trace; });
    std::array<Complex, 3> covector{};
    Complex                along_u, h_uu = 0.5 * value.trace;
    for (unsigned int a = 0; a < 3; ++a)
      {
        Complex uu_gradient, transport;
        for (unsigned int b = 0; b < 3; ++b)
          {
            uu_gradient += u[b] * slope[a][b] - connection[a][b] * h_u[b];
            transport += u[b] * slope[b][a] - connection[a][b] * h_u[b];
          }
        covector[a] = 0.5 * uu_gradient - transport + 0.25 * trace_gradient[a];
        along_u += u[a] * covector[a];
        h_uu += u[a] * h_u[a];
      }

    // k^abcd projects this covector orthogonally to u.
    LocalQuantities<Complex> result;
    for (unsigned int a = 0; a < 3; ++a)
      result[a] = inverse_metric[a] * covector[a] + u[a] * along_u;
    result[3] = h_uu;
    return result;
  }
} // namespace gsf
