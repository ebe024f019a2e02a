#pragma once

#include "solvers/planning/goal.h"

namespace gsf
{
  /// The Resolution of each mode and level on the quadratic map, for all solvers that use that map.
  class QuadraticPlan
  {
  public:
    /// Throws InputError if the user's domain does not suit the orbit.
    explicit QuadraticPlan(const Goal &goal);

    /// Throws InputError if the grid is past a limit.
    Resolution
    resolution(const Mode &mode, int level) const;

    /// What a wave takes from the particle to the farther end of the grid.
    double
    travel_time(const Domain &ends) const;

    const Goal &goal;

    /// That of the solutions which are reported.
    const Domain domain;

  private:
    Grid
    choose_grid(const Mode &mode, int level) const;
    void
    choose_times(const Mode &mode, int level, Resolution &resolution) const;

    /// Choosing a grid takes about as long as a solve in the frequency domain.
    mutable std::mutex                                 mutex;
    mutable std::map<std::pair<Mode, int>, Resolution> resolutions;
  };

  /// The modelled CPU seconds of one pack in the time domain, and in the frequency domain.
  double
  evolution_seconds(const Mode &first, const Worldline &worldline, const Resolution &resolution);
  double
  stationary_seconds(const Mode &first, const Resolution &resolution);
} // namespace gsf
