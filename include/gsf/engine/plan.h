#pragma once

#include <gsf/engine/settings.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/planning/resolution.h>

namespace gsf
{
  class Goal;
  class QuadraticPlan;

  /// The modes that one orbit needs, and the share of the error that each may have. The solvers
  /// plan their own grids; resolution() and what follows from it describe those of the quadratic
  /// map.
  class Plan
  {
  public:
    /// @p map serves unless the settings name one. Throws InputError if they do not suit the orbit.
    Plan(const Settings &settings, const Worldline &worldline, GridMap map = GridMap::quadratic);

    /// Runs of eight m share a resolution, and so can share a pack. This is the top of @p mode's
    /// run.
    static Mode
    leader(const Mode &mode);

    Resolution
    resolution(const Mode &mode, int level) const;

    /// The transient that one mode may keep, given its own fluxes.
    Errors
    allowance(const Mode &mode, int level, const std::array<double, 4> &own_flux) const;

    /// A model of the CPU seconds that one pack takes.
    double
    cost(const Mode &first, unsigned int n_modes, const Resolution &resolution) const;

    /// The run length that cost() assumes.
    double
    expected_end_time(int l, const Resolution &resolution) const;

    /// Whether the mode's waves may not have reached both ends of the grid yet. Checkpoints of
    /// format 1 can hold such solutions.
    bool
    ended_too_soon(const ModeSolution &solution) const;

    /// The modes to solve for one l.
    std::vector<Mode>
    modes(int l) const;

    const Settings  &settings;
    const Worldline &worldline;

    /// What the solvers aim at.
    const std::shared_ptr<const Goal>          goal;
    const std::shared_ptr<const QuadraticPlan> quadratic;

    const OrbitExtent extent;

    /// The tolerance, but no tighter than rounding allows.
    const double accuracy;

    /// Whether the user has set part of the discretisation.
    const bool manual;

    /// That of the quadratic map.
    const Domain domain;

    /// The l_max to start with.
    int first_l_max = 0;

  private:
    void
    check_combinations() const;
  };
} // namespace gsf
