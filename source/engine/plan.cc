#include <gsf/engine/plan.h>
#include <gsf/observables/totals.h>
#include <gsf/solvers/evolution/settling.h>

#include "solvers/harmonics/harmonic_sum.h"
#include "solvers/planning/open_plan.h"
#include "solvers/planning/quadratic_plan.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Some thirty modes add their transients, which should stay under the tolerance together.
    constexpr double transient_share = 0.03;

    /// What rounding leaves in a mode's force, relative to the terms that it is made of.
    constexpr double rounding_floor = 3e-15;

    /// About the weight that the tail fit gives a multipole, which reaches 300 for the last ones.
    double
    amplification(const int l)
    {
      return std::min(300., std::pow(1 + l / 2., 3));
    }

    int
    expected_l_max(const Goal &goal)
    {
      return goal.worldline.is_periodic() ? goal.expected_l_max() : OpenPlan(goal).expected_l_max();
    }
  } // namespace

  Plan::Plan(const Settings &settings, const Worldline &worldline, const GridMap map)
    : settings(settings)
    , worldline(worldline)
    , goal(std::make_shared<Goal>(settings, worldline, map, typical_sizes(worldline)))
    , quadratic(std::make_shared<QuadraticPlan>(*goal))
    , extent(goal->extent)
    , accuracy(goal->accuracy)
    , manual(goal->manual)
    , domain(quadratic->domain)
    , first_l_max(settings.modes.empty() ? settings.maximum_l.value_or(expected_l_max(*goal))
                                         : std::ranges::max(settings.modes).l)
  {
    check_combinations();
  }

  void
  Plan::check_combinations() const
  {
    const Settings &s = settings;
    if (!s.modes.empty() && s.maximum_l && std::ranges::max(s.modes).l > *s.maximum_l)
      throw s.error({"Method/Modes"},
                    "A listed mode is past Maximum l = " + std::to_string(*s.maximum_l) + ".");
    if (worldline.is_periodic() && !worldline.elements() &&
        (s.modes.empty() || std::ranges::min(s.modes).l < 2 || s.source == SourceKind::tes))
      throw s.error({"Orbit/Worldline"}, "A worldline that is not a geodesic has no self-force: it "
                                         "takes PPLES, and a list of Modes with l >= 2.");
    if (!worldline.is_periodic() && !s.modes.empty() && std::ranges::min(s.modes).l < 2)
      throw s.error({"Method/Modes"}, "An orbit that is not periodic takes l >= 2 only: below, "
                                      "the Lorenz gauge has modes that grow in time.");
    if (!worldline.is_periodic() && s.picture)
      throw s.error({"Output/Picture"}, "The picture of the metric needs a bound orbit.");
    if (s.picture && s.picture_radius && *s.picture_radius <= extent.r_max)
      throw s.error({"Output/Picture radius"},
                    "The picture must reach beyond the orbit, which goes out to r = " +
                      to_text(extent.r_max, 4) + ".");
  }

  std::vector<Mode>
  Plan::modes(const int l) const
  {
    std::vector<Mode> list;
    for (int m = l; m >= 0 && (l >= 2 || worldline.is_periodic()); --m)
      if (settings.modes.empty() || std::ranges::count(settings.modes, Mode{l, m}) > 0)
        list.push_back({l, m});
    return list;
  }

  Errors
  Plan::allowance(const Mode &mode, const int level, const std::array<double, 4> &own_flux) const
  {
    const Errors &sizes  = goal->sizes;
    const bool    listed = !settings.modes.empty(), circular = worldline.is_circular();
    const double  share = transient_share * goal->accuracy_at(level);
    Errors        allowed{};
    for (unsigned int q = 0; q < quantity::count; ++q)
      allowed[q] = share * sizes[q];

    // The horizon takes at least 1/r_min^4 of the flux. The quadratic map keeps the stricter
    // allowance of earlier results.
    if (goal->map == GridMap::scaling)
      for (const unsigned int q : {quantity::energy_horizon, quantity::angular_momentum_horizon})
        allowed[q] *= std::pow(1 + extent.eccentricity(), 4);

    for (unsigned int q = 0; q <= quantity::h_uu; ++q)
      {
        // On a circular orbit F^t and F^phi are dissipative, and so not fitted.
        if (!circular || q == quantity::force_r || q == quantity::h_uu)
          allowed[q] /= amplification(mode.l);
        if (listed)
          allowed[q] = std::numeric_limits<double>::infinity();
      }
    if (!circular && !listed)
      {
        // The balance of the mean losses.
        allowed[quantity::force_t] =
          std::min(allowed[quantity::force_t], share * sizes[quantity::energy_infinity]);
        allowed[quantity::force_phi] =
          std::min(allowed[quantity::force_phi],
                   share * sizes[quantity::angular_momentum_infinity] / square(extent.r_min));
      }
    for (unsigned int k = 0; k < own_flux.size(); ++k)
      {
        double &flux = allowed[quantity::energy_infinity + k];
        flux         = listed ? std::max(smallest_flux_share * flux, share * std::abs(own_flux[k]))
                       : circular ? flux
                                  : flux / 10;
      }
    if (!listed)
      allowed[quantity::fields] = std::numeric_limits<double>::infinity();

    // Rounding sets a floor.
    const double     r = extent.r_min;
    const std::array term_sizes{std::pow(r, -2.5), 1 / (r * r), std::pow(r, -3), 1 / r};
    for (unsigned int q = 0; q < term_sizes.size(); ++q)
      allowed[q] = std::max(allowed[q], rounding_floor * term_sizes[q]);
    return allowed;
  }

  Mode
  Plan::leader(const Mode &mode)
  {
    return pack_leader(mode);
  }

  Resolution
  Plan::resolution(const Mode &mode, const int level) const
  {
    return quadratic->resolution(mode, level);
  }

  bool
  Plan::ended_too_soon(const ModeSolution &solution) const
  {
    const double recorded = worldline.is_circular() ? 0 : worldline.period();
    return goal->map == GridMap::quadratic && !manual && solution.record.end_time > 0 &&
           solution.record.end_time - recorded <
             SettlingMonitor::first_check(quadratic->travel_time(domain));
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
