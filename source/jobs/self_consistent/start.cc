#include "jobs/self_consistent/start.h"

#include <gsf/discretization/scaling/scaling_grid.h>

#include "physics/orbits/passage.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gsf::self_consistent
{
  namespace
  {
    /// An error function is within 1e-6 of its ends this many widths from its centre.
    constexpr double widths = 3.5;

    /// The radians of its epicycles for which a quasi-circular orbit is damped. Near the last
    /// stable orbit the phase depends on them slightly, so they are the same in every run.
    constexpr double lead_in = 10;

    /// The squared frequency of epicycles about a circular orbit, in proper time, and how its
    /// radial pull grows with L.
    double
    stiffness(const double r)
    {
      return (r - 6) / (r * r * r * (r - 3));
    }

    double
    pull_per_momentum(const double r)
    {
      return 2 * std::sqrt(r - 3) / (r * r * r);
    }

    /// The radius from which the quadrupole formula takes a circular orbit to @p r within so many
    /// @p radians of its epicycles.
    double
    radius_before(double r, const double mass_ratio, const double radians)
    {
      const auto slowness = [&](const double x) {
        const double torque = 6.4 * mass_ratio * std::pow(x, -3.5) / std::sqrt(1 - 3 / x);
        return std::pow(stiffness(x), 1.5) / (pull_per_momentum(x) * torque);
      };
      constexpr int n = 20;
      for (int j = 0; j < n; ++j)
        r = root_of_rising(
          [&](const double x) { return (x - r) * slowness((x + r) / 2) - radians / n; }, r,
          mass_ratio);
      return r;
    }

    /// The rate at which the hold on a circle acts.
    double
    grip(const double r)
    {
      return 2 * std::pow(r, -1.5);
    }
  } // namespace

  Approach
  Approach::of(const std::shared_ptr<const Worldline> &geodesic, const double chi)
  {
    const bool   is_bound = geodesic->is_periodic();
    const double t        = is_bound ? geodesic->time_at_anomaly(chi) : 0;
    const double origin   = ingoing_time(t, geodesic->at(t).r);
    return {
      !is_bound                 ? from_infinity
      : geodesic->is_circular() ? quasi_circular
                                : bound,
      [=](const double tau) { return geodesic->at_ingoing_time(origin + tau); }, geodesic->at(0),
      is_bound ? geodesic->at(geodesic->period() / 2).r : std::numeric_limits<double>::infinity()};
  }

  Start::Start(const Approach &approach, const double mass_ratio, const double patience)
    : approach(approach)
  {
    if (approach.kind == Approach::from_infinity)
      {
        // What the hand-over leaves out falls like the inverse square of its radius. That grows by
        // a fixed factor from run to run, so that their difference bounds it.
        const double reach =
          12.6 * std::pow(10.5, patience - 1) * std::max(approach.closest.r, 10.);
        force.centre = root_of_rising([&](const double tau) { return reach - approach.at(tau).r; },
                                      -reach, reach);
        force.width  = -0.1 * force.centre;
        end          = force.centre + widths * force.width;

        // The source's junk falls to the hole at the advanced time of its ramp, and has to be past
        // the particle again before the force counts.
        const double first = force.centre - widths * force.width;
        // Junk of a high l lingers around a fast particle, which therefore starts much earlier.
        const double lingering = 1 + 40 * square(1 - 1 / square(approach.closest.energy));
        const double clean     = lingering * (first - approach.at(first).r);
        source.width           = -0.2 * clean;
        source.centre          = clean - (widths + patience) * source.width;
        const double lead      = source.centre - widths * source.width;
        begin = root_of_rising([&](const double tau) { return tau + approach.at(tau).r - lead; },
                               lead, -lead);
        first_point = approach.at(begin);
        return;
      }

    // A force that is switched on symmetrically gives the impulse of one that starts at tau = 0.
    force = {0, approach.at(0).r / 2};
    end   = widths * force.width;
    if (approach.kind == Approach::quasi_circular)
      {
        const double time = 1 / grip(approach.closest.r);
        release           = {-widths * time, time};
        force             = {release.centre - (4 + 4 * patience) * time, time};
        end               = 0;
      }
    const double settling = approach.kind == Approach::bound ? 120 + 2 * approach.r_max : 30;
    source.width          = 4 + approach.r_max;
    source.centre = force.centre - widths * (force.width + source.width) - patience * settling;
    begin         = source.centre - widths * source.width;
    first_point   = approach.at(begin);
    if (approach.acceleration)
      held_until = force.centre - widths * force.width;
    if (approach.kind == Approach::quasi_circular)
      first_point = GeodesicWorldline({radius_before(first_point.r, mass_ratio, lead_in), 0}).at(0);
  }

  double
  Start::ramp(const double time, const double r) const
  {
    return source(approach.kind == Approach::from_infinity ? time + r : time).value;
  }

  Start::Steering
  Start::steer(const double time, const WorldlinePoint &point, const Push &mean) const
  {
    const TimeJet<double> share = force(time);
    Push                  external;
    if (approach.acceleration && time < force.end())
      external.add(1 - share.value, approach.acceleration(time));
    if (approach.kind == Approach::quasi_circular && (time < 0 || point.r > approach.closest.r))
      external = onto_inspiral(time, point, Push().add(share.value, mean));
    // Far away E and L are linear in 1/r. So since infinity they have changed by their rates times
    // r / |dr/dtau|.
    if (approach.kind == Approach::from_infinity && share.first > 0)
      return {share.value - share.first * point.r / ScalingGrid::Motion::of(point).velocity, {}};
    return {share.value, external};
  }

  Push
  Start::onto_inspiral(const double time, const WorldlinePoint &point, const Push &mean) const
  {
    // First r is held, while L relaxes to the value at which the radial force balances the pull.
    const double imbalance = radial_pull(point.r, point.angular_momentum) + mean.radial;
    const double torque    = -imbalance / pull_per_momentum(point.r);
    const double k = grip(approach.closest.r), released = release(time).value;
    const Push   hold{-imbalance - 2 * k * point.ur - k * k * (point.r - first_point.r),
                    k * torque - mean.torque};

    // Then that torque alone damps the epicycles, critically. It vanishes on a steady drift, and
    // fades before the radius at which the run starts.
    const double s =
      std::clamp((point.r - approach.closest.r) / (first_point.r - approach.closest.r), 0., 1.);
    const Push damper{0, 2 * std::sqrt(stiffness(point.r)) * torque * s * s * (3 - 2 * s)};
    return Push().add(1 - released, hold).add(released, damper);
  }
} // namespace gsf::self_consistent
