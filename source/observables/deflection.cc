#include "observables/deflection.h"

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

namespace gsf
{
  Deflection::Deflection(const std::vector<WorldlinePoint> &points)
    : angular_momentum(points[0].angular_momentum)
  {
    namespace odeint = boost::numeric::odeint;
    const auto rates = [&](const State &state, State &rate, double) {
      const auto [u, u_slope, c, c_slope, integral] = state;
      rate = {u_slope, 1 / square(angular_momentum) - u + 3 * u * u, c_slope, (6 * u - 1) * c, c};
    };
    // The geodesic itself is known at each point. A whirl would magnify the errors of its equation.
    State state{0, 0, 1, 0, 0}, rate{};
    for (std::size_t k = 0; k < points.size(); ++k)
      {
        if (k > 0 && points[k].phi > points[k - 1].phi)
          odeint::integrate_adaptive(
            odeint::make_controlled<odeint::runge_kutta_fehlberg78<State>>(1e-14, 1e-14), rates,
            state, 0., points[k].phi - points[k - 1].phi, points[k].phi - points[k - 1].phi);
        state[0] = 1 / points[k].r;
        state[1] = -points[k].ur / angular_momentum;
        states.push_back(state);
      }
    rates(states[0], rate, 0);
    curvature = rate[1];

    // A change of E or L moves the periastron, and one of L is a source as well.
    const double u = states[0][0], per_change_of_u = -2 / states.back()[1],
                 per_start =
                   per_change_of_u * states.back()[2] / (square(angular_momentum) * curvature);
    per_energy = -per_start * points[0].energy;
    per_angular_momentum =
      per_start * angular_momentum * u * u * (1 - 2 * u) +
      per_change_of_u * 2 * response(states[0], 1)[1] / std::pow(angular_momentum, 3);
  }

  std::array<double, 2>
  Deflection::response(const State &state, const double side) const
  {
    // u' and c are the two homogeneous solutions, and their Wronskian is u'' at periastron.
    const State &end = states.back();
    return {(end[2] * side * state[1] - end[1] * state[2]) / curvature,
            (-end[2] * state[0] - end[1] * (end[4] - side * state[4])) / curvature};
  }

  std::array<double, 2>
  Deflection::weights(const std::size_t k, const double side) const
  {
    const auto [w, integral] = response(states[k], side);
    const double scale       = -1 / (square(angular_momentum) * states.back()[1]);
    return {scale * w, scale * (w * side * states[k][1] + 2 * integral / square(angular_momentum))};
  }
} // namespace gsf
