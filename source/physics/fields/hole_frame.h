#pragma once

#include <gsf/physics/fields/fields.h>
#include <gsf/physics/orbits/worldline.h>

// The hole's frame is the gauge in which l = 0 and 1 vanish between the hole and the particle, and
// l >= 2 is in the Lorenz gauge. The hole stays at the origin, and the motion is the relative one.
namespace gsf
{
  /// hbar of a mode with l <= 1, averaged over the two sides of the particle: half its jump. It is
  /// without the phase exp(-i m phi_p), and enters the mode sum as a solution would.
  FieldState
  low_multipole_in_hole_frame(const Mode &mode, const WorldlinePoint &point);

  /// A distant observer has dt_far = dt + q time dt and dphi_far = dphi + q angle dt, where q is
  /// the mass ratio.
  struct DistantRates
  {
    double time, angle;
  };

  DistantRates
  distant_rates(const WorldlinePoint &point);
} // namespace gsf
