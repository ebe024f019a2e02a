#pragma once

#include <gsf/solvers/evolution/recorder.h>

#include "solvers/evolution/sampler.h"

namespace gsf
{
  /// An evolution along a trajectory that is known beforehand.
  struct Course
  {
    Trajectory trajectory;

    /// The time after so many steps.
    std::function<double(std::size_t)> time;

    /// The steps that start between these times are explicit.
    std::array<double, 2> explicit_times{-std::numeric_limits<double>::infinity(),
                                         std::numeric_limits<double>::infinity()};

    /// Where the samples are. Without it they are whole slices, so many steps apart.
    std::function<SampleEvent(std::size_t)> event{};
    std::size_t                             steps_per_sample = 1;

    /// A mode's profile is that of its last step whose number is a multiple of the stride, or with
    /// a stride of 0 that of its very last.
    bool        keeps_profile  = false;
    std::size_t profile_stride = 0;

    /// For the progress report.
    double expected_steps = 1;
  };

  /// Step until the recorder of each mode is done, and return their solutions with nothing but the
  /// mode and the profile filled in. Throws UnstableEvolution.
  std::vector<ModeSolution>
  run_course(Evolution                                     &evolution,
             const Course                                  &course,
             std::span<const Mode>                          modes,
             const std::function<Recorder &(unsigned int)> &recorder);

  /// Evolves some modes of a pack, with its step shortened so many times.
  using Attempt = std::function<std::vector<ModeSolution>(std::span<const Mode>, unsigned int)>;

  /// What one shortening leaves of a step.
  inline constexpr double shortening = 2. / 3;

  /// What evolve_with_retries() does, for any grid.
  std::vector<ModeSolution>
  with_retries(const Attempt        &attempt,
               std::span<const Mode> modes,
               unsigned int          n_retries,
               double                largest_transient,
               unsigned int          n_shortenings = 0);

  /// An automatic step is measured at a few points of the orbit only, and gets this many more
  /// tries.
  inline constexpr unsigned int automatic_retries = 2;
} // namespace gsf
