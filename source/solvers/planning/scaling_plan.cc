#include "solvers/planning/scaling_plan.h"

#include <gsf/physics/fields/jumps.h>
#include <gsf/solvers/evolution/time_steppers.h>

#include <algorithm>

// The fitted numbers here affect the cost, not the accuracy: errors are measured, and the levels
// raised until they are small enough. `gsf_benchmark plan` shows how well each one serves.
namespace gsf
{
  namespace
  {
    /// The degree of level 0. Few elements of a high degree proved the cheapest.
    constexpr double least_degree = 5.5, degrees_per_digit = 0.9;

    /// The element beside the particle takes this many e-folds of the field, inside and outside. A
    /// reflection from the next one is that much weaker twice over, so it may be longer.
    constexpr double inner_decay = 11, outer_decay = 9, growth = 2;

    /// The longest element in ln r: the equations are singular at r = 0.
    constexpr double longest_inner = 1.7;

    /// Outgoing waves have about one speed in rho, so a shorter last element would shorten the
    /// step. The lowest l reach farther out.
    constexpr double last_outer_edge = 0.5, last_outer_edge_of_low_l = 0.58;

    /// A cut at r = c r_p changes the force by 25 c^(2l - 1/2) of its peak. That may be this share
    /// of the accuracy, which the tail fit magnifies, and more below the multipoles that it takes.
    constexpr double cut_error = 25, cut_share = 2e-3, first_fitted_l = 14, strong_field_radius = 7;

    /// Inside this radius the force is a small difference of large modes.
    constexpr double light_ring_zone = 4.5;

    /// Just inside the horizon, where a cut needs no condition while the particle is close.
    constexpr double least_cut_radius = 1.8;

    /// Inside the light ring the equations amplify short waves. A cut that stayed there would
    /// reflect enough of them to ring for a long time.
    constexpr double least_farthest_cut = 2.9;

    /// A multipole's horizon flux is left out below this share of the accuracy.
    constexpr double horizon_share = 0.01;

    /// The distances in ln r from the particle of the edges within @p depth of it, from the
    /// farthest.
    std::vector<double>
    graded_depths(const double depth, const double first, const double longest)
    {
      std::vector<double> ends{std::min(first, longest)};
      for (double size = growth * first; ends.back() < 0.85 * depth; size *= growth)
        ends.push_back(ends.back() + std::min(size, longest));
      std::vector<double> edges(ends.rbegin() + 1, ends.rend());
      for (double &edge : edges)
        edge *= depth / ends.back();
      return edges;
    }

    void
    place_edges_to_the_cut(const ScalingRequest &request, ScalingGrid &grid)
    {
      std::vector<ScalingGrid::Edge> edges;
      grid.move_edges({request.r_max}, edges);
      const double end = edges[0].position / request.r_max;
      for (const double depth : graded_depths(-std::log(end),
                                              (request.r_max < light_ring_zone ? 1.35 : 1) *
                                                inner_decay / (request.mode.l + 0.5),
                                              longest_inner))
        grid.inner_edges.push_back({(std::exp(-depth) - end) / (1 - end)});
    }

    void
    place_edges_to_the_horizon(const ScalingRequest &request, ScalingGrid &grid)
    {
      const double r_min = request.r_min, r_max = request.r_max, span = std::log(r_max / 2);
      // The lowest l hardly fall off inwards, and their horizon flux is a small part of that field,
      // the more so the wider the orbit is.
      constexpr double longest_for_flux = 1.2;
      const double     count            = std::max(std::ceil(span / longest_inner),
                                                   std::ceil(std::log(r_min / 2) / longest_for_flux));
      const double     longest =
        request.mode.l > 3 ? longest_inner : span / (count + (request.mode.l == 2 ? 1 : 0));
      const std::vector<double> depths =
        graded_depths(span, inner_decay / (request.mode.l + 0.5), longest);
      for (unsigned int j = 0; j < depths.size(); ++j)
        {
          // Graded at apastron. At a close periastron, equal elements allow the longest step.
          const auto graded = [&](const double r) {
            return 2 * std::pow(r / 2, 1 - depths[j] / span) - 2;
          };
          const double evenness = std::min(1., 3 / (r_min - 2)) * (1 - r_min / r_max);
          const double fraction =
            std::lerp(graded(r_min) / (r_min - 2), (j + 1.) / double(depths.size() + 1), evenness);
          grid.inner_edges.push_back(
            {fraction, r_max < 1.01 * r_min ? 1
                                            : std::log(graded(r_max) / (fraction * (r_min - 2))) /
                                                std::log((r_max - 2) / (r_min - 2))});
        }
    }

