#include <gsf/physics/fields/jumps.h>

namespace gsf
{
  PointSource::PointSource(const EquatorialHarmonics &harmonics)
    : harmonic(harmonics.mode.parity() == Parity::even ? harmonics.spin(0)
                                                       : harmonics.theta_derivative())
  {
    const auto [l, m] = harmonics.mode;
    const Complex     im(0, m);
    const FieldValues all{1., 1., 1., im, im, 1., angular_eigenvalue(l) - 2 * m * m, 1., 1., im};
    for (const unsigned int i : harmonics.mode.fields())
      angular_factors[i] = all[i];
  }

  std::array<double, n_fields>
  PointSource::evolved_factors(const WorldlinePoint &point)
  {
    const double scale = -16 * pi / point.r, k = advanced_time_rate(point);
    auto factors = scaled_factors(scale, point.r, point.ur, point.energy, point.angular_momentum);
    // The differences of fields.h, with f divided out.
    factors[h2] = -scale * k * k / point.energy;
    factors[h4] *= k / point.energy;
    factors[h8] *= k / point.energy;
    return factors;
  }

  FieldState
  PointSource::jump(const WorldlinePoint &point) const
  {
    // [hbar] = 0, [hbar_x] = -16 pi f s / (1 - v^2), [hbar_t] = -v [hbar_x]
    const auto   orbital = orbital_factors(point.r, point.ur, point.energy, point.angular_momentum);
    const double v = point.velocity(), scale = harmonic / (1 - v * v);
    FieldState   jump;
    for (unsigned int i = 0; i < n_fields; ++i)
      {
        jump.d_x[i] = scale * orbital[i] * angular_factors[i];
        jump.d_t[i] = -v * jump.d_x[i];
      }
    return jump;
  }
} // namespace gsf
