#pragma once

#include <gsf/physics/orbits/orbit_specification.h>

#include "physics/fields/hole_frame.h"
#include "physics/orbits/forced_motion.h"

#include <boost/math/quadrature/gauss.hpp>

#include <cmath>

// The part of an open orbit that lies beyond a run's reach.
namespace gsf::self_consistent
{
  /// Far away, E and L are linear in 1/r.
  inline double
  energy_at_infinity(const WorldlinePoint &point, const Push &a)
  {
    return point.energy + point.r * a.radial / point.energy;
  }

  /// The distant observer's angle from @p point to infinity, where E and L have these values.
  inline double
  angle_to_infinity(const WorldlinePoint &point,
                    const double          energy,
                    const double          momentum,
                    const double          mass_ratio)
  {
    // In s = sqrt(r_point / r), the integrand is smooth even for E = 1.
    const auto integrand = [&](const double s) {
      WorldlinePoint there{point.r / (s * s), 0, 0, std::lerp(energy, point.energy, s * s),
                           std::lerp(momentum, point.angular_momentum, s * s)};
      there.ur = std::sqrt(
        ConstantsOfMotion{square(there.energy) - 1, there.angular_momentum}.radial_speed_squared(
          1 / there.r));
      return (there.angular_velocity() + mass_ratio * distant_rates(there).angle) * there.ut() /
             there.ur * 2 * there.r / s;
    };
    return boost::math::quadrature::gauss<double, 30>::integrate(integrand, 0., 1.);
  }
} // namespace gsf::self_consistent
