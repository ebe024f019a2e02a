#pragma once

#include <cmath>

// Units: G = c = M = mu = 1.
namespace gsf
{
  /// f = 1 - 2/r
  template <typename Number>
  Number
  metric_f(const Number &r)
  {
    return 1. - 2. / r;
  }

  /// x = r + 2 ln(r/2 - 1)
  template <typename Real>
  Real
  tortoise(const Real &r)
  {
    using std::log;
    return r + 2 * log(r / 2 - 1);
  }

  /// f at the tortoise coordinate @p x. It keeps its digits near the horizon, where r does not.
  double
  metric_f_at_tortoise(double x);

  /// The inverse of tortoise().
  double
  radius_at_tortoise(double x);

  /// Of waves that circle at r = 3, with @p ell = l + 1/2.
  inline double
  light_ring_frequency(const double ell)
  {
    return ell / std::sqrt(27.);
  }
} // namespace gsf
