#pragma once

#include <gsf/solvers/evolution/recorder.h>
#include <gsf/solvers/options.h>

#include "discretization/scaling/scaling_grid.h"
#include "physics/orbits/clock.h"

#include <span>

namespace gsf
{
  /// Where one Sample is taken. Each time grows from sample to sample. A part whose time lies
  /// before the start, minus infinity included, is zero.
  struct SampleEvent
  {
    /// t at the particle, t - x at null infinity and t + x on the horizon.
    double time, retarded_time, advanced_time;

    /// The waves are multiplied by exp(i m phi). The field at the particle has its own phi_p.
    double phi;
  };

  /// An evolution from zero data on a ScalingGrid. It knows of no period.
  struct ScalingRun
  {
    const ScalingGrid &grid;

    /// Of the ingoing time tau. The steps are equal in its variable, from 0.
    const Clock &clock;
    double       step;

    /// The factor that switches the source on.
    std::function<double(const Clock::Reading &)> ramp;

    /// By the sample's number.
    std::function<SampleEvent(std::size_t)> event;

    /// A mode's profile is that of its last step whose number is a multiple of this; 0 for none.
    std::size_t profile_stride = 0;

    /// For the progress report.
    double expected_steps = 1;

    OperatorForm form = OperatorForm::kernel;
  };

  /**
   * Evolve a pack of modes by PPLES until each one's recorder is done, and return their profiles.
   * Throws UnstableEvolution.
   *
   * The horizon's part of a sample is zero unless the grid ends there. If the particle falls
   * through r = 2, which needs a smaller inner radius, the grid stops, the source goes, and the
   * waves run on.
   */
  std::vector<std::vector<ProfilePoint>>
  evolve_on_scaling_grid(const ScalingRun          &run,
                         std::span<const Mode>      modes,
                         std::span<Recorder *const> recorders);

  /// The nodes short of null infinity, with the particle at @p r_p. No field is filled in.
  std::vector<ProfilePoint>
  profile_nodes(const ScalingGrid &grid, double r_p);
} // namespace gsf
