#include "inspiral/leg.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/simd.h>
#include <gsf/base/text.h>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <algorithm>
#include <bit>
#include <numeric>

#include "inspiral/osculating.h"

namespace gsf
{
  namespace
  {
    namespace odeint = boost::numeric::odeint;

    constexpr std::size_t block_size = 1024;

    /// Absolute tolerances, since t and phi grow without bound.
    struct ErrorChecker
    {
      template <typename Algebra>
      double
      error(Algebra &, const InspiralState &, const InspiralState &, InspiralState &errors, double)
        const
      {
        double largest = 0;
        for (std::size_t k = 0; k < errors.size(); ++k)
          largest =
            std::max(largest, std::isnan(errors[k]) ? 1e6 : std::abs(errors[k]) / tolerances[k]);
        return largest;
      }

      InspiralState tolerances{};
    };

    /// chi - s of the osculating equations, on the branch nearest to the node's earlier one.
    double
    chi_lead(const Node &node)
    {
      const double angle = std::atan2(node.state[unknown::chi], node.state[unknown::e]);
      return node.chi_lead + std::remainder(angle - node.chi_lead, 2 * pi);
    }

    /// Fill @p steps with a block from @p next on, or until @p stops. It takes Dormand and Prince's
    /// pair, because Fehlberg's higher one cannot see the error of the quadratures t and phi.
    template <typename Stops>
    void
    integrate_block(const Equations &equations, Node &next, std::vector<Step> &steps, Stops stops)
    {
      throw_if_interrupted();
      odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<InspiralState>, ErrorChecker>
                    stepper(ErrorChecker{equations.tolerances()});
      InspiralState rates, new_rates;
      equations(next.state, rates, next.s);
      for (steps.clear(); steps.empty() || (!stops() && steps.size() < block_size);
           rates = new_rates)
        {
          Step &step = steps.emplace_back(Step{next});
          while (stepper.try_step(std::cref(equations), step.state, rates, next.s, next.state,
                                  new_rates, next.length) == odeint::fail)
            if (!(next.length > 1e-9))
              throw std::runtime_error("The inspiral's equations cannot be integrated at t = " +
                                       to_text(step.state[unknown::time]) + ".");
          step.length   = next.s - step.s;
          next.chi_lead = chi_lead(next);
          for (int k = 1; k <= 5; ++k)
            stepper.stepper().calc_state(k * step.length / 5, step.changes[k], InspiralState{},
                                         rates, 0., next.state, new_rates, step.length);
        }
    }

    /// The polynomial through equally spaced @p values, at a @p fraction of the way through them.
    template <std::size_t n>
    InspiralState
    interpolated(const std::array<InspiralState, n> &values, const double fraction)
    {
      InspiralState sum{};
      unrolled<n>([&](const int k) GSF_INLINE {
        double weight = 1;
        unrolled<n>([&](const int j) GSF_INLINE {
          weight *= j == k ? 1 : (fraction * (n - 1) - j) * (1. / (k - j));
        });
        add(sum, weight, values[k]);
      });
      return sum;
    }

    /// The zero of a rising function between @p low and @p high, or else the nearer end, by Newton
    /// steps that stay in the bracket. @p function gives its value and roughly its slope. Returns
    /// where it was called last, and the step from there, which is at most @p resolution.
    template <typename Function>
    std::pair<double, double>
    find_zero(
      const Function &function, double s, double low, double high, double resolution = 1e-10)
    {
      resolution += 1e-15 * high;
      for (s = std::clamp(s, low, high);;)
        {
          const auto [value, slope] = function(s);
          (value < 0 ? low : high)  = s;
          const double step         = -value / slope;
          if (!(std::abs(step) > resolution && high - low > resolution))
            return {s, std::clamp(step, -resolution, resolution)};
          s = s + step > low && s + step < high && std::abs(step) < 0.9 * (high - low)
                ? s + step
                : (low + high) / 2;
        }
    }
  } // namespace

  Node
  Node::osculating(const InspiralPoint &point)
  {
    const Complex z = point.e * phase_factor(point.chi);
    return {.state    = {point.p, z.real(), z.imag(), point.time, point.phi,
                         point.observer_time - point.time},
            .chi_lead = point.chi};
  }

  Node
  Step::at(const double parameter) const
  {
    Node node{state, parameter, length, chi_lead};
    add(node.state, 1, interpolated(changes, (parameter - s) / length));
    return node;
  }

  Leg::Leg(Equations                                equations,
           const Node                              &start,
           const std::function<bool(const Node &)> &goes_on,
           const std::function<void(const Node &)> &watch)
    : equations(std::move(equations))
    , last(start)
  {
    for (bool has_ended = false; !has_ended;)
      {
        block_starts.push_back(last);
        integrate_block(this->equations, last, last_block, [&] {
          if ((has_ended = !goes_on(last)))
            {
              const Step &step   = last_block.back();
              double      inside = step.s;
              for (int halving = 0; halving < 50; ++halving)
                {
                  const double middle                          = (inside + last.s) / 2;
                  (goes_on(step.at(middle)) ? inside : last.s) = middle;
                }
              last = step.at(inside);
            }
          if (watch)
            watch(last);
          return has_ended;
        });
      }
  }

