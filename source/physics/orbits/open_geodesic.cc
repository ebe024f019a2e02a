#include "base/antiderivative.h"

#include <gsf/physics/orbits/open_geodesic.h>

#include <algorithm>
#include <limits>

namespace gsf
{
  namespace
  {
    constexpr double largest_speed = 0.8, largest_periastron = 1e4;
    constexpr double infinity = std::numeric_limits<double>::infinity();

    /// r, u^r and the rate of the proper time, as functions of a parameter w in which they are
    /// analytic: r = r_min cosh^2 w if the particle scatters, and r = 3 exp(-w) if it plunges.
    class RadialMotion
    {
    public:
      struct State
      {
        double r, ur, proper_rate;
      };

      RadialMotion(const ConstantsOfMotion &constants, const std::optional<OrbitalElements> &shape)
        : constants(constants)
        , energy(constants.energy())
        , shape(shape)
        , peak(constants.barrier())
      {
      }

      State
      operator()(const double w) const
      {
        const double momentum = constants.angular_momentum;
        if (shape)
          {
            // (u^r)^2 = 2 L^2 (y - y1)(y2 - y)(y3 - y), with y2 - y = y2 tanh^2 w.
            const auto [p, e] = *shape;
            const double y2 = (1 + e) / p, r = square(std::cosh(w)) / y2, slope = std::tanh(w);
            const double speed =
              momentum * std::sqrt(2 * y2 * (1 / r + (e - 1) / p) *
                                   ((p - 6 - 2 * e) / (2 * p) + y2 * slope * slope));
            return {r, slope * speed, 2 * r / speed};
          }
        const double r             = 3 * std::exp(-w);
        double       speed_squared = constants.radial_speed_squared(1 / r);
        // Around the barrier's peak the terms cancel, and their rounding would not be smooth.
        if (peak && r * *peak < 2)
          speed_squared = constants.radial_speed_squared(*peak) +
                          square(momentum * *peak * std::expm1(w - std::log(3 * *peak))) *
                            (2 / r + 4 * *peak - 1);
        return {r, -std::sqrt(speed_squared), r / std::sqrt(speed_squared)};
      }

      /// d(tau)/dw, from u^tau = k - u^r, with k = (E + u^r)/f in its form that does not cancel.
      double
      time_rate(const State &state) const
      {
        const double k =
          state.ur > 0 ? (energy + state.ur) / metric_f(state.r)
                       : (1 + square(constants.angular_momentum / state.r)) / (energy - state.ur);
        return (k - state.ur) * state.proper_rate;
      }

      const ConstantsOfMotion              constants;
      const double                         energy;
      const std::optional<OrbitalElements> shape;
      const std::optional<double>          peak;
    };

    /// Whole numbers from -39, and then @p last. At w = 39 r is 1e34, where even a parabola's phi
    /// has converged; on a plunge it is 1e17.
    std::vector<double>
    edges_up_to(const double last)
    {
      std::vector<double> edges;
      for (int w = -39; w < last; ++w)
        edges.push_back(w);
      edges.push_back(last);
      return edges;
    }

    ConstantsOfMotion
    scattering_constants(const OrbitalElements &elements)
    {
      const auto [p, e]      = elements;
      const std::string name = "The orbit p = " + to_text(p) + ", e = " + to_text(e);
      if (!(e >= 1))
        throw InputError(name + " is bound: an open one needs e >= 1.");
      if (e > 3 && !(p > 3 + e * e))
        throw InputError(
          name + " is faster than light: p must exceed 3 + e^2 = " + to_text(3 + e * e, 15) + ".");
      if (!(p > 6 + 2 * e && p - 6 - 2 * e > 0))
        throw InputError(name + " is captured: p must exceed 6 + 2e = " + to_text(6 + 2 * e, 15) +
                         ". Give a plunge by its 'Energy' and 'Angular momentum'.");
      return {(e - 1) * (e + 1) * (1 - 4 / p) / (p - 3 - e * e), p / std::sqrt(p - 3 - e * e)};
    }

