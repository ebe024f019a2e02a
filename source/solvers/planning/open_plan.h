#pragma once

#include "physics/orbits/passage.h"
#include "solvers/planning/scaling_plan.h"

namespace gsf
{
  /// Everything that fixes the solution of one multipole of an open orbit, at one level.
  struct OpenRun
  {
    ScalingGrid  grid;
    ScalingSteps steps{};
    double       n_steps = 0, duration = 0;

    /// The ingoing times of the stretch that is evolved.
    double begin = 0, end = 0;

    /// It switches the source on, as a function of tau + r_p - begin - r_p(begin).
    Ramp ramp;

    /// The samples that the junk has left: their positions on the Passage, times subdivision.
    int first = 0, last = 0, subdivision = 1;
  };

  /// Chooses the start, the grid and the steps of a scattering orbit or a plunge.
  class OpenPlan
  {
  public:
    explicit OpenPlan(const Goal &goal);

    OpenRun
    run(int l, int level) const;

    /// The l_max that should meet the tolerance.
    int
    expected_l_max() const;

    const Goal   &goal;
    const Passage passage;

  private:
    /// What one multipole needs at one level.
    struct Demand
    {
      /// The level counts towards finer, also where level 0 checks a user's degree.
      int l, level;

      /// Relative to its own energy: in all, and for what it radiates far from the hole.
      double accuracy, far_accuracy;

      int  degree;
      bool needs_horizon;
    };

    Demand
    demand(int l, int level) const;

    /// The radius within which the radiation is counted.
    double
    reach(const Demand &demand) const;

    void
    choose_samples(const Demand &demand, OpenRun &run) const;
    void
    choose_start(const Demand &demand, OpenRun &run) const;
    void
    choose_grid(const Demand &demand, double r_max, ScalingGrid &grid) const;

    /// Points from the start to the end, about evenly in dtau / r.
    std::vector<WorldlinePoint>
    path(const OpenRun &run) const;

    /// About the ratio of the energies of successive l, at infinity, there while the particle is
    /// far away, and in the horizon.
    double ratio_at_infinity, ratio_far_away, ratio_at_horizon;
  };
} // namespace gsf
