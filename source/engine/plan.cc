#include <gsf/engine/plan.h>

#include <gsf/observables/totals.h>

#include "observables/path_force.h"
#include "solvers/harmonics/harmonic_sum.h"

#include "solvers/planning/quadratic_plan.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Throws InputError if the Observables ask for a force that the orbit cannot have.
    bool
    needs_force(const Settings &s, const Worldline &worldline)
    {
      const auto refusal = [&](const std::string &cause) {
        return s.error({"Output/Observables"}, cause);
      };
      const bool wants_angle = std::ranges::count(s.observables, angle_observable, folded) > 0;
      if (!wants_angle && std::ranges::count(s.observables, force_observable, folded) == 0)
        return worldline.is_periodic();
      if (!s.modes.empty() || !is_geodesic(worldline))
        throw refusal("The force needs a geodesic, and all modes.");
      if (wants_angle && worldline.plunges())
        throw refusal(
          "A plunge has no scattering angle, since it never leaves. Ask for its 'force'.");
      if (wants_angle && !(worldline.at(0).energy > 1))
        throw refusal(worldline.is_periodic()
                        ? "A bound orbit has no scattering angle."
                        : "A parabola has no correction to its scattering angle: it radiates, and "
                          "so stays bound at any mass ratio. Ask for its 'force'.");
      return true;
    }
  } // namespace

  Plan::Plan(const Settings          &s,
             const Worldline         &worldline,
             const GridMap            map,
             decltype(Aims::settling) settling)
    : Planner(s,
              worldline,
              map,
              {typical_sizes(worldline), needs_force(s, worldline), std::move(settling)})
    , settings(s)
    , domain(quadratic_domain(*this))
  {
    if (!worldline.is_periodic() && s.picture)
      throw s.error({"Output/Picture"}, "The picture of the metric needs a bound orbit.");
    if (s.picture && s.picture_radius && *s.picture_radius <= extent.r_max)
      throw s.error({"Output/Picture radius"},
                    "The picture must reach beyond the orbit, which goes out to r = " +
                      to_text(extent.r_max, 4) + ".");
  }

  Resolution
  Plan::resolution(const Mode &mode, const int level) const
  {
    return quadratic_resolution(*this, mode, level);
  }

  bool
  Plan::ended_too_soon(const ModeSolution &solution) const
  {
    const double recorded = worldline.is_circular() ? 0 : worldline.period();
    return map == GridMap::quadratic && !manual && solution.record.end_time > 0 &&
           solution.record.end_time - recorded <
             SettlingMonitor::first_check(travel_time(extent, domain));
  }

  double
  Plan::expected_end_time(const int l, const Resolution &r) const
  {
    return Schedule(r).expected_length(l, r.accuracy, worldline.period());
  }

  double
  Plan::cost(const Mode &first, unsigned int, const Resolution &r) const
  {
    if (first.l < 2)
      return harmonic_sum_seconds(first, worldline.elements().value(), r.accuracy, r.n_samples);
    return settings.frequency_domain ? stationary_seconds(first, r)
                                     : evolution_seconds(first, worldline, r);
  }
} // namespace gsf