    void
    place_outer_edges(const ScalingRequest &request, ScalingGrid &grid)
    {
      // Waves that the last element cannot carry linger in it, so it starts no sooner than this.
      constexpr double least_last_edge = 0.3;
      const double     first           = outer_decay / (request.mode.l + 0.5);
      for (double depth = first;
           grid.outer_edges.empty() || grid.outer_edges.back() < least_last_edge;
           depth = growth * depth + first)
        grid.outer_edges.push_back(std::min(
          -std::expm1(-depth), request.mode.l < 5 ? last_outer_edge_of_low_l : last_outer_edge));

      // The last digits of the strongest modes need elements out to the wave zone, where 1 - rho is
      // about the speed of the particle.
      constexpr double reach_at_six_digits = 1.6, reach_per_digit = 1.5, shrinking = 2.5;
      const double     digits = std::log10(request.share_at_infinity / request.accuracy);
      const double     speed =
        request.angular_velocity * request.r_min * std::sqrt(request.r_min / request.r_max);
      const double reach = reach_at_six_digits * speed * std::pow(reach_per_digit, 6 - digits);
      while (digits > 2 && 1 - grid.outer_edges.back() > reach)
        grid.outer_edges.push_back(1 - (1 - grid.outer_edges.back()) / shrinking);
    }

    unsigned int
    choose_degree(const ScalingRequest &request, const ScalingGrid &grid)
    {
      const auto [l, m]  = request.mode;
      const double sweep = request.r_max / request.r_min;
      int          degree =
        int(std::lround(least_degree - degrees_per_digit * std::log10(request.accuracy))) +
        request.level;

      // The tail fit magnifies the errors of these multipoles only.
      const bool is_magnified = l > 10;
      // The force is a small difference of large modes if the particle is fast, or near the light
      // ring. So are the mean losses of a wide eccentric orbit.
      if (sweep > (is_magnified ? 2.2 : 4) || request.r_min < light_ring_zone)
        ++degree;
      if (sweep > 1 && request.r_min > 2 * strong_field_radius)
        ++degree;
      if (request.r_max < light_ring_zone && l >= first_fitted_l)
        degree += m == l ? 2 : 1;
      // The lower m have no waves to speak of, and the middle l errors to spare.
      else if (3 * m <= l || (l > 4 && !is_magnified && request.share_at_infinity < 1))
        --degree;

      // On the horizon the error is not squared as it is at the particle. A long element there is
      // slow to converge, and the flux of a wide orbit is a small part of the field.
      if (l == 2)
        degree += 2 + int(std::max(0., 1.5 * std::log(request.r_min / 10)));
      else if (grid.ends_on_the_horizon())
        degree += grid.inner_edges.empty() ? std::max(0, 9 - 2 * l) : l == 3 ? 1 : 0;
      return degree;
    }
  } // namespace

  double
  horizon_ratio(const double r, const double omega)
  {
    // Tunnelling from the particle to the inner turning point, by the midpoint rule in sqrt(r - 2).
    constexpr int n     = 64;
    double        depth = 0;
    for (int j = 0; j < n; ++j)
      {
        const double root   = std::pow(1 + std::sqrt(r - 2), (j + 0.5) / n) - 1,
                     radius = 2 + root * root, f = metric_f(radius);
        depth += std::sqrt(std::max(0., f / square(radius) - omega * omega)) / f * 2 * root *
                 (1 + root) * std::log1p(std::sqrt(r - 2)) / n;
      }
    return std::exp(-2 * depth);
  }

  ScalingRequest
  scaling_request(const Goal &goal, const Mode &mode, const int level)
  {
    const OrbitExtent &extent = goal.extent;
    ScalingRequest     request{pack_leader(mode),
                           extent.r_min,
                           extent.r_max,
                           extent.max_angular_velocity,
                           extent.max_velocity,
                           goal.accuracy,
                           goal.manual ? 2 - level : level};
    const int          above = std::max(mode.l - 2, 0);
    request.share_at_horizon =
      std::pow(horizon_ratio(extent.r_min, extent.max_angular_velocity), above);
    if (goal.options.modes.empty())
      {
        request.share_at_infinity = std::pow(multipole_ratio(extent), above);
        // The horizon's flux is not judged below 1e-10 of the whole.
        request.horizon_weight = std::min(1., 1e10 / std::pow(extent.r_min, 4));
        return request;
      }
    // A listed mode is judged on its own flux, or on 1e-4 of a low estimate of the whole. It gets
    // its horizon flux in any case where that is cheap and stable: the long elements that would
    // reach the hole from afar trap the waves of a high l.
    constexpr double listed_weight = 1e6, cheap_radius = 20, stable_l = 12;
    request.horizon_weight = mode.l <= stable_l && extent.r_min < cheap_radius
                               ? std::numeric_limits<double>::infinity()
                               : listed_weight;
    return request;
  }

