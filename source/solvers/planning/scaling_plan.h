#pragma once

#include <gsf/discretization/scaling/scaling_grid.h>
#include <gsf/solvers/planning/planner.h>

#include <span>

namespace gsf
{
  /// What the choice of a ScalingGrid needs to know.
  struct ScalingRequest
  {
    /// The grid suits this mode, and those of the same l with a smaller m.
    Mode mode;

    double r_min = 0, r_max = 0;

    /// The largest dphi/dt, and the largest dx/dt outwards.
    double angular_velocity = 0, recession = 0;

    /// The relative accuracy of the sum over all modes at level 1, and the level.
    double accuracy = 0;
    int    level    = 1;

    /// About this mode's share of the total flux to infinity, and of that into the horizon. The
    /// grid reaches the horizon only if that flux or the field at the particle needs it.
    double share_at_infinity = 1, share_at_horizon = 1;

    /// How much more the horizon's flux counts than its share says.
    double horizon_weight = 1;

    /// Whether the field at the particle has to give the force.
    bool for_force = true;

    /// Whether the particle crosses the horizon. r_min is then 2.
    bool plunges = false;

    /// What a passage adds; zero for a periodic orbit. Its waves need this relative accuracy at
    /// level 1. Its burst has this frequency, and has left the grid when the particle is at this
    /// radius. Its wave zone starts at this 1 - rho.
    double wave_accuracy = 0, burst_frequency = 0, burst_radius = 0, wave_zone = 0;

    /// The degree, if it is the user's; or one that has to be exceeded, to check theirs.
    std::optional<int> degree{}, checked_degree{};

    double
    accuracy_at_level() const;
  };

  /// All but what a passage adds.
  ScalingRequest
  scaling_request(const Planner &planner, const Mode &mode, int level);

  ScalingGrid
  choose_scaling_grid(const ScalingRequest &request);

} // namespace gsf
