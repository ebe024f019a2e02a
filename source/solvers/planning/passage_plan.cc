#include "solvers/planning/passage_plan.h"

#include "solvers/planning/fits.h"
#include "solvers/planning/horizon_ratio.h"

#include <algorithm>
#include <bit>

namespace gsf
{
  namespace
  {
    /// The rate at which the energy of the slowest ringing falls, and the time by which that of a
    /// plunge has peaked.
    constexpr double ringing_decay = 0.17, ringing_delay = 40;

    /// The whole steps of a Passage give l = 2 to this accuracy, with differences of order 12.
    constexpr double undivided_accuracy = 1e-6;

    /// No multipole is solved more loosely, so that its field at the particle keeps some digits.
    constexpr double loosest_accuracy = 1e-3;

    /// Relative to its own energy at level 1, if successive l fall by this @p ratio. A listed mode
    /// is judged on its own.
    double
    wave_accuracy(const Planner &planner, const int l, const double ratio)
    {
      return std::min(loosest_accuracy,
                      fit::multipole_share * planner.accuracy /
                        std::pow(ratio, planner.options.modes.empty() ? l - 2 : 0));
    }

    /// A weak deflection changes a wave by this share of itself, and the grid's error is one of the
    /// whole wave.
    double
    signal_share(const Passage &passage)
    {
      return std::min(1., fit::strong_deflection /
                            (passage.closest.r * squared_speed(passage.worldline) + 1e-300));
    }

    /// Where the receding particle is overtaken by waves that left the hole at about the @p time.
    double
    overtaking_radius(const Worldline &worldline, const double time)
    {
      const auto radius = [&](const double tau) { return worldline.at_ingoing_time(tau).r; };
      return radius(
        root_of_rising([&](const double tau) { return tau - radius(tau) - time; }, time, time));
    }

    /// The radius within which the radiation is counted.
    double
    reach(const Planner &planner, const Passage &passage, const int l, const int level)
    {
      // Far from the hole the ratio of successive l is the squared speed. The fitted tails leave an
      // error that falls like the inverse cube of the radius, and for a fast particle's angular
      // momentum like its inverse square.
      const double ratio = std::min(
        passage_ratio(planner), std::max(fit::least_far_ratio, squared_speed(passage.worldline)));
      const double accuracy =
        wave_accuracy(planner, l, ratio) * planner.accuracy_at(level) / planner.accuracy;
      const double fast = fit::fast_reach / (planner.worldline.plunges() ? 3 : 1) *
                          squared_speed(passage.worldline) / std::sqrt(accuracy);
      return std::max(passage.closest.r, 4.) *
             std::max({std::pow(accuracy, -0.35), fast,
                       fit::least_reach * std::pow(1.5, planner.fineness(level))});
    }

    ScalingRequest
    passage_request(const Planner &planner,
                    const Passage &passage,
                    const Mode    &mode,
                    const int      level)
    {
      const Worldline &worldline = planner.worldline;
      const int        l         = mode.l;
      ScalingRequest   request   = scaling_request(planner, mode, level);
      request.plunges            = worldline.plunges();
      request.r_min              = request.plunges ? 2 : request.r_min;
      request.wave_accuracy =
        wave_accuracy(planner, l, passage_ratio(planner)) * signal_share(passage);
      const double accuracy = request.wave_accuracy * planner.accuracy_at(level) / planner.accuracy;

      // The horizon's tail can be fitted from l = 5 on. Before that its bound is far wider.
      const double tunnelling  = horizon_ratio(planner.extent);
      const double ratio       = std::min({0.9, square(passage.closest.energy) * tunnelling,
                                           std::pow(tunnelling, fit::whirl_tunnelling)});
      request.share_at_horizon = std::pow(ratio, planner.options.modes.empty() ? l - 2 : 0);
      request.horizon_weight   = request.plunges ? 0
                                 : l < 4         ? std::numeric_limits<double>::infinity()
                                                 : fit::passing_horizon_weight * (l <= 5 ? 20 : 1);

      // The wave zone starts where light takes as long as the particle's motion does.
      const double far = reach(planner, passage, l, level),
                   slowest =
                     std::abs(worldline.at_ingoing_time(passage.arrival(far / 2)).velocity());
      // The last element converges slowly with the degree, so the levels differ in its length too.
      request.wave_zone = std::pow(fit::wave_zone_per_level, request.level - 1) *
                          std::min({0.3, fit::passing_wave_zone * slowest,
                                    request.r_min / fit::barrier_zone *
                                      std::pow(std::min(request.wave_accuracy / 1e-4, 3.), 0.2)});
      // The force of a high l needs none of it, and that of a low l feels what lingers there.
      if (request.for_force && request.wave_accuracy >= loosest_accuracy * signal_share(passage))
        request.wave_zone =
          fit::weak_wave_zone * std::pow(fit::wave_zone_per_level, request.level - 1);
      else if (request.for_force && l <= 4)
        request.wave_zone *= fit::force_wave_zone * std::pow(planner.accuracy / 1e-5, 0.2);
      // What the last element holds comes back in when the grid stops shrinking, as in a whirl.
      if (request.for_force && !request.plunges)
        request.wave_zone *= std::clamp((request.r_min - 3) / fit::whirl_zone, 0.25, 1.);
      // A fast particle's spectrum falls so slowly that the levels need shorter elements too.
      request.burst_frequency =
        (mode.m + 2) / (Passage::e_fold * passage.step) *
        std::pow(1 + fit::fast_refinement * squared_speed(worldline), request.level);
      request.burst_radius = passage.closest.r;
      if (request.plunges)
        return request;

      for (double r = 2 * request.r_min; r < 2 * far; r *= 1.5)
        request.recession =
          std::max(request.recession, worldline.at_ingoing_time(passage.departure(r)).velocity());
      // The last short waves overtake a fast particle only when it is far away.
      request.burst_radius =
        overtaking_radius(worldline, passage.departure(1.3 * request.r_min) -
                                       (passage.step + fit::burst_tail) * std::log(accuracy));
      return request;
    }
  } // namespace

