#include "solvers/scaling_plan.h"

#include <gsf/physics/jumps.h>
#include <gsf/solvers/time_steppers.h>

#include <algorithm>

// The fitted numbers here affect the cost, not the accuracy: errors are measured, and the levels
// raised until they are small enough. `gsf_benchmark plan` shows how well each one serves.
namespace gsf
{
  namespace
  {
    double
    tune(const char *name, const double value)
    {
      const char *text = std::getenv(name);
      return text ? std::atof(text) : value;
    }
    const double least_degree = tune("D0", 4.5), degrees_per_digit = tune("D1", 0.8);
    const double field_share = tune("FS", 1e-3);
    const double first_decay = tune("Z1", 11), decay_growth = tune("ZG", 2),
                 widest_ratio = tune("WR", 3);
    const double outer_decay = tune("ZO", 10), outer_ratio = tune("OR", 3),
                 wave_zone = tune("WZ", 1), wave_phase = tune("WP", 8);
    const double horizon_share = tune("HS", 0.1), hole_size = tune("HZ", 1.2),
                 hole_power = tune("HP", 0.3);

    /// The sizes in ln r of elements that span @p depth, from the particle. The field falls by
    /// exp(-ell depth), and where it is weak they can be longer.
    std::vector<double>
    graded_depths(const double depth, const double first, const double widest)
    {
      std::vector<double> ends{std::min(first, widest)};
      for (double size = first * decay_growth; ends.back() < 0.85 * depth; size *= decay_growth)
        ends.push_back(ends.back() + std::min(size, widest));
      const double scale = depth / ends.back();
      for (double &end : ends)
        end *= scale;
      return ends;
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
    // A listed mode is judged on its own.
    if (goal.options.modes.empty())
      {
        const int above           = std::max(mode.l - 2, 0);
        request.share_at_infinity = std::pow(multipole_ratio(extent), above);
        request.share_at_horizon =
          std::pow(horizon_ratio(extent.r_min, extent.max_angular_velocity), above);
      }
    return request;
  }

  ScalingGrid
  choose_scaling_grid(const ScalingRequest &request)
  {
    const auto [l, m] = request.mode;
    const double ell = l + 0.5, r_min = request.r_min;
    const double accuracy = request.accuracy * std::pow(0.2, request.level - 1);
    ScalingGrid  grid{
      unsigned(std::lround(least_degree - degrees_per_digit * std::log10(request.accuracy)) +
               request.level)};
    grid.reference_radius = r_min;
    grid.bend             = std::clamp(0.85 / (request.recession + 1e-9) - 1 - 2 / r_min, 0.1, 1.);

    const double cut = l > 2 ? std::pow(field_share * accuracy, 1. / (2 * l - 3)) : 0;
    if (cut * request.r_max > 2 && request.share_at_horizon < horizon_share * accuracy)
      {
        grid.cut          = cut;
        grid.inner_radius = 1.8;
        const double end =
          std::sqrt(std::hypot(square(1.8), square(cut * request.r_max))) / request.r_max;
        std::vector<double> depths =
          graded_depths(-std::log(end), first_decay / ell, std::log(widest_ratio));
        depths.pop_back();
        for (auto depth = depths.rbegin(); depth != depths.rend(); ++depth)
          grid.inner_edges.push_back({(std::exp(-*depth) - end) / (1 - end)});
      }
    else
      {
        const auto         sizes = [&](const double r_p) { return std::log(r_p / 2); };
        const unsigned int n =
          std::max<std::size_t>(2, graded_depths(sizes(request.r_max) * hole_size,
                                                 first_decay / ell, std::log(widest_ratio))
                                     .size());
        for (unsigned int j = 1; j < n; ++j)
          {
            const double near     = 2 * std::pow(r_min / 2, double(j) / n) - 2,
                         far      = 2 * std::pow(request.r_max / 2, double(j) / n) - 2;
            const double fraction = std::lerp(near / (r_min - 2), double(j) / n,
                                              hole_power * std::min(1., 1 - r_min / request.r_max));
            grid.inner_edges.push_back({fraction, request.r_max > 1.01 * r_min
                                                    ? std::log(far / (fraction * (r_min - 2))) /
                                                        std::log((request.r_max - 2) / (r_min - 2))
                                                    : 1});
          }
      }

    const double flux_digits =
      std::max(0., std::log10(request.share_at_infinity / request.accuracy) + 1);
    const double speed = request.angular_velocity * r_min;
    const double last  = std::min(1., speed / wave_zone * std::pow(2., (3 - flux_digits) / 2));
    const double depth = std::max(-std::log(last), std::min(outer_decay / ell, 0.7));
    for (const double end :
         graded_depths(depth, std::min(outer_decay / ell, wave_phase / (m * speed + 1e-9)),
                       std::log(outer_ratio)))
      grid.outer_edges.push_back(1 - std::exp(-end));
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
            best   = {power, tune("ST", 1) * AdamsPredictorCorrector::stability_limit / fastest};
          }
      }
    return best;
  }

  double
  seconds_per_step(const ScalingGrid &grid, const Parity parity, const OperatorForm form)
  {
    // `gsf_benchmark` measures them.
    constexpr double per_step = 0.4e-6, per_field_and_node = 22e-9, assembler_factor = 30;
    return (per_step + per_field_and_node * grid.layout().n_nodes() * field_count(parity)) *
           (form == OperatorForm::assembled ? assembler_factor : 1);
  }
} // namespace gsf