    RadialMotion
    within_limits(const RadialMotion &motion)
    {
      if (motion.constants.momentum_squared < 0)
        throw InputError("An orbit that comes from infinity needs an energy of at least 1.");
      // The slack admits E = 1.6667.
      if (const double speed = std::sqrt(motion.constants.momentum_squared) / motion.energy;
          !(speed < largest_speed + 1e-4))
        throw InputError("The speed at infinity " + to_text(speed, 6) + " is past the limit of " +
                         to_text(largest_speed) + ", which is an energy of 5/3.");
      if (!(motion(0).r <= largest_periastron))
        throw InputError("The periastron " + to_text(motion(0).r, 6) + " is past the limit of " +
                         to_text(largest_periastron) + ".");
      return motion;
    }
  } // namespace

  class OpenGeodesic::Implementation
  {
  public:
    explicit Implementation(const RadialMotion &radial_motion)
      : motion(within_limits(radial_motion))

      , last(motion.shape ? 39 : std::log(3.))
      , origin(2 * std::log(motion(0).r - 2))
      , time([&](const double w) { return motion.time_rate(motion(w)); }, edges_up_to(last))
      , azimuth(
          [&](const double w) {
            const auto state = motion(w);
            return motion.constants.angular_momentum / square(state.r) * state.proper_rate;
          },
          edges_up_to(last))
    {
    }

    WorldlinePoint
    point(const double w) const
    {
      const auto state = motion(w);
      return {state.r, state.ur, azimuth(w), motion.energy, motion.constants.angular_momentum};
    }

    /// It stays at the end of its range beyond that.
    double
    parameter_at_ingoing_time(const double tau) const
    {
      return time.inverse(tau - origin);
    }

    double
    parameter_at_time(const double t) const
    {
      return find_root(
        [&](const double w) {
          const auto state = motion(w);
          if (!(state.r > 2))
            return std::pair(infinity, 1.);
          return std::pair(time(w) + (origin - 2 * std::log(state.r - 2)) - t,
                           motion.energy / metric_f(state.r) * state.proper_rate);
        },
        -39, motion.shape ? last : std::log(1.5),
        std::min(parameter_at_ingoing_time(t + origin), motion.shape ? last : 0.4));
    }

    const RadialMotion   motion;
    const double         last, origin;
    const Antiderivative time, azimuth;
  };

  OpenGeodesic::OpenGeodesic(const OrbitalElements &elements)
    : geodesic(
        std::make_shared<Implementation>(RadialMotion(scattering_constants(elements), elements)))
  {
  }

  OpenGeodesic::OpenGeodesic(const ConstantsOfMotion &constants)
    : geodesic(std::make_shared<Implementation>(RadialMotion(constants, elements_of(constants))))
  {
  }

  WorldlinePoint
  OpenGeodesic::at(const double t) const
  {
    return geodesic->point(geodesic->parameter_at_time(t));
  }

  WorldlinePoint
  OpenGeodesic::at_ingoing_time(const double tau) const
  {
    return geodesic->point(geodesic->parameter_at_ingoing_time(tau));
  }

  double
  OpenGeodesic::period() const
  {
    return infinity;
  }

  bool
  OpenGeodesic::plunges() const
  {
    return !geodesic->motion.shape;
  }

  std::optional<OrbitalElements>
  OpenGeodesic::elements() const
  {
    return geodesic->motion.shape;
  }

  double
  OpenGeodesic::speed_at_infinity() const
  {
    return std::sqrt(geodesic->motion.constants.momentum_squared) / geodesic->motion.energy;
  }

  double
  OpenGeodesic::impact_parameter() const
  {
    const auto [momentum_squared, angular_momentum] = geodesic->motion.constants;
    return momentum_squared > 0 ? angular_momentum / std::sqrt(momentum_squared) : infinity;
  }

  double
  OpenGeodesic::scattering_angle() const
  {
    return geodesic->azimuth.values.back() - geodesic->azimuth.values.front() - pi;
  }
} // namespace gsf