  double
  squared_speed(const Worldline &worldline)
  {
    return std::max(0., 1 - 1 / square(worldline.at(0).energy));
  }

  double
  passage_ratio(const Planner &planner)
  {
    // A circular orbit at the same place has the ratio q. A passage lingers less, and a fast
    // particle radiates even if it does not turn.
    const double q = multipole_ratio(planner.extent), energy = planner.worldline.at(0).energy;
    return planner.worldline.plunges()
             ? std::min(0.85, 0.16 + 0.25 * (energy - 1) + 0.6 * q * q)
             : std::max(std::min(q * q, 0.45 + 0.3 * q * q), std::min(1.5 * q, 0.3));
  }

  std::vector<double>
  field_times(const Planner &planner, const Passage &passage)
  {
    std::vector<double> times;
    if (!planner.aims.force || planner.worldline.plunges())
      for (int s = passage.first_field_position - (planner.aims.force ? 2 * Passage::e_fold : 0);
           s <= passage.last_field_position; ++s)
        times.push_back(passage.time(s));
    else
      {
        // Beyond the periastron and 1 / v^2, if that is within reach, the path is straight. The
        // force is a series in 1/r there, once the burst and the ringing have overtaken the
        // particle.
        const double r = passage.closest.r, v = std::sqrt(squared_speed(passage.worldline));
        const double straight = std::max({r, v > 0 ? std::min(1 / (v * v), 1e6) : 0,
                                          (r + fit::ringing_length) * std::max(v / (1 - v), 0.4)});
        const double series_radius =
          fit::force_reach * straight * std::pow(1e-5 / std::min(planner.accuracy, 1e-4), 0.25);
        // A whirl rings the hole loudly, and no level could take that out of the series' fit.
        const double quiet_radius = overtaking_radius(
          passage.worldline, passage.departure(std::max(1.01 * r, fit::ringing_zone)) -
                               2 * std::log(fit::ringing_share * planner.accuracy) / ringing_decay);
        const double end =
          passage.departure(std::max(series_radius, Passage::fitted_range * quiet_radius));
        int n = 0;
        while (passage.mirrored_time(n) < end)
          n += 2;
        for (int s = -n; s <= n; ++s)
          times.push_back(passage.mirrored_time(s));
      }
    return times;
  }

