#pragma once

#include <gsf/physics/orbits/sampling.h>
#include <gsf/solvers/evolution/recorder.h>
#include <gsf/solvers/planning/resolution.h>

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

  /**
   * When an evolution is sampled and when it may stop, with the meanings of Resolution. With a
   * Sampling, all are counted in its variable, which keeps pace with t at periastron.
   */
  struct Schedule
  {
    Schedule() = default;
    explicit Schedule(const Resolution &resolution);

    /// t of a sample.
    double
    time(std::size_t sample) const;

    /// The run length that the cost models assume.
    double
    expected_length(int l, double accuracy, double period) const;

    /// The periods after which a mode is given up. The lowest l have slow tails.
    static double
    longest_run(const int l)
    {
      return l <= 4 ? 200 : 20;
    }

    Ramp            ramp{};
    unsigned int    n_samples = 1, history_size = 0;
    double          sample_interval = 0, time_step = 0, min_time = 0, max_time = 0, travel_time = 0;
    bool            extrapolate_tails = true;
    const Sampling *sampling          = nullptr;
  };

  /// A circular orbit's transient varies on the scale of its radius.
  inline double
  circular_sample_interval(const double radius)
  {
    return radius / 4;
  }

  /// The recorder of a periodic orbit: it estimates the state that a mode tends to, and is done
  /// when that has settled.
  class SettlingMonitor : public Recorder
  {
  public:
    SettlingMonitor(const Mode         &mode,
                    const Worldline    &worldline,
                    const Schedule     &schedule,
                    const SettlingTest &test);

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
    record(const Sample &sample) override;

    /// The mode has settled, has stopped improving, or has run out of time.
    bool
    done() const override
    {
      return finished;
    }

    /// Fill in the steady state, its errors and the history.
    void
    conclude(ModeSolution &solution) const;

  private:
    /// In the schedule's variable.
    double
    time(const std::size_t sample) const
    {
      return double(sample) * schedule.sample_interval;
    }

    void
    assess(double elapsed);

    /// The steady state from the period that starts at sample @p start and, if @p n_tail_terms > 0,
    /// from earlier ones.
    SteadyState
    estimate(std::size_t start, unsigned int n_periods, unsigned int n_tail_terms) const;

    const Mode          mode;
    const Schedule      schedule;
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
