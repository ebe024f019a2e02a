#include "physics/orbits/forced_motion.h"

#include <gsf/base/lagrange.h>
#include <gsf/physics/fields/jumps.h>

#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

#include <algorithm>
#include <cmath>

namespace gsf
{
  namespace
  {
    WorldlinePoint
    point_of(const std::array<double, 4> &state)
    {
      const auto [r, ur, phi, momentum] = state;
      return {r, ur, phi, std::sqrt(ur * ur + metric_f(r) * (1 + square(momentum / r))), momentum};
    }
  } // namespace

  ForcedMotion::ForcedMotion(const WorldlinePoint &point, const double time)
  {
    states.fill({point.r, point.ur, point.phi, point.angular_momentum});
    for (unsigned int j = 0; j <= order; ++j)
      times[j] = time - j;
  }

  Push
  ForcedMotion::extrapolated(const double time) const
  {
    std::array<double, order> nodes{};
    std::copy(times.begin() + 1, times.end(), nodes.begin());
    const auto weights = lagrange_weights(nodes, order, time);
    Push       sum;
    for (unsigned int j = 0; j < order; ++j)
      sum.add(weights[j], accelerations[j + 1]);
    return sum;
  }

  void
  ForcedMotion::advance_to(const double time)
  {
    std::shift_right(times.begin(), times.end(), 1);
    std::shift_right(accelerations.begin(), accelerations.end(), 1);
    times[0] = time;

    const auto equations = [&](const State &state, State &rate, const double tau) {
      const WorldlinePoint point = point_of(state);
      const Push           a     = extrapolated(tau);
      rate = {point.ur, radial_pull(point.r, point.angular_momentum) + a.radial,
              point.angular_momentum / square(point.r), a.torque};
      for (double &value : rate)
        value /= advanced_time_rate(point) - point.ur;
    };
    states[1] = states[0];
    equations(states[1], rates[1], times[1]);
    boost::numeric::odeint::runge_kutta_cash_karp54<State>().do_step(equations, states[0], rates[1],
                                                                     times[1], time - times[1]);
    equations(states[0], rates[0], time);
  }

  Push
  ForcedMotion::set_acceleration(const Push &acceleration)
  {
    accelerations[0] = acceleration;
    double factor    = 1;
    for (unsigned int j = 1; j <= order; ++j)
      factor *= j / (times[0] - times[j]);
    return Push().add(factor, acceleration).add(-factor, extrapolated(times[0]));
  }

  WorldlinePoint
  ForcedMotion::at(const double time) const
  {
    // Hermite's cubic.
    const double step = times[0] - times[1], s = (time - times[1]) / step;
    State        state;
    for (unsigned int k = 0; k < state.size(); ++k)
      state[k] = std::lerp(states[1][k], states[0][k], s * s * (3 - 2 * s)) +
                 step * s * (1 - s) * ((1 - s) * rates[1][k] - s * rates[0][k]);
    return point_of(state);
  }
} // namespace gsf
