#pragma once

#include <gsf/discretization/scaling/scaling_grid.h>

#include "jobs/self_consistent/start.h"

#include <algorithm>
#include <optional>

namespace gsf::self_consistent
{
  /// What is to be evolved, however accurately.
  struct Problem
  {
    Approach approach;
    double   mass_ratio;

    /// From the Run's origin, in tau or else in the distant observer's time.
    std::optional<double> duration{};
    bool                  is_distant_duration = false;

    /// If it is the user's.
    std::optional<int> l_max{};
  };

  /// With more multipoles, the force would not be stable.
  int
  largest_stable_l(double mass_ratio);

  /// The level that is expected to meet the @p tolerance, and the finest that the Problem allows.
  std::array<int, 2>
  level_range(const Problem &problem, double tolerance);

  /// The numerical choices of one run. Each level is finer than the last in all of them.
  struct Plan
  {
    /// A run that @p checks another takes two
    /// multipoles fewer than the user's.
    Plan(const Problem &problem, int level, bool checks = false);

    /// Roughly the time at which the run will end.
    double
    expected_end() const;

    ScalingGrid
    grid(int l) const;

    /// How many times faster than the orbit the force and the waves may change.
    double
    sharpness() const
    {
      return std::max(l_max, 7) + 0.5;
    }

    /// The longest step over which the force is extrapolated.
    double
    force_step(const WorldlinePoint &point) const;

    const Problem problem;
    const int     level;
    const Start   start;

    int l_max;

    /// See tail_weights().
    std::vector<double> weights;

    /// The largest radius for which the grids are made, and the one at which a particle that came
    /// from infinity has left again.
    double r_max, exit_radius;

    /// Of all grids, so that their slices meet null infinity together.
    double bend = 1;
  };
} // namespace gsf::self_consistent
