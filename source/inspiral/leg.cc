#include "inspiral/leg.h"

#include <gsf/base/exceptions.h>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <algorithm>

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

    /// Dormand and Prince's pair, because the higher-order pair of Fehlberg cannot see the error of
    /// t and phi, which are quadratures.
    class Integrator
    {
    public:
      Integrator(const Equations &equations, const Step::Start &start)
        : next(start)
        , equations(equations)
        , stepper(ErrorChecker{equations.tolerances()})
      {
        equations(next.state, rates, next.s);
      }

      Step
      advance()
      {
        Step          step{next};
        InspiralState new_rates;
        while (stepper.try_step(std::cref(equations), step.start.state, rates, next.s, next.state,
                                new_rates, next.length) == odeint::fail)
          if (!(next.length > 1e-9))
            throw std::runtime_error("The inspiral's equations cannot be integrated at t = " +
                                     std::to_string(step.start.state[unknown::time]) + ".");
        const double length = step.start.length = next.s - step.start.s;
        next.chi_lead                           = equations.chi_lead(next.state, next.chi_lead);

        // The quintic through both ends, their slopes, and the dense output at 1/3 and 2/3.
        std::array<InspiralState, 2> inner;
        for (const int k : {0, 1})
          stepper.stepper().calc_state((k + 1) * length / 3, inner[k], InspiralState{}, rates, 0.,
                                       next.state, new_rates, length);
        for (std::size_t k = 0; k < rates.size(); ++k)
          {
            const double change = next.state[k] - step.start.state[k], slope = length * rates[k];
            const double cubic     = slope + length * new_rates[k] - 2 * change,
                         quadratic = change - slope - cubic;
            // What the cubic leaves is x^2 (1 - x)^2 (a + b x).
            const auto rest = [&](const int third) {
              const double x = third / 3.;
              return (inner[third - 1][k] - x * (slope + x * (quadratic + x * cubic))) * 81 / 4;
            };
            const double     b = 3 * (rest(2) - rest(1)), a = rest(1) - b / 3;
            const std::array terms{slope, quadratic + a, cubic + b - 2 * a, a - 2 * b, b};
            for (std::size_t power = 0; power < terms.size(); ++power)
              step.powers[power][k] = terms[power];
          }
        rates = new_rates;
        return step;
      }

      Step::Start next;

    private:
      const Equations &equations;
      odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<InspiralState>, ErrorChecker>
                    stepper;
      InspiralState rates{};
    };

    /// The index of the last of @p items with a key of at most @p value, or else 0.
    template <typename Item, typename Key>
    std::size_t
    last_up_to(const std::vector<Item> &items, const Key &key, const double value)
    {
      return std::ranges::upper_bound(items.begin() + 1, items.end(), value, {}, key) -
             items.begin() - 1;
    }
  } // namespace

  InspiralState
  Step::at(const double s) const
  {
    const double  x = (s - start.s) / start.length;
    InspiralState state{};
    for (std::size_t k = 0; k < state.size(); ++k)
      {
        for (std::size_t power = powers.size(); power-- > 0;)
          state[k] = x * (state[k] + powers[power][k]);
        state[k] += start.state[k];
      }
    return state;
  }

  Leg::Leg(const Equations                                  &equations,
           const Step::Start                                &start,
           const Condition                                  &goes_on,
           const std::function<void(const InspiralState &)> &watch)
    : first(start)
    , equations(equations)
  {
    for (Integrator integrator(equations, start);;)
      {
        if (last_block.size() % block_size == 0)
          {
            throw_if_interrupted();
            block_starts.push_back(integrator.next);
            last_block.clear();
          }
        const Step &step = last_block.emplace_back(integrator.advance());
        last             = integrator.next;
        const bool ends  = !(goes_on(last.state) > 0);
        if (ends)
          {
            double inside = step.start.s;
            for (int halving = 0; halving < 50; ++halving)
              {
                const double middle                              = (inside + last.s) / 2;
                (goes_on(step.at(middle)) > 0 ? inside : last.s) = middle;
              }
            last.s        = inside;
            last.state    = step.at(last.s);
            last.chi_lead = equations.chi_lead(last.state, step.start.chi_lead);
          }
        if (watch)
          watch(last.state);
        if (ends)
          return;
      }
  }

  Leg::Reader::Reader(const Leg &leg)
    : leg(leg)
  {
  }

  const Step &
  Leg::Reader::find(double (*const key)(const Step::Start &), const double value)
  {
    const std::size_t index   = last_up_to(leg.block_starts, key, value);
    const bool        is_last = index + 1 == leg.block_starts.size();
    auto &[kept_index, kept]  = recent[index % 2];
    if (!is_last && (kept.empty() || kept_index != index))
      {
        throw_if_interrupted();
        kept_index = index;
        kept.clear();
        for (Integrator integrator(leg.equations, leg.block_starts[index]);
             kept.size() < block_size;)
          kept.push_back(integrator.advance());
      }
    const std::vector<Step> &steps = is_last ? leg.last_block : kept;
    return steps[last_up_to(
      steps, [&](const Step &step) { return key(step.start); }, value)];
  }

  const Step &
  Leg::Reader::step_at(const double s)
  {
    return find([](const Step::Start &start) { return start.s; }, s);
  }
} // namespace gsf
