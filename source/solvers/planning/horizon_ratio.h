#pragma once

#include <gsf/discretization/quadratic/domain.h>

namespace gsf
{
  /// The horizon's share of a flux falls like 1/r^4. Below this it is judged relative to this.
  inline constexpr double least_horizon_share = 1e-10;

  /// About the ratio of the horizon fluxes of successive l: the chance of tunnelling from the
  /// periastron to the inner turning point.
  inline double
  horizon_ratio(const OrbitExtent &orbit)
  {
    // The midpoint rule in ln(1 + sqrt(r - 2)).
    constexpr int n     = 64;
    const double  span  = std::log1p(std::sqrt(orbit.r_min - 2));
    double        depth = 0;
    for (int j = 0; j < n; ++j)
      {
        const double root = std::expm1(span * (j + 0.5) / n), r = 2 + root * root, f = metric_f(r);
        depth += std::sqrt(std::max(0., f / square(r) - square(orbit.max_angular_velocity))) / f *
                 2 * root * (1 + root) * span / n;
      }
    return std::exp(-2 * depth);
  }
} // namespace gsf
