#pragma once

#include <gsf/discretization/quadratic/grid.h>

#include <limits>

namespace gsf
{
  /// The factor that switches the source on: an error function, or 1 if the width is zero.
  struct Ramp
  {
    double centre = 0, width = 0;

    /// From here on the factor is 1 to rounding.
    double
    end() const
    {
      return centre + 6 * width;
    }

    TimeJet<double>
    operator()(const double t) const
    {
      if (t >= end())
        return {1., 0., 0.};
      const double z = (t - centre) / width, slope = std::exp(-z * z) / (std::sqrt(pi) * width);
      return {std::erfc(-z) / 2, slope, -2 * z / width * slope};
    }
  };

  enum class SourceKind
  {
    pples,
    tes
  };

  /// Everything that fixes the numerical solution of the modes of one l.
  struct Resolution
  {
    Grid       grid;
    SourceKind source = SourceKind::pples;

    /// The constraint damping gamma.
    double damping = 0;

    /// kappa(t) = relaxation_rate (1 - t / relaxation_time), until it reaches zero.
    double relaxation_rate = 0, relaxation_time = 0;

    Ramp ramp{};

    /// Samples per period, and the time and the number of steps between them.
    unsigned int n_samples        = 1;
    double       sample_interval  = 0;
    std::size_t  steps_per_sample = 1;

    /// The evolution stops when the mode has settled, but between these times.
    double min_time = 0, max_time = 0;

    bool         extrapolate_tails = true;
    unsigned int history_size      = 0;

    /// The relative accuracy that the force should reach.
    double accuracy = 0;

    /// What a wave takes from the particle to the farther end of the grid.
    double travel_time = 0;

    /// If not, a solver may leave the profile out.
    bool keeps_profile = true;

    /// Whether the flux assemblers take the place of the kernel.
    bool is_assembled = false;

    double
    time_step() const
    {
      return sample_interval / double(steps_per_sample);
    }
  };
} // namespace gsf
