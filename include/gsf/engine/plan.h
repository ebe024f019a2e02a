#pragma once

#include <gsf/engine/settings.h>
#include <gsf/solvers/planning/planner.h>

namespace gsf
{
  /// The Planner of an orbit's Settings. Its further functions describe the quadratic map, for
  /// programs that call that map's solvers themselves.
  class Plan : public Planner
  {
  public:
    /// @p map serves unless the settings name one. Throws InputError if they do not suit the orbit.
    Plan(const Settings          &settings,
         const Worldline         &worldline,
         GridMap                  map      = GridMap::quadratic,
         decltype(Aims::settling) settling = {});

    /// See pack_leader().
    static Mode
    leader(const Mode &mode)
    {
      return pack_leader(mode);
    }

    Resolution
    resolution(const Mode &mode, int level) const;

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

    const Settings &settings;
    const Domain    domain;
  };
} // namespace gsf
