#pragma once

#include <gsf/observables/mode_observer.h>

namespace gsf
{
  /// What the sums need of one mode of a periodic orbit at one level.
  struct ModeMeasurement
  {
    Contribution retarded;
    Errors       transient{};

    /// At periastron.
    Sample first_sample{};

    /// The largest |strain| and |horizon| over the period.
    std::array<double, 2> peak_amplitudes{};

    double      gauge_violation = 0, alpha = 0;
    SolveRecord record{};

    /// Zero where it was not asked for.
    Contribution puncture = Contribution();
  };
} // namespace gsf
