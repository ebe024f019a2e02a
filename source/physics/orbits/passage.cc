#include "physics/orbits/passage.h"

#include <gsf/physics/orbits/open_geodesic.h>

#include <boost/math/tools/toms748_solve.hpp>

namespace gsf
{
  namespace
  {
    /// The slowest ringing falls by 1e-10 in energy over this time.
    constexpr double ringing_time = 130;

    /// About the frequency of the light ring over l, at which a plunge radiates.
    constexpr double plunge_frequency = 0.15;

    /// The field at the particle is kept within this many times the closest radius, and on a plunge
    /// down to the second radius.
    constexpr double field_reach = 10, last_field_radius = 2.2;
  } // namespace

  double
  root_of_rising(const std::function<double(double)> &function, const double guess, double scale)
  {
    const double direction = function(guess) < 0 ? 1 : -1;
    double       near      = guess;
    for (; direction * function(guess + direction * scale) < 0; scale *= 2)
      {
        near = guess + direction * scale;
        if (scale > 1e15)
          throw InputError("A worldline that is not periodic must come in from infinity, and go "
                           "back there or plunge.");
      }
    const double   far          = guess + direction * scale;
    std::uintmax_t n_iterations = 100;
    const auto [low, high]      = boost::math::tools::toms748_solve(
           function, std::min(near, far), std::max(near, far),
           boost::math::tools::eps_tolerance<double>(40), n_iterations);
    return (low + high) / 2;
  }

  bool
  is_geodesic(const Worldline &worldline)
  {
    return worldline.elements() || dynamic_cast<const OpenGeodesic *>(&worldline) != nullptr;
  }

  Passage::Passage(const Worldline &worldline)
    : worldline(worldline)
    , closest(worldline.at(0))
  {
    const auto time_of = [](const double tau, const double r) { return tau - 2 * std::log(r - 2); };
    const double r = closest.r, near = worldline.plunges() ? 3 * r : 2 * r;
    const double frequency =
      worldline.plunges()
        ? plunge_frequency
        : std::max(std::abs(closest.angular_velocity()), 0.5 * std::pow(r, -1.5)) * closest.energy;
    step  = 1 / (e_fold * frequency);
    start = time_of(arrival(near), near);
    steady_length =
      ((worldline.plunges() ? 0 : time_of(departure(near), near)) + ringing_time - start) / step;

    const double far = field_reach * r, last = worldline.plunges() ? last_field_radius : far;
    first_field_position = int(std::ceil(position(time_of(arrival(far), far))));
    last_field_position  = int(
      std::floor(position(time_of(worldline.plunges() ? arrival(last) : departure(last), last))));
  }

  double
  Passage::time(const double s) const
  {
    return start + step * (s + e_fold * (std::exp((s - steady_length) / e_fold - 2) -
                                         std::exp(-s / e_fold - 1)));
  }

  double
  Passage::spacing(const double s) const
  {
    return step * (1 + std::exp((s - steady_length) / e_fold - 2) + std::exp(-s / e_fold - 1));
  }

  double
  Passage::mirrored_time(const double s) const
  {
    return step * (s + 2 * e_fold * std::exp(-(steady_length + start / step) / e_fold - 2) *
                         std::sinh(s / e_fold));
  }

  double
  Passage::mirrored_spacing(const double s) const
  {
    return step *
           (1 + 2 * std::exp(-(steady_length + start / step) / e_fold - 2) * std::cosh(s / e_fold));
  }

  double
  Passage::position(const double t) const
  {
    return root_of_rising([&](const double s) { return time(s) - t; },
                          t < start ? 0 : steady_length, e_fold);
  }

  double
  Passage::crossing(const double radius, const double direction) const
  {
    return root_of_rising(
      [&](const double tau) { return direction * (worldline.at_ingoing_time(tau).r - radius); },
      2 * std::log(closest.r - 2), 0.1);
  }

  double
  Passage::arrival(const double radius) const
  {
    return crossing(radius, -1);
  }

  double
  Passage::departure(const double radius) const
  {
    return crossing(radius, 1);
  }

  double
  Passage::highest_frequency(const int l) const
  {
    return (1.3 * l + 8) / (e_fold * step);
  }
} // namespace gsf
