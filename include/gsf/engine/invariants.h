#pragma once

#include <gsf/observables/results.h>

namespace gsf
{
  /**
   * rho(x) in (Omega_r / Omega_phi)^2 = 1 - 6 x + (mu/M) rho, for a nearly circular orbit with
   * x = ((M + mu) Omega_phi)^(2/3), from the conservative force (Barack, Damour and Sago,
   * arXiv:1008.0935).
   *
   * @p tolerance is relative. On a wide orbit rho is 14 x^2 of terms near 1, and the error shows
   * what was reached. Throws InputError unless 1e-4 <= x <= 1/6. It takes seconds, on all cores.
   */
  Estimate
  periastron_advance(double x, double tolerance = 1e-4);

  /// C in (M + mu) Omega_phi = 6^(-3/2) (1 + (mu/M) C), at the innermost stable circular orbit.
  Estimate
  isco_shift(double tolerance = 1e-4);
} // namespace gsf
