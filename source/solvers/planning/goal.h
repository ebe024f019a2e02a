#pragma once

#include <gsf/physics/fields/puncture.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/options.h>

namespace gsf
{
  /// One more degree gains about this factor.
  inline constexpr double gain_per_level = 0.2;

  /**
   * What all solvers of one orbit aim at, and the samples that they deliver.
   *
   * Each level is finer than the one before, and two adjacent levels give a mode's value and its
   * error. If the user has set part of the discretisation, level 1 is theirs, and level 0 is a
   * finer automatic one that checks it. Nothing depends on l_max, so that saved modes stay valid
   * when it changes.
   */
  class Goal
  {
  public:
    /// @p preferred serves unless the options name a map or need the quadratic one. @p sizes are
    /// the typical ones of the results. Throws InputError.
    Goal(const SolverOptions &options,
         const Worldline     &worldline,
         GridMap              preferred,
         const Errors        &sizes);

    /// The relative accuracy that the force should reach at @p level.
    double
    accuracy_at(int level) const;

    /// The l_max that should meet the tolerance.
    int
    expected_l_max() const;

    /// The samples per period, for modes up to this @p m.
    unsigned int
    sample_count(int m, int level) const;

    /// The width of the ramp that switches the source on, in the variable of the sampling.
    double
    ramp_width(const Mode &mode, int level) const;

    /// The ramp of that width.
    Ramp
    ramp(double width, int level) const;

    const SolverOptions &options;
    const Worldline     &worldline;
    const OrbitExtent    extent;
    const Errors         sizes;

    /// Quadratic or scaling.
    const GridMap map;

    /// Whether the user has set part of the discretisation.
    const bool manual;

    /// The tolerance, but no tighter than rounding allows.
    const double accuracy;

    const std::shared_ptr<const Sampling> sampling;

    /// At equal steps in t, for TES.
    const PunctureTables punctures;

  private:
    unsigned int base_samples;
  };

  /// Runs of eight m share a resolution, and so can share a pack. This is the top of @p mode's run.
  Mode
  pack_leader(const Mode &mode);
} // namespace gsf
