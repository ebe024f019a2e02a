#include "solvers/planning/periodic_plan.h"

#include "solvers/planning/fits.h"

namespace gsf
{
  namespace
  {
    /// A close periastron rings the hole, and the ringing overtakes the particle where its samples
    /// have grown sparse. The lowest l then need more of them.
    unsigned int
    sample_count(const Planner &planner, const Mode &mode, const int level)
    {
      const unsigned int n = planner.sample_count(mode.m, level);
      if (planner.worldline.is_circular())
        return n;
      // The source's spectrum falls off on the time scale of Kepler's equation.
      const OrbitExtent &extent = planner.extent;
      const double       e = extent.eccentricity(), frequency = light_ring_frequency(mode.l + 0.5);
      const double       passage =
        (std::acosh(1 / e) - std::sqrt(1 - e * e)) * std::pow(extent.r_min / (1 - e), 1.5);
      const double amplitude =
        std::exp(-(frequency - mode.l * extent.max_angular_velocity) * passage);

      constexpr double decay_rate = 0.09;
      const double     duration =
        std::log(fit::force_per_ringing * amplitude / planner.accuracy_at(level)) / decay_rate;
      if (duration <= 0)
        return n;
      const double stretch =
        planner.worldline.at(std::min(1.2 * duration, planner.worldline.period() / 2)).r /
        extent.r_min;
      // Multiples keep the tables of samples few.
      return n * unsigned(std::ceil(planner.sampling->length() * stretch * frequency / (pi * n)));
    }
  } // namespace

  PeriodicPlan::PeriodicPlan(const Planner    &planner,
                             const Trajectory &path,
                             const Mode       &mode,
                             const int         level)
    : request(scaling_request(planner, mode, level))
    , grid(choose_scaling_grid(request))
  {
    const Mode        &leader   = request.mode;
    const OrbitExtent &extent   = planner.extent;
    const Sampling    &sampling = *planner.sampling;
    const bool         circular = planner.worldline.is_circular();
    const double       r_min = extent.r_min, start = ingoing_time(0, r_min),
                 period = planner.worldline.period();

    const double factor = circular       ? fit::slow_ramp_factor
                          : grid.cut > 0 ? std::min(1., (leader.l + 2) / (fit::quick_ramp_l + 2))
                                         : 1;
    schedule.ramp       = planner.ramp(factor * planner.ramp_width(leader, level), level);
    schedule.n_samples  = sample_count(planner, leader, level);
    // What the steps through the ramp leave behind fades more slowly for a low l. It has to fade
    // further in a listed mode, whose fields are judged.
    const double steps_per_width = !planner.options.modes.empty()   ? fit::listed_steps_per_width
                                   : leader.l < fit::first_fitted_l ? fit::low_steps_per_width
                                                                    : fit::steps_per_width;
    schedule.sample_interval =
      circular ? schedule.ramp.width / steps_per_width : sampling.length() / schedule.n_samples;

    // F^phi is a smaller part of a wider orbit's field, and the tail fit magnifies its errors.
    const double leeway =
      fit::leeway_radius / r_min * fit::amplification(2) / fit::amplification(leader.l);
    const double samples_per_change =
      fit::samples_per_change *
      (planner.options.modes.empty() ? std::min(2., std::pow(leeway, 0.4)) : 1);
    const double change_time = std::min(samples_per_change * schedule.sample_interval,
                                        fit::radians_per_change / extent.max_angular_velocity);
    if (!circular)
      steps.emplace(grid, request, path, std::array{start, start + period}, true,
                    [&](double, const WorldlinePoint &point) {
                      return implicit_step_share(request.accuracy, request.level) * change_time *
                             point.r / r_min;
                    });
    schedule.time_step = circular ? schedule.sample_interval : steps->shortest;
    // The waves of a circular orbit are read off the particle's slice, and so arrive late. Else
    // they are sampled when they have arrived, and what takes time is an echo.
    retarded_time_offset = circular ? grid.retarded_time(r_min, start) : -extent.x_min;
    schedule.travel_time = circular ? -extent.x_min - retarded_time_offset : 2 * r_min;
    schedule.max_time = schedule.ramp.end() + Schedule::longest_run(leader.l) * sampling.length();
    schedule.extrapolate_tails = planner.options.extrapolate_tails;
    schedule.history_size      = level > 0 ? planner.options.history_size : 0;
    schedule.sampling          = &sampling;
    expected_periods =
      schedule.expected_length(leader.l, planner.accuracy_at(level), period) / sampling.length();
  }
} // namespace gsf
