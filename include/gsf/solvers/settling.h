#pragma once

#include <gsf/physics/worldline.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/resolution.h>

#include <functional>

namespace gsf
{
  /// The errors that the difference of two estimates implies, and the largest over its allowance.
  struct Verdict
  {
    Errors errors{};
    double excess = std::numeric_limits<double>::infinity();
  };

  /// Compares an estimate of a mode's steady state with an earlier one.
  using SettlingTest =
    std::function<Verdict(const Mode &, const SteadyState &, const SteadyState &)>;

  /// Follows the evolution of one mode, estimates the state it tends to, and says when to stop.
  class SettlingMonitor
  {
  public:
    SettlingMonitor(const Mode         &mode,
                    const Worldline    &worldline,
                    const Resolution   &resolution,
                    const SettlingTest &test);

    /// The time after the ramp's centre from which on all the estimates that get compared start at
    /// least @p delay after it. Before a wave has arrived, they would agree that there is none.
    static double
    first_check(double delay);

    /// Add the next sample; the first is at t = 0.
    void
    record(const Sample &sample);

    /// The mode has settled, has stopped improving, or has run out of time.
    bool
    done() const
    {
      return finished;
    }

    /// Fill in the steady state, its errors and the history.
    void
    conclude(ModeSolution &solution) const;

  private:
    double
    time(const std::size_t sample) const
    {
      return double(sample) * resolution.sample_interval;
    }

    void
    assess(double elapsed);

    /// The steady state from the period that starts at sample @p start and, if @p n_tail_terms > 0,
    /// from earlier ones.
    SteadyState
    estimate(std::size_t start, unsigned int n_periods, unsigned int n_tail_terms) const;

    const Mode          mode;
    const Resolution   &resolution;
    const SettlingTest &test;

    /// m times the mean angular velocity.
    const double frequency;

    /// The time from which the transient's power law is counted.
    const double origin;

    /// A run is not judged to have stalled before this time has elapsed.
    const double patience;

    std::vector<Sample> samples;
    SteadyState         steady;
    Verdict             verdict;
    double next_check, last_progress = 0, best_excess = std::numeric_limits<double>::infinity();
    bool   finished = false;
  };
} // namespace gsf