  PassagePlan::PassagePlan(const Planner             &planner,
                           const Passage             &passage,
                           const std::vector<double> &times,
                           const Mode                &mode,
                           const int                  level)
  {
    const Worldline &worldline = planner.worldline;
    ScalingRequest   request   = passage_request(planner, passage, mode, level);
    const double     gain      = planner.accuracy_at(level) / planner.accuracy,
                 accuracy      = gain * request.wave_accuracy;
    const double far = reach(planner, passage, mode.l, level), x_min = planner.extent.x_min;

    subdivision = int(std::bit_ceil(unsigned(std::ceil(
      (mode.l + 6) / 8. *
      std::pow(undivided_accuracy / std::min(accuracy / signal_share(passage), 1e-4), 1. / 12)))));
    const double last_position =
      request.plunges ? passage.position(ringing_delay - std::log(accuracy) / ringing_decay)
                      : std::max(passage.position(passage.departure(far)),
                                 passage.steady_length + 2 * Passage::e_fold);
    first = subdivision * std::min(int(std::floor(passage.position(passage.arrival(far)))),
                                   passage.first_field_position);
    last  = subdivision * std::max(int(std::ceil(last_position)), passage.last_field_position);

    // The junk falls to the hole at the advanced time of the ramp. It must be past when the first
    // wave sample leaves, and when the first sample at the particle is taken.
    const double clean =
      std::min(passage.time(double(first) / subdivision), times[0] - worldline.at(times[0]).r);
    ramp.width = std::min(fit::ramp_share * -clean, worldline.at(clean).r);
    const double rise =
      ramp.width *
      std::sqrt(
        -std::log(1e-2 * (request.for_force ? std::min(accuracy, 1e-3 * request.accuracy_at_level())
                                            : accuracy)));
    ramp.centre = clean - rise -
                  (request.for_force ? fit::force_fading_widths : fit::fading_widths) *
                    std::pow(fit::fading_per_level, request.level) * ramp.width;
    begin = root_of_rising(
      [&](const double tau) { return tau + worldline.at_ingoing_time(tau).r - ramp.centre + rise; },
      ramp.centre, -ramp.centre / 4);

    // The last wave leaves the grid some time after the particle has.
    resting_from           = request.plunges ? passage.arrival(1.95) : resting_from;
    request.r_max          = worldline.at_ingoing_time(begin).r;
    grid                   = choose_scaling_grid(request);
    const double last_time = passage.time(double(last) / subdivision) - x_min;
    end                    = root_of_rising(
      [&](const double tau) {
        return grid.retarded_time(worldline.at_ingoing_time(std::min(tau, resting_from)).r, tau) -
               last_time;
      },
      last_time, last_time);
    if (!request.plunges)
      {
        end           = std::max(end, ingoing_time(times.back(), worldline.at(times.back()).r));
        request.r_max = std::max(request.r_max, worldline.at_ingoing_time(end).r);
        grid          = choose_scaling_grid(request);
      }

    // The samples are interpolated from steps on both sides.
    const double for_force = request.for_force
                               ? fit::force_step_accuracy * planner.accuracy *
                                   fit::amplification(2) / fit::amplification(mode.l)
                               : 1;
    const double share =
      implicit_step_share(std::min(request.wave_accuracy, for_force), request.level);
    const double horizon = end + 10 * share * (end + Passage::e_fold * passage.step) + 10;
    path.emplace(worldline, begin, std::min(1.2 * horizon, resting_from));
    // The solution changes on the scale of its time from the burst: at the hole, at the particle
    // and at null infinity, each by its own clock. The grid has to stop in an explicit step, and
    // the ringing that follows is too quick for implicit ones.
    const double burst_begin = passage.time(0), burst_end = passage.time(passage.steady_length);
    steps.emplace(grid, request, std::cref(*this), std::array{begin, horizon}, false,
                  [&](const double tau, const WorldlinePoint &point) {
                    const auto scale = [&](const double time, const double rate) {
                      return (std::max({burst_begin - time, time - burst_end, 0.}) +
                              Passage::e_fold * passage.step * fit::burst_scale / (mode.l + 6)) /
                             rate;
                    };
                    const double v            = ScalingGrid::Motion::of(point).velocity;
                    const double while_rising = tau + point.r < ramp.centre + rise
                                                  ? fit::ramp_scale * ramp.width / (1 + v)
                                                  : std::numeric_limits<double>::infinity();
                    return tau > resting_from - 1
                             ? 0
                             : share * std::min({while_rising, scale(tau, 1),
                                                 scale(tau - point.r + x_min, 1 - v),
                                                 scale(grid.retarded_time(point.r, tau) + x_min,
                                                       1 - v * (1 + grid.bend))});
                  });

    // The steps are measured at a few points, which can miss the least one, at periastron. A whirl
    // there gives a step that is just too long the time to show.
    const double turn = ingoing_time(0, passage.closest.r);
    if (request.plunges || turn < steps->explicit_times[0] || turn > steps->explicit_times[1])
      return;
    const std::vector<double> ends  = steps->times(1);
    const auto                after = std::ranges::upper_bound(ends, turn);
    const auto evolution            = make_evolution(grid, std::vector(modes_per_pack, mode), 0);
    step_factor = std::min(1., evolution->stable_step(passage.closest) / (after[0] - after[-1]));
  }

  ParticleState
  PassagePlan::operator()(const double tau) const
  {
    WorldlinePoint point = path.value()(std::min(tau, resting_from));
    point.ur             = tau > resting_from ? 0 : point.ur;
    return {point, {ramp(tau + point.r).value}};
  }
} // namespace gsf
