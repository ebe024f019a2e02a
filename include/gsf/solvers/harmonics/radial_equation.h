#pragma once

#include <gsf/physics/fields/fields.h>

namespace gsf
{
  /// Row `row` of the equation holds polynomial(sigma) times this derivative of field `column`,
  /// and times i h omega if `wave` is set. Fields are counted within Mode::fields().
  struct RadialTerm
  {
    unsigned int          row, column;
    int                   derivative;
    bool                  wave;
    std::array<double, 5> polynomial{};
  };

  /**
   * The field equations for v, where u = exp(i omega (h x - t)) v, in sigma = 2/r. With h = -1
   * they have a power series on the horizon, and with h = +1 at null infinity. There, the
   * coefficient of v'' vanishes and that of v' is diagonal.
   */
  std::vector<RadialTerm>
  radial_equation(const Mode &mode, int h);

  /// The same polynomial in z, where sigma = centre + length z, times length^(2 - derivative).
  template <typename Number, typename Real>
  std::array<Number, 5>
  recentred(std::array<Number, 5> p, const int derivative, const Real &centre, const Real &length)
  {
    for (unsigned int j = 0; j + 1 < p.size(); ++j)
      for (unsigned int k = p.size() - 1; k > j; --k)
        p[k - 1] += centre * p[k];
    for (int j = 0; j < int(p.size()); ++j)
      for (int power = 0; power < j + 2 - derivative; ++power)
        p[j] *= length;
    return p;
  }
} // namespace gsf
