#include <gsf/physics/fields/harmonics.h>

namespace gsf
{
  EquatorialHarmonics::EquatorialHarmonics(const Mode &mode)
    : mode(mode)
  {
    // 2 m Y_s = sqrt((l-s)(l+s+1)) Y_(s+1) + sqrt((l+s)(l-s+1)) Y_(s-1) is stable downwards from
    // Y_l = (-1)^m 2^-l sqrt((2l+1)/(4 pi) binomial(2l, l+m)).
    const auto [l, m]   = mode;
    long double current = (2 * l + 1) / (4 * std::numbers::pi_v<long double>), above = 0;
    for (int j = 1; j <= l - m; ++j)
      current *= static_cast<long double>(l + m + j) / j;
    current = alternating_sign(m) * std::ldexp(std::sqrt(current), -l);

    nonnegative_spins.assign(l + 1, 0.);
    for (int s = l; s > 0; --s)
      {
        nonnegative_spins[s]    = double(current);
        const long double below = (2 * m * current - std::sqrt((l - s) * (l + s + 1.L)) * above) /
                                  std::sqrt((l + s) * (l - s + 1.L));
        above   = current;
        current = below;
      }
    if (mode.parity() == Parity::even)
      nonnegative_spins[0] = double(current);
  }

  double
  EquatorialHarmonics::spin(const int s) const
  {
    if (std::abs(s) > mode.l)
      return 0;
    return s >= 0 ? nonnegative_spins[s]
                  : alternating_sign(mode.l + mode.m) * nonnegative_spins[-s];
  }

  double
  EquatorialHarmonics::theta_derivative() const
  {
    return mode.parity() == Parity::even ? 0. : -std::sqrt(angular_eigenvalue(mode.l)) * spin(1);
  }
} // namespace gsf