  ScalingGrid
  choose_scaling_grid(const ScalingRequest &request)
  {
    const int   l = request.mode.l;
    ScalingGrid grid;
    grid.reference_radius = request.r_min;
    // The lapse at null infinity stays above 0.15.
    grid.bend = std::clamp(0.85 / (request.recession + 1e-9) - 1 - 2 / request.r_min, 0.1, 1.);

    const double accuracy = request.accuracy * std::pow(gain_per_level, request.level - 1);
    // A cut also absorbs, which the balance of a wide orbit's weak losses would show. And F^r of a
    // circular orbit passes through zero near the light ring.
    const bool   is_near_zero = request.r_max < light_ring_zone;
    const double weakness =
      is_near_zero ? 3e-3
                   : std::clamp(std::pow(strong_field_radius / request.r_min, 2.5), 1e-2, 1.);
    const double share = cut_share * std::max(1., std::pow(first_fitted_l / (l + 2), 3)) * weakness;
    // Near the hole the field falls off faster than r^l, but for the waves of a high m.
    const double f = metric_f(request.r_max), spin = request.angular_velocity *
                                                     square(request.r_min) / request.r_max *
                                                     request.mode.m / (l + 0.5);
    const double steepness = std::sqrt(std::max(1., (1 - square(spin) / f) / f));
    const double cut = std::pow(share * accuracy / cut_error, 1 / (steepness * (2 * l - 0.5)));
    if (l > 2 && cut * request.r_max > least_farthest_cut &&
        request.horizon_weight * request.share_at_horizon <
          horizon_share * std::min(accuracy, request.accuracy))
      {
        grid.cut          = cut;
        grid.inner_radius = least_cut_radius;
        place_edges_to_the_cut(request, grid);
      }
    else
      place_edges_to_the_horizon(request, grid);
    place_outer_edges(request, grid);

    grid.degree = choose_degree(request, grid);
    return grid;
  }

  ScalingSteps
  choose_steps(const ScalingGrid                    &grid,
               const Mode                           &mode,
               const std::span<const WorldlinePoint> path)
  {
    std::vector<double> rates;
    for (const WorldlinePoint &point : path)
      rates.push_back(grid.spectral_radius(ScalingGrid::Motion::of(point, 1), mode.l,
                                           mode.m * point.angular_momentum /
                                             (square(point.r) * ingoing_time_rate(point))));

    // Few distinct powers, so that the modes share their clocks.
    constexpr int n_powers = 10;
    ScalingSteps  best{};
    double        fewest = std::numeric_limits<double>::infinity();
    for (int k = 0; k <= n_powers; ++k)
      {
        const double power   = double(k) / n_powers;
        double       fastest = 0, length = 0;
        for (unsigned int j = 0; j < path.size(); ++j)
          {
            const double stretch = std::pow(path[j].r / grid.reference_radius, power);
            fastest              = std::max(fastest, rates[j] * stretch);
            length += path[j].r / stretch;
          }
        if (fastest * length < 0.999 * fewest)
          {
            fewest = fastest * length;
            best   = {power, AdamsPredictorCorrector::stability_limit / fastest};
          }
      }
    return best;
  }

  double
  accurate_step(const ScalingRequest &request)
  {
    // The step changes a mode's force by 40 v^3 (step / r)^4 of the peak, at the radial speed v.
    constexpr double step_error = 40, step_share = 5e-4;
    const double     accuracy = request.accuracy * std::pow(gain_per_level, request.level - 1);
    return request.r_min *
           std::pow(step_share * accuracy / (step_error * std::pow(request.recession, 3) + 1e-300),
                    0.25);
  }

  double
  seconds_per_step(const ScalingGrid &grid, const Parity parity, const OperatorForm form)
  {
    // `gsf_benchmark` measures them.
    constexpr double per_step = 0.4e-6, per_field_and_node = 22e-9, assembler_factor = 6;
    return (per_step + per_field_and_node * grid.layout().n_nodes() * field_count(parity)) *
           (form == OperatorForm::assembled ? assembler_factor : 1);
  }
} // namespace gsf
