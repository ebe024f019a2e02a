#include "physics/fields/hole_frame.h"

#include <gsf/physics/fields/jumps.h>

namespace gsf
{
  FieldState
  low_multipole_in_hole_frame(const Mode &mode, const WorldlinePoint &point)
  {
    FieldState average;
    average.add(0.5, PointSource(EquatorialHarmonics(mode)).jump(point));
    return average;
  }

  DistantRates
  distant_rates(const WorldlinePoint &point)
  {
    const double r = point.r;
    return {(square(point.energy) + square(point.ur)) / (point.energy * (r - 2)),
            2 * point.angular_momentum / (r * r * r)};
  }
} // namespace gsf
