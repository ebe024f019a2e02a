#include "inspiral/sampler.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The zero of a rising function between @p low and @p high, or else the nearer end, by Newton
    /// steps that stay in the bracket. @p function gives its value and roughly its slope, and is
    /// called last at the result.
    template <typename Function>
    double
    find_zero(const Function &function, double s, double low, double high)
    {
      const double resolution = 1e-10 + 1e-15 * high;
      for (s = std::clamp(s, low, high);;)
        {
          const auto [value, slope] = function(s);
          (value < 0 ? low : high)  = s;
          const double step         = -value / slope;
          if (!(std::abs(step) > resolution && high - low > resolution))
            return s;
          s = s + step > low && s + step < high && std::abs(step) < 0.9 * (high - low)
                ? s + step
                : (low + high) / 2;
        }
    }

    double
    time_rate(const InspiralPoint &point)
    {
      return OsculatingOrbit(point.p, point.e * phase_factor(point.chi)).clock_rates().real();
    }

    template <bool of_observer>
    double
    reading(const Step::Start &start)
    {
      return start.state[unknown::time] + (of_observer ? start.state[unknown::lead] : 0);
    }
  } // namespace

  Sampler::Sampler(const Leg &leg)
    : leg(leg)
    , reader(leg)
  {
  }

  InspiralPoint
  Sampler::at_time(const Clock clock, const double time)
  {
    // Start from the last point if it is near. Otherwise take the s at which the integrated time is
    // right; the averaged one differs from the true one by less than half a period.
    const double ahead = previous ? (time - (*previous).*clock) / time_rate(*previous) : pi;
    double       guess = previous_s + ahead;
    if (std::abs(ahead) > 0.3)
      {
        const auto   key  = clock == &InspiralPoint::time ? reading<false> : reading<true>;
        const Step  &step = reader.find(key, time);
        const double low = step.start.s, high = low + step.start.length,
                     slope = (key({step.at(high)}) - key(step.start)) / step.start.length;
        guess =
          find_zero([&](const double s) { return std::pair(key({step.at(s)}) - time, slope); }, low,
                    low, high);
      }
    previous_s = find_zero(
      [&](const double s) {
        const InspiralPoint &point = previous.emplace(at_parameter(s));
        return std::pair(point.*clock - time, time_rate(point));
      },
      guess, std::max(guess - 2 * pi, leg.first.s), std::min(guess + 2 * pi, leg.last.s));
    InspiralPoint point = previous.value_or(InspiralPoint());
    point.*clock        = time;
    return point;
  }

  OsculatingSampler::OsculatingSampler(const OsculatingEquations &equations, const Leg &leg)
    : Sampler(leg)
    , equations(equations)
  {
  }

  InspiralPoint
  OsculatingSampler::at_parameter(const double s)
  {
    const Step &step = reader.step_at(s);
    return equations.point_of(step.at(s), s, step.start.chi_lead);
  }

  AveragedSampler::AveragedSampler(const AveragedEquations &equations, const Leg &leg)
    : Sampler(leg)
    , equations(equations)
  {
  }

  InspiralPoint
  AveragedSampler::at_parameter(const double s)
  {
    const Step  &step    = reader.step_at(s);
    const double spacing = std::min(step.start.length, leg.last.s - step.start.s) / (n_knots - 1);
    if (!knots.contains(step.start.s))
      {
        if (knots.size() > 2)
          knots.erase(knots.begin()->first < step.start.s ? knots.begin() : std::prev(knots.end()));
        auto &added = knots[step.start.s];
        for (int k = 0; k < n_knots; ++k)
          added[k] = equations.surroundings(step.at(step.start.s + k * spacing));
      }

    const InspiralState state  = step.at(s);
    const Complex       turn   = phase_factor(s + state[unknown::chi]);
    const double        x      = spacing > 0 ? (s - step.start.s) / spacing : 0;
    const auto         &around = knots.at(step.start.s);
    Offsets             offsets;
    double              alpha = 0;
    for (int k = 0; k < n_knots; ++k)
      {
        double weight = 1;
        for (int j = 0; j < n_knots; ++j)
          weight *= j == k ? 1 : (x - j) / (k - j);
        offsets.add(weight, around[k].offsets.at(turn));
        alpha += weight * around[k].alpha;
      }
    return equations.point_of(state, s, offsets, alpha);
  }
} // namespace gsf
