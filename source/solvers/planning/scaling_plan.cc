#include "solvers/planning/scaling_plan.h"

#include "solvers/planning/fits.h"
#include "solvers/planning/horizon_ratio.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Just inside the horizon, where a cut needs no condition while the particle is close; and
    /// well inside it, for a plunge.
    constexpr double least_cut_radius = 1.8, plunge_inner_radius = 1.5;

    /// Inside the light ring the equations amplify short waves. A cut that stayed there would
    /// reflect enough of them to ring for a long time. So would a wide element in the hole's zone.
    constexpr double least_farthest_cut = 2.9, hole_zone = 3.5;

    /// The fraction of r_p at which the grid may end, or 0 if it has to reach the hole.
    double
    choose_cut(const ScalingRequest &request)
    {
      const int    l        = request.mode.l;
      const double accuracy = request.accuracy_at_level();
      double       cut      = 1;
      if (request.for_force)
        {
          // A cut also absorbs, which the balance of a wide orbit's weak losses would show. And F^r
          // of a circular orbit passes through zero near the light ring.
          const double weakness =
            request.r_max < fit::light_ring_zone
              ? 3e-3
              : std::clamp(std::pow(fit::strong_field_radius / request.r_min, 2.5), 1e-2, 1.);
          const double share = fit::force_cut_share *
                               std::max(1., std::pow(fit::first_fitted_l / (l + 2), 3)) * weakness;
          // Near the hole the field falls off faster than r^l, but for the waves of a high m.
          const double f = metric_f(request.r_max), spin = request.angular_velocity *
                                                           square(request.r_min) / request.r_max *
                                                           request.mode.m / (l + 0.5);
          const double steepness = std::sqrt(std::max(1., (1 - square(spin) / f) / f));
          cut = std::pow(share * accuracy / fit::cut_error, 1 / (steepness * (2 * l - 0.5)));
        }
      if (request.wave_accuracy > 0)
        cut = std::min(
          cut, std::pow(fit::wave_cut_share * request.wave_accuracy * accuracy / request.accuracy,
                        1. / (2 * l - 3)));
      const bool needs_horizon =
        l == 2 || request.horizon_weight * request.share_at_horizon >=
                    fit::horizon_share * std::min(accuracy, request.accuracy);
      // A small cut that follows a plunge into the hole would only shorten the step.
      const bool is_too_small = cut * request.r_max <= least_farthest_cut ||
                                (request.plunges && cut < fit::least_plunge_cut);
      return needs_horizon || is_too_small ? 0 : cut;
    }

    int
    degree_for_force(const ScalingRequest &request)
    {
      const auto [l, m]  = request.mode;
      const double sweep = request.r_max / request.r_min;
      int          degree =
        int(std::lround(fit::least_degree - fit::degrees_per_digit * std::log10(request.accuracy)));

      // The tail fit magnifies the errors of these multipoles only.
      const bool is_magnified = l > 10;
      // The force is a small difference of large modes if the particle is fast, or near the light
      // ring. So are the mean losses of a wide eccentric orbit.
      if (sweep > (is_magnified ? fit::wide_sweep : fit::wider_sweep) ||
          request.r_min < fit::light_ring_zone)
        ++degree;
      if (sweep > 1 && request.r_min > 2 * fit::strong_field_radius)
        ++degree;
      if (request.r_max < fit::light_ring_zone && l >= fit::first_fitted_l)
        degree += m == l ? 2 : 1;
      // The lower m have no waves to speak of, and the middle l errors to spare.
      else if (3 * m <= l || (l > 4 && !is_magnified && request.share_at_infinity < 1))
        --degree;
      return degree;
    }

    /// On the horizon the error is not squared as it is at the particle. A long element there is
    /// slow to converge, and the flux of a wide orbit is a small part of the field.
    int
    degrees_for_horizon(const ScalingRequest &request, const ScalingGrid &grid)
    {
      const int l = request.mode.l;
      // A passage's horizon is no longer judged on its own beyond some radius.
      const double radius =
        request.wave_accuracy > 0 ? std::min(request.r_min, fit::barrier_zone) : request.r_min;
      if (!grid.ends_on_the_horizon())
        return 0;
      if (l == 2)
        {
          const double degrees =
            fit::quadrupole_degrees +
            std::max(0., fit::quadrupole_degrees_per_e_fold * std::log(radius / 10));
          const bool is_eccentric = request.wave_accuracy == 0 && request.r_max > request.r_min;
          return int(is_eccentric ? std::clamp(fit::eccentric_degrees_per_e_fold *
                                                 std::log(radius / fit::strong_field_radius),
                                               0., degrees)
                                  : degrees);
        }
      return grid.inner_edges.empty() && request.wave_accuracy == 0 ? std::max(0, 9 - 2 * l)
             : l == 3                                               ? 1
                                                                    : 0;
    }

    unsigned int
    choose_degree(const ScalingRequest &request, const ScalingGrid &grid)
    {
      const bool is_passage = request.wave_accuracy > 0;
      const int  for_force  = request.for_force ? degree_for_force(request) : 0;
      const int  for_waves =
        is_passage ? std::max(5, int(fit::least_wave_degree - std::log10(request.wave_accuracy)))
                    : for_force;
      const int degree = std::max(for_force, for_waves + degrees_for_horizon(request, grid));
      return request.degree.value_or(
        std::max(degree + request.level, request.checked_degree.value_or(0) + 1));
    }

    /// The distances in ln r from the particle of the edges within @p depth of it, from the
    /// farthest. A reflection from an element is weakened on both ways, so each may be twice as
    /// long as the last, up to longest(distance).
    template <typename Longest>
    std::vector<double>
    graded_depths(const double depth, const double first, const Longest &longest)
    {
      std::vector<double> ends{0};
      for (double size = first; ends.back() < 0.85 * depth; size *= 2)
        ends.push_back(ends.back() + std::min(size, longest(ends.back())));
      std::vector<double> edges(ends.rbegin() + 1, ends.rend() - 1);
      for (double &edge : edges)
        edge *= depth / ends.back();
      return edges;
    }

    /// The longest stretch of a burst that an element carries.
    double
    burst_length(const ScalingRequest &request, const ScalingGrid &grid)
    {
      const double spare_digits = grid.degree - request.level - fit::least_wave_degree +
                                  std::log10(request.wave_accuracy + 1e-300);
      return std::clamp(std::pow(10., spare_digits / grid.degree), 1.,
                        request.for_force ? fit::spare_degree_gain : 1) *
             fit::radians_per_degree * grid.degree / (request.burst_frequency + 1e-300);
    }

    /// The graded_depths() of the inner edges, with the particle at r_max.
    std::vector<double>
    inner_depths(const ScalingRequest &request, const ScalingGrid &grid)
    {
      const int    l     = request.mode.l;
      const double span  = std::log(request.r_max / grid.inner_end(request.r_max));
      const double first = (grid.cut > 0 && request.r_max < fit::light_ring_zone ? 1.35 : 1) *
                           fit::inner_decay / (l + 0.5);
      if (request.wave_accuracy == 0)
        {
          // The lowest l hardly fall off inwards, and their horizon flux is a small part of that
          // field, the more so the wider the orbit is.
          const double count = std::max(
            std::ceil(span / fit::longest_inner),
            std::ceil(std::log(request.r_min / grid.inner_radius) / fit::longest_for_flux));
          const double longest =
            l > 3 || grid.cut > 0 ? fit::longest_inner : span / (count + (l == 2 ? 1 : 0));
          return graded_depths(span, first, [&](double) { return longest; });
        }

      // The edges are closer by this factor in ln r while the burst crosses them.
      const double radius  = std::max(request.burst_radius, request.r_min),
                   squeeze = std::log(radius / grid.inner_end(radius)) / span;
      const auto longest   = [&](const double depth) {
        const double share = burst_length(request, grid) / (radius * std::exp(-squeeze * depth));
        return share >= 1 ? fit::longest_in_passing
                            : std::min(fit::longest_in_passing, -std::log1p(-share) / squeeze);
      };
      std::vector<double> depths = graded_depths(span, first, longest);

      // At the low degrees of a passage, a wider element at the hole has growing modes.
      const double widest    = square(grid.degree) * std::min(0.8 / l, !request.plunges ? 0.2
                                                                       : l == 2         ? 0.05
                                                                                        : 0.15);
      const double innermost = std::log1p(widest / (grid.cut > 0 ? hole_zone : grid.inner_radius));
      if (grid.cut * request.r_min > hole_zone ||
          span - (depths.empty() ? 0 : depths[0]) <= innermost)
        return depths;
      const double        rest    = std::max(span - innermost, span / 2);
      std::vector<double> guarded = graded_depths(rest, first, longest);
      guarded.insert(guarded.begin(), rest);
      return guarded;
    }

    void
    place_inner_edges(const ScalingRequest &request, ScalingGrid &grid)
    {
      const double r_min = request.r_min, r_max = request.r_max, end = grid.inner_end(r_max),
                   span                = std::log(r_max / end);
      const std::vector<double> depths = inner_depths(request, grid);
      for (unsigned int j = 0; j < depths.size(); ++j)
        {
          const auto graded = [&](const double r) {
            return end * std::pow(r / end, 1 - depths[j] / span) - end;
          };
          if (grid.cut > 0 || r_max < 1.01 * r_min)
            {
              grid.inner_edges.push_back({graded(r_max) / (r_max - end)});
              continue;
            }
          // Graded at r_max. At a close periastron, equal elements allow the longest step.
          const double evenness = std::min(1., 3 / (r_min - end)) * (1 - r_min / r_max);
          const double fraction = std::lerp(graded(r_min) / (r_min - end),
                                            (j + 1.) / double(depths.size() + 1), evenness);
          grid.inner_edges.push_back(
            {fraction, std::log(graded(r_max) / (fraction * (r_min - end))) /
                         std::log((r_max - end) / (r_min - end))});
        }
    }

    void
    place_outer_edges(const ScalingRequest &request, ScalingGrid &grid)
    {
      const int           l = request.mode.l;
      std::vector<double> edges{0};
      const double        first =
        std::min(fit::outer_decay / (l + 0.5), request.plunges ? fit::first_plunge_element : 9.);
      for (double depth = first; edges.back() < fit::least_last_edge; depth = 2 * depth + first)
        edges.push_back(std::min(-std::expm1(-depth),
                                 l < 5 ? fit::last_outer_edge_of_low_l : fit::last_outer_edge));

      // The last digits of the strongest modes need elements out to the wave zone.
      const double digits = std::log10(request.share_at_infinity / request.accuracy);
      const double speed =
        request.angular_velocity * request.r_min * std::sqrt(request.r_min / request.r_max);
      const double wave_zone = request.wave_zone > 0 ? request.wave_zone
                               : digits > 2          ? fit::wave_zone_speeds * speed *
                                                std::pow(fit::wave_zone_per_digit, 6 - digits)
                                            : 1;
      const double ratio     = (1 - edges.back()) / wave_zone,
                   count     = std::ceil(request.wave_zone > 0
                                           ? std::log(ratio) / std::log(fit::passing_shrinking) - 0.2
                                           : std::log(ratio) / std::log(fit::outer_shrinking));
      for (int k = 0; k < count; ++k)
        edges.push_back(1 - (1 - edges.back()) / (request.wave_zone > 0 ? std::pow(ratio, 1 / count)
                                                                        : fit::outer_shrinking));

      // On the bent slice a burst is this much shorter in rho.
      const double longest = burst_length(request, grid) / (grid.bend * request.burst_radius + 4);
      for (std::size_t j = 1; j < edges.size(); ++j)
        for (int n = std::max(1, int((edges[j] - edges[j - 1]) / longest + 0.8)), k = 1; k <= n;
             ++k)
          grid.outer_edges.push_back(std::lerp(edges[j - 1], edges[j], double(k) / n));
    }
  } // namespace

  double
  ScalingRequest::accuracy_at_level() const
  {
    return accuracy * std::pow(fit::gain_per_level, level - 1);
  }

  ScalingRequest
  scaling_request(const Planner &planner, const Mode &mode, const int level)
  {
    const OrbitExtent &extent = planner.extent;
    ScalingRequest     request{pack_leader(mode),           extent.r_min,        extent.r_max,
                           extent.max_angular_velocity, extent.max_velocity, planner.accuracy,
                           planner.fineness(level)};
    request.for_force                                      = planner.aims.force;
    (level == 1 ? request.degree : request.checked_degree) = planner.options.degree;
    const int above                                        = std::max(mode.l - 2, 0);
    request.share_at_horizon                               = std::pow(horizon_ratio(extent), above);
    if (planner.options.modes.empty())
      {
        request.share_at_infinity = std::pow(multipole_ratio(extent), above);
        request.horizon_weight =
          std::min(1., 1 / (least_horizon_share * std::pow(extent.r_min, 4)));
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
    ScalingGrid grid;
    grid.reference_radius = request.r_min;
    // The lapse at null infinity stays above 0.1.
    grid.bend         = std::clamp(0.85 / (request.recession + 1e-9) - 1, 0.05, 1.);
    grid.cut          = choose_cut(request);
    grid.inner_radius = request.plunges ? plunge_inner_radius : grid.cut > 0 ? least_cut_radius : 2;
    // A passage's edges depend on the degree, and a periodic orbit's degree on the edges.
    grid.degree = choose_degree(request, grid);
    place_inner_edges(request, grid);
    place_outer_edges(request, grid);
    grid.degree = choose_degree(request, grid);
    return grid;
  }
} // namespace gsf