  const Step &
  Leg::Reader::find(const double value, const std::function<double(const Node &)> &key)
  {
    const auto last_up_to = [&](const auto &nodes) -> std::size_t {
      return std::ranges::upper_bound(nodes.begin() + 1, nodes.end(), value, {}, std::cref(key)) -
             nodes.begin() - 1;
    };
    const std::size_t index = last_up_to(leg.block_starts);
    if (index + 1 == leg.block_starts.size())
      return leg.last_block[last_up_to(leg.last_block)];
    auto &[kept_index, steps] = blocks[index % 2];
    if (Node next = leg.block_starts[index]; steps.empty() || kept_index != index)
      integrate_block(leg.equations, next, steps, [] { return false; });
    kept_index = index;
    return steps[last_up_to(steps)];
  }

  InspiralPoint
  Leg::Reader::at_parameter(const double s)
  {
    if (!(s >= step.s && s < step.s + step.length))
      step = find(s);
    const Equations     &equations = leg.equations;
    const Node           node      = step.at(s);
    const InspiralState &state     = node.state;
    if (equations.kind != Equations::averaged)
      {
        const auto [p, e] = equations.elements(state);
        const Complex z   = Complex(state[unknown::e], state[unknown::chi]) * phase_factor(s);
        clock_rates       = OsculatingOrbit(p, z).clock_rates();
        return {node.reading(&InspiralPoint::time),
                node.reading(&InspiralPoint::observer_time),
                p,
                e,
                s + chi_lead(node),
                state[unknown::phi]};
      }

    // The offsets are cubic through a step. Its four series stand side by side, to be summed at
    // once.
    const double length = std::min(step.length, leg.last.s - step.s);
    auto        &series = knots[step.s];
    for (int knot = series.empty() ? 0 : 4; knot < 4; ++knot)
      {
        const auto own =
          offset_series(equations.table, equations.q(), step.at(step.s + knot * length / 3).state);
        series.resize(std::max(series.size(), own.size()));
        for (std::size_t k = 0; k < own.size(); ++k)
          for (const int part : {0, 1})
            std::ranges::copy(own[k][part], &series[k][part][knot * state.size()]);
      }
    const Complex       turn     = phase_factor(s + state[unknown::chi]);
    const auto          at_knots = std::bit_cast<std::array<InspiralState, 4>>(series.at(turn));
    const InspiralState offsets  = interpolated(at_knots, length > 0 ? (s - step.s) / length : 0);
    const Complex       z(state[unknown::e] + offsets[unknown::e], offsets[unknown::chi]);
    clock_rates = OsculatingOrbit(state[unknown::p] + offsets[unknown::p], z * turn).clock_rates();
    return osculating_point(state, s, offsets);
  }

  InspiralPoint
  Leg::Reader::at_time(const Clock clock, const double time)
  {
    // Start from the last point if it is near, and extrapolate further if the times seem equally
    // spaced. Otherwise take the s at which the integrated time is right; the averaged one differs
    // from the true one by less than half a period.
    const double ahead        = (time - std::exchange(previous_time, time)) / clock_rates.real(),
                 extrapolated = std::reduce(differences.begin() + 1, differences.end());
    double guess =
      differences[0] + (std::abs(extrapolated - ahead) < 0.1 * ahead ? extrapolated : ahead);
    if (std::abs(ahead) > 0.3)
      {
        const Step  &near  = find(time, [&](const Node &node) { return node.reading(clock); });
        const double high  = near.s + near.length,
                     slope = (near.at(high).reading(clock) - near.reading(clock)) / near.length;
        guess =
          find_zero(
            [&](const double s) { return std::pair(near.at(s).reading(clock) - time, slope); },
            near.s, near.s, high)
            .first;
      }

    // The last step follows the geodesic's tangent, which is off by less than 1e-9.
    InspiralPoint point;
    const auto [s, rest] = find_zero(
      [&](const double trial) {
        point = at_parameter(trial);
        return std::pair(point.*clock - time, clock_rates.real());
      },
      guess, std::max(guess - 2 * pi, 0.), std::min(guess + 2 * pi, leg.last.s),
      1e-9 / (1e-4 + 100 * leg.equations.q()));
    point.time += rest * clock_rates.real();
    point.observer_time += rest * clock_rates.real();
    point.chi += rest;
    point.phi += rest * clock_rates.imag();
    point.*clock = time;

    double difference = s + rest;
    for (double &earlier : differences)
      {
        std::swap(earlier, difference);
        difference = earlier - difference;
      }
    return point;
  }
} // namespace gsf
