#pragma once

#include "discretization/scaling/scaling_grid.h"
#include "solvers/planning/goal.h"

#include <span>

namespace gsf
{
  /// What the choice of a ScalingGrid needs to know.
  struct ScalingRequest
  {
    /// The grid suits this mode, and those of the same l with a smaller m.
    Mode mode;

    double r_min = 0, r_max = 0;

    /// The largest dphi/dt, and the largest dr/dtau outwards.
    double angular_velocity = 0, recession = 0;

    /// The relative accuracy of the sum over all modes at level 1, and the level.
    double accuracy = 0;
    int    level    = 1;

    /// About this mode's share of the total flux to infinity, and of that into the horizon. The
    /// grid reaches the horizon only if that flux or the field at the particle needs it.
    double share_at_infinity = 1, share_at_horizon = 1;

    /// How much more the horizon's flux counts than its share says.
    double horizon_weight = 1;
  };

  /// For a periodic orbit.
  ScalingRequest
  scaling_request(const Goal &goal, const Mode &mode, int level);

  ScalingGrid
  choose_scaling_grid(const ScalingRequest &request);

  /// The steps are equal in s, with dtau/ds = (r / reference radius)^power.
  struct ScalingSteps
  {
    double power, step;
  };

  /// The power that takes the fewest stable steps. @p path samples the orbit about evenly in
  /// dtau / r.
  ScalingSteps
  choose_steps(const ScalingGrid &grid, const Mode &mode, std::span<const WorldlinePoint> path);

  /// The longest step at r_min whose error suits the request. It only matters at tight tolerances.
  double
  accurate_step(const ScalingRequest &request);

  /// The modelled CPU seconds of one step of one pack.
  double
  seconds_per_step(const ScalingGrid &grid, Parity parity, OperatorForm form);

  /// About the ratio of the horizon fluxes of successive l, for a particle that passes @p r at the
  /// angular velocity @p omega.
  double
  horizon_ratio(double r, double omega);
} // namespace gsf
