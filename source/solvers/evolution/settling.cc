#include <gsf/base/dense.h>
#include <gsf/base/larger.h>
#include <gsf/solvers/evolution/settling.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// An estimate is compared with those from these fractions of the elapsed time. For a
    /// transient that falls like t^-2 or faster, twice the difference bounds what is left.
    constexpr std::array<double, 2> earlier_fractions{0.75, 0.87};
    constexpr double                safety_factor = 2;

    /// A fit of the tail reaches back to this fraction of the elapsed time.
    constexpr double       fit_fraction   = 0.4;
    constexpr unsigned int max_tail_terms = 4;

    /// Above this l the tail is below rounding when the ringing has gone.
    constexpr int max_tail_l = 6;

    /// The slowest decay among the particle, the horizon and null infinity, by Price's law.
    int
    leading_tail_power(const Mode &mode)
    {
      const int orbital_l = mode.l - (mode.parity() == Parity::even ? 2 : 1);
      return mode.m == 0 ? 2 * orbital_l + 2 : orbital_l + 2;
    }
  } // namespace

  Schedule::Schedule(const Resolution &r)
    : ramp(r.ramp)
    , n_samples(r.n_samples)
    , history_size(r.history_size)
    , sample_interval(r.sample_interval)
    , time_step(r.time_step())
    , min_time(r.min_time)
    , max_time(r.max_time)
    , travel_time(r.travel_time)
    , extrapolate_tails(r.extrapolate_tails)
  {
  }

  double
  Schedule::time(const std::size_t sample) const
  {
    return sampling != nullptr && n_samples > 1 ? sampling->time(double(sample) / n_samples)
                                                : double(sample) * sample_interval;
  }

  double
  Schedule::expected_length(const int l, const double accuracy, const double period) const
  {
    // Fits to the run lengths in timing.tsv: the first check, and for l < 4 the periods of the
    // tail.
    constexpr double ramp_centres = 1.2, delays = 1.4, tail_periods_per_digit = 2;
    const double     length = sampling != nullptr ? sampling->length() : period;
    const double     settling =
      ramp_centres * ramp.centre + delays * std::max(ramp.centre, travel_time) +
      (l < 4 ? -std::log10(accuracy) * tail_periods_per_digit * length / std::pow(l, 3) : 0);
    return std::clamp(settling + (n_samples == 1 ? 0 : length), min_time, max_time);
  }

  SettlingMonitor::SettlingMonitor(const Mode         &mode,
                                   const Worldline    &worldline,
                                   const Resolution   &resolution,
                                   const SettlingTest &test)
    : SettlingMonitor(mode, worldline, Schedule(resolution), test)
  {
  }

  SettlingMonitor::SettlingMonitor(const Mode         &mode,
                                   const Worldline    &worldline,
                                   const Schedule     &schedule,
                                   const SettlingTest &test)
    : mode(mode)
    , schedule(schedule)
    , test(test)
    , frequency(mode.m * worldline.azimuthal_frequency())
    , origin(schedule.ramp.centre)
    , patience((mode.l <= max_tail_l ? 8 : 2) *
               (schedule.sampling != nullptr ? schedule.sampling->length() : worldline.period()))
    , next_check(std::max(first_check(std::max(schedule.ramp.centre, schedule.travel_time)),
                          8 * schedule.sample_interval))
  {
  }

  double
  SettlingMonitor::first_check(const double delay)
  {
    return delay / earlier_fractions[0];
  }

  void
  SettlingMonitor::record(const Sample &sample)
  {
    samples.push_back(sample);
    if (samples.size() < schedule.n_samples)
      return;
    const double now         = time(samples.size() - 1) * (1 + 1e-12);
    const double elapsed     = time(samples.size() - schedule.n_samples) - origin;
    const bool   out_of_time = now >= schedule.max_time;
    if (!out_of_time && (elapsed < next_check || now < schedule.min_time))
      return;

    assess(elapsed);
    next_check = 1.1 * elapsed;
    if (verdict.excess < best_excess / 2)
      {
        best_excess   = verdict.excess;
        last_progress = elapsed;
      }
    const bool stalled = elapsed > patience && elapsed > 2.5 * last_progress;
    finished           = verdict.excess <= 1 || stalled || out_of_time;
  }

  void
  SettlingMonitor::assess(const double elapsed)
  {
    const double period   = time(schedule.n_samples);
    const auto   start_at = [&](const double fraction) {
      return std::size_t(std::max(0., origin + fraction * elapsed) / schedule.sample_interval);
    };

    steady.clear();
    const bool fit_tail = schedule.extrapolate_tails && mode.l <= max_tail_l;
    for (unsigned int n_terms = 0; n_terms <= (fit_tail ? max_tail_terms : 0); ++n_terms)
      {
        // No fit reaches back into the ramp.
        const auto n_periods = [&](const double fraction) {
          const double span = fraction * elapsed - std::max(fit_fraction * fraction * elapsed,
                                                            schedule.ramp.end() - origin);
          return n_terms == 0 ? 1U : 1U + static_cast<unsigned int>(std::max(0., span) / period);
        };
        if (n_periods(earlier_fractions[0]) <= n_terms)
          break;

        SteadyState latest = estimate(samples.size() - schedule.n_samples, n_periods(1), n_terms);
        Verdict     worst{{}, 0};
        for (const double fraction : earlier_fractions)
          {
            const Verdict one =
              test(mode, latest, estimate(start_at(fraction), n_periods(fraction), n_terms));
            worst.excess = larger(worst.excess, safety_factor * one.excess);
            for (unsigned int q = 0; q < quantity::count; ++q)
              worst.errors[q] = larger(worst.errors[q], safety_factor * one.errors[q]);
          }
        if (steady.empty() || worst.excess < verdict.excess)
          {
            verdict = worst;
            steady  = std::move(latest);
          }
        if (verdict.excess <= 1)
          break;
      }
  }

  SteadyState
  SettlingMonitor::estimate(const std::size_t  start,
                            const unsigned int n_periods,
                            const unsigned int n_tail_terms) const
  {
    // At one orbital phase, the samples are steady + exp(i m Omega t) sum_k c_k t^-k: the tail does
    // not turn with the particle. The taper suppresses whatever else does not.
    const std::size_t n = schedule.n_samples;
    Matrix<Complex>   constant_term(1, n_tail_terms + 1);
    constant_term(0, 0) = 1;
    const auto taper    = [&](const unsigned int k) {
      return square(std::sin(pi * (k + 1) / (n_periods + 1)));
    };

    const double first_time = schedule.sampling != nullptr
                                ? schedule.sampling->time(origin / schedule.sampling->length())
                                : origin;

    SteadyState result(n);
    for (std::size_t j = start; j < start + n; ++j)
      {
        if (n_tail_terms == 0)
          {
            result[j % n] = samples[j];
            continue;
          }
        Matrix<Complex> basis(n_periods, n_tail_terms + 1);
        for (unsigned int k = 0; k < n_periods; ++k)
          {
            const double age =
              (schedule.time(j) - first_time) / (schedule.time(j - k * n) - first_time);
            basis(k, 0)  = taper(k);
            Complex term = taper(k) * std::pow(age, leading_tail_power(mode)) *
                           phase_factor(-frequency * schedule.time(k * n));
            for (unsigned int c = 1; c <= n_tail_terms; ++c, term *= age - 1)
              basis(k, c) = term;
          }
        // Differences from the last sample keep the weights' rounding out of the result.
        const auto weights = least_squares_weights(basis, constant_term);
        Sample     correction;
        for (unsigned int k = 1; k < n_periods; ++k)
          {
            Sample difference = samples[j - k * n];
            difference.add(-1., samples[j]);
            correction.add(taper(k) * weights[k], difference);
          }
        result[j % n] = samples[j];
        result[j % n].add(1., correction);
      }
    return result;
  }

  void
  SettlingMonitor::conclude(ModeSolution &solution) const
  {
    solution.steady           = steady;
    solution.transient        = verdict.errors;
    solution.record.time_step = schedule.time_step;
    solution.record.end_time  = schedule.time(samples.size() - 1);
    if (schedule.history_size == 0)
      return;
    const std::size_t stride = (samples.size() - 1) / schedule.history_size + 1;
    for (std::size_t j = (samples.size() - 1) % stride; j < samples.size(); j += stride)
      solution.history.push_back({j, schedule.time(j), schedule.ramp(time(j)).value,
                                  samples[j].at_particle.value, samples[j].strain});
  }
} // namespace gsf
