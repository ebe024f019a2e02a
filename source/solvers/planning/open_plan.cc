#include "solvers/planning/open_plan.h"

#include <algorithm>
#include <bit>

// The fitted numbers here affect the cost, not the accuracy: errors are measured, and the levels
// and l_max raised until they are small enough. tests/long/test_open_orbits.py prints the cost and
// the errors of orbits of all kinds, by which they were chosen.
namespace gsf
{
  namespace
  {
    /// A plunge's grid starts here, well inside the horizon.
    constexpr double plunge_inner_radius = 1.5;

    /// The rate at which the energy of the slowest ringing falls.
    constexpr double ringing_decay = 0.17;

    /// Inside this radius a wide element has growing modes.
    constexpr double hole_zone = 3.5;

    /// The least radius within which the radiation is counted, and its growth with the speed; both
    /// over the closest radius.
    constexpr double least_reach = 10, fast_reach = 1.9;

    /// One multipole's share of the tolerance. It needs one degree per digit, and this many more.
    constexpr double error_share = 0.3, degree_offset = 1.5;

    /// Far from the hole the ratio of successive multipoles is the squared speed, or at least this.
    constexpr double least_far_ratio = 0.15;

    /// The whole steps of a Passage give l = 2 to this accuracy.
    constexpr double undivided_accuracy = 1e-6;

    /// The ringing of a plunge has peaked by this time. A flyby's burst lasts this much longer for
    /// each e-fold of the accuracy.
    constexpr double ringing_delay = 40, burst_tail = 0.5;

    /// The width of the ramp, over the time before the passage at which counting starts.
    constexpr double ramp_share = 0.2;

    /// The error of a cut over the accuracy, and the least cut that may come near the hole.
    constexpr double cut_share = 0.1, least_cut = 0.1;

    /// What one element resolves: a wave's phase; the ratio of the radii of its ends, inside and
    /// outside the particle; and e-folds of the field next to the particle, more further away.
    constexpr double radians_per_degree = 0.7, inner_ratio_per_degree = 1.3, outer_ratio = 3.5,
                     first_fall = 10, fall_growth = 2;

    /// The last element converges slowly, and so starts outside the wave zone's inner end, where
    /// 1 - rho is this share of the speed, and outside the potential's barrier, at this radius.
    constexpr double wave_zone = 0.7, barrier_zone = 20;

    /// In rho. The last waves of a plunge pile up on the horizon.
    constexpr double first_plunge_element = 0.15;

    /// At null infinity, while the particle recedes.
    constexpr double least_lapse = 0.1;

    /// A step that is just too long shows only as a large error, so this much of the limit is used.
    /// The limit was not fitted to the grid that stops inside the horizon.
    constexpr double step_margin = 0.85, plunge_step_margin = 0.7;

    /// The steps in tau / r at which the path is sampled.
    constexpr double path_step = 0.5;

    /// No multipole is solved more loosely, so that its field at the particle keeps some digits.
    constexpr double loosest_accuracy = 1e-3;

    /// Points that cut [@p low, @p high] into @p n parts with equal integrals of @p density. If
    /// @p n is zero, that integral is about 1.
    template <typename Density>
    std::vector<double>
    equal_parts(const Density &density, const double low, const double high, unsigned int n = 0)
    {
      constexpr unsigned int n_cells = 200;
      std::vector<double>    integral{0};
      for (unsigned int j = 0; j < n_cells; ++j)
        integral.push_back(integral.back() + density(std::lerp(low, high, (j + 0.5) / n_cells)) *
                                               (high - low) / n_cells);
      n = n > 0 ? n : std::max(1U, unsigned(integral.back() + 0.7));
      std::vector<double> points;
      for (unsigned int k = 1; k < n; ++k)
        {
          const double wanted = integral.back() * k / n;
          const auto   above  = std::ranges::upper_bound(integral, wanted);
          const double cells =
            double(above - integral.begin()) - (*above - wanted) / (*above - above[-1]);
          points.push_back(std::lerp(low, high, cells / n_cells));
        }
      return points;
    }

    /// The lapse at null infinity must stay positive while the particle recedes.
    double
    largest_bend(const std::span<const WorldlinePoint> path)
    {
      double bend = 1;
      for (const WorldlinePoint &point : path)
        if (const double velocity = ScalingGrid::Motion::of(point, 1).velocity; velocity > 0)
          bend = std::min(bend, std::max(0.05, (1 - least_lapse) / velocity - 1 - 4 / point.r));
      return bend;
    }
  } // namespace

  OpenPlan::OpenPlan(const Goal &goal)
    : goal(goal)
    , passage(goal.worldline)
  {
    // A circular orbit at the same place has the ratio q. A passage lingers less, and a fast
    // particle radiates even if it does not turn.
    const double q = multipole_ratio(goal.extent), energy = passage.closest.energy;
    ratio_at_infinity = goal.worldline.plunges()
                          ? std::min(0.85, 0.16 + 0.25 * (energy - 1) + 0.6 * q * q)
                          : std::max(std::min(q * q, 0.45 + 0.3 * q * q), std::min(1.5 * q, 0.3));
    ratio_far_away = std::min(ratio_at_infinity, std::max(least_far_ratio, 1 - 1 / square(energy)));
    ratio_at_horizon = std::min(
      0.9, square(energy) * horizon_ratio(goal.extent.r_min, goal.extent.max_angular_velocity));
  }

  int
  OpenPlan::expected_l_max() const
  {
    // The fitted tail is good to about this share of itself.
    constexpr double fit_error = 0.1;
    const double     q         = ratio_at_infinity;
    return int(std::clamp(2 + std::log(goal.accuracy * (1 - q) / fit_error) / std::log(q), 5.,
                          double(largest_l)));
  }

  OpenPlan::Demand
  OpenPlan::demand(const int l, const int level) const
  {
    // A listed mode is judged on its own.
    const int    above = goal.options.modes.empty() ? l - 2 : 0;
    const double gain  = goal.accuracy_at(level) / goal.accuracy;
    const auto   with  = [&](const double ratio) {
      return std::min(loosest_accuracy, error_share * goal.accuracy / std::pow(ratio, above));
    };
    const double accuracy = with(ratio_at_infinity);
    const int    degree   = int(std::max(5., degree_offset - std::log10(accuracy)));
    // The horizon's tail can be fitted from l = 5 on. Before that its bound is far wider. Levels 0
    // and 1 choose alike, since one alone gives no error.
    const double horizon_share = std::pow(ratio_at_horizon, above) * (l <= 5 ? 100 : 1);
    const bool   needs_horizon = !goal.worldline.plunges() &&
                               (l < 4 || horizon_share > goal.accuracy_at(std::max(level, 1) + 1));
    return {l,
            goal.manual ? 2 - level : level,
            gain * accuracy,
            gain * with(ratio_far_away),
            !goal.manual ? degree + level
            : level == 1 ? *goal.options.degree
                         : std::max(degree + 2, *goal.options.degree + 1),
            needs_horizon};
  }

  OpenRun
  OpenPlan::run(const int l, const int level) const
  {
    const Worldline &worldline = goal.worldline;
    const Demand     wanted    = demand(l, level);
    OpenRun          run;
    choose_samples(wanted, run);
    choose_start(wanted, run);

    // The last wave leaves the grid some time after the particle has.
    const double last_time = passage.time(double(run.last) / run.subdivision) - goal.extent.x_min;
    run.end                = worldline.plunges() ? passage.arrival(1.6) : 10 * last_time;
    run.grid.bend          = largest_bend(path(run));
    const double last_tau  = root_of_rising(
      [&](const double tau) {
        return run.grid.retarded_time(
                  std::max(1.9, worldline.at_ingoing_time(std::min(tau, run.end)).r), tau) -
               last_time;
      },
      last_time, last_time);
    if (!worldline.plunges())
      run.end = 1.1 * last_tau + 30 * passage.step;
    run.duration = last_tau - run.begin;

    const std::vector<WorldlinePoint> points = path(run);
    choose_grid(wanted, std::max(points.front().r, points.back().r), run.grid);
    run.steps = choose_steps(run.grid, {l, l}, points);
    run.steps.step *= worldline.plunges() ? plunge_step_margin : step_margin;
    const auto steps_per_time = [&](const double r) {
      return std::pow(r / run.grid.reference_radius, -run.steps.power) / run.steps.step;
    };
    for (const WorldlinePoint &point : points)
      run.n_steps += path_step * point.r * steps_per_time(point.r);
    run.n_steps += std::max(0., last_tau - run.end) * steps_per_time(2);
    return run;
  }

  void
  OpenPlan::choose_samples(const Demand &demand, OpenRun &run) const
  {
    // The differences in time are of order 12.
    run.subdivision = int(std::bit_ceil(unsigned(
      std::ceil((demand.l + 6) / 8. *
                std::pow(undivided_accuracy / std::min(demand.accuracy, 1e-4), 1. / 12)))));

    const double reach = this->reach(demand);
    const double last =
      goal.worldline.plunges()
        ? passage.position(ringing_delay - std::log(demand.accuracy) / ringing_decay)
        : std::max(passage.position(passage.departure(reach)),
                   passage.steady_length + 2 * Passage::e_fold);
    run.first =
      run.subdivision * std::min(int(std::floor(passage.position(passage.arrival(reach)))),
                                 passage.first_field_position);
    run.last = run.subdivision * std::max(int(std::ceil(last)), passage.last_field_position);
  }

  double
  OpenPlan::reach(const Demand &demand) const
  {
    // The fitted tails leave an error that falls like the inverse cube of the radius. That of a
    // fast particle's angular momentum falls only like its inverse square.
    const double speed_squared = 1 - 1 / square(passage.closest.energy);
    const double fast = (goal.worldline.plunges() ? fast_reach / 3 : fast_reach) * speed_squared /
                        std::sqrt(demand.far_accuracy);
    return std::max(passage.closest.r, 4.) * std::max({std::pow(demand.far_accuracy, -0.35), fast,
                                                       least_reach * std::pow(1.5, demand.level)});
  }

  void
  OpenPlan::choose_start(const Demand &demand, OpenRun &run) const
  {
    // The junk falls to the hole at the advanced time of the ramp. It must be past when the first
    // wave sample leaves, and when the first sample at the particle is taken.
    const Worldline &worldline  = goal.worldline;
    const double     field_time = passage.time(passage.first_field_position);
    const double     clean      = std::min(passage.time(double(run.first) / run.subdivision),
                                           field_time - worldline.at(field_time).r);
    run.ramp.width              = std::min(ramp_share * -clean, worldline.at(clean).r);
    run.ramp.centre             = run.ramp.width * std::sqrt(-std::log(1e-2 * demand.accuracy));
    const double start          = clean - 2 * run.ramp.centre - (1 + demand.level) * run.ramp.width;
    run.begin                   = root_of_rising(
      [&](const double tau) { return tau + worldline.at_ingoing_time(tau).r - start; }, start,
      -start / 4);
  }

  std::vector<WorldlinePoint>
  OpenPlan::path(const OpenRun &run) const
  {
    std::vector<WorldlinePoint> points;
    for (double tau = run.begin; tau < run.end; tau += path_step * points.back().r)
      points.push_back(goal.worldline.at_ingoing_time(tau));
    if (goal.worldline.plunges())
      {
        while (points.back().r < 2)
          points.pop_back();
        points.push_back(goal.worldline.at_ingoing_time(passage.arrival(2)));
      }
    return points;
  }

  void
  OpenPlan::choose_grid(const Demand &demand, const double r_max, ScalingGrid &grid) const
  {
    const Worldline &worldline = goal.worldline;
    const bool       plunges   = worldline.plunges();
    const double     r_min     = passage.closest.r;
    grid.degree                = demand.degree;
    grid.reference_radius      = plunges ? 2 : r_min;
    // A small cut that comes near the hole would only shorten the step.
    if (const double cut = std::pow(cut_share * demand.accuracy, 1. / (2 * demand.l - 3));
        !demand.needs_horizon && (cut > least_cut || cut * r_min > hole_zone))
      grid.cut = cut;
    grid.inner_radius = plunges ? plunge_inner_radius : grid.cut > 0 ? 1.8 : 2;
    const auto end_at = [&](const double r_p) {
      return std::sqrt(std::hypot(square(grid.inner_radius), square(grid.cut * r_p)));
    };

    // The last short waves overtake a fast particle only when it is far away.
    const auto overtaken_at = [&](const double u) {
      const auto lead = [&](const double tau) {
        return tau - worldline.at_ingoing_time(tau).r - u;
      };
      return worldline.at_ingoing_time(root_of_rising(lead, u, u)).r;
    };
    const double wave_radius =
      plunges ? r_min
              : overtaken_at(passage.departure(1.3 * r_min) -
                             (passage.step + burst_tail) * std::log(demand.accuracy));
    // The elements that the waves need per unit of length, and the field's fall from the particle.
    const double waves =
      (demand.l + 2) / (Passage::e_fold * passage.step) / (radians_per_degree * grid.degree);
    const double fall = first_fall / (demand.l + 0.5);

    // The distances of the edges from the inner end, with the particle at r_p.
    const auto inner_edges = [&](const double r_p, const double from, const double reach,
                                 const unsigned int n) {
      const auto density = [&](const double log_r) {
        const double depth = std::log(r_p) - log_r;
        return std::hypot(1 / std::log(inner_ratio_per_degree * grid.degree),
                          waves * reach * std::exp(-depth), 1 / (fall + fall_growth * depth));
      };
      std::vector<double> radii = equal_parts(density, std::log(from), std::log(r_p), n);
      for (double &r : radii)
        r = std::exp(r) - end_at(r_p);
      return radii;
    };
    // A wider element on the horizon has growing modes: these are limits of its eigenvalues.
    const double widest = square(grid.degree) * std::min(0.8 / demand.l, !plunges        ? 0.2
                                                                         : demand.l == 2 ? 0.05
                                                                                         : 0.15);
    const double reach = plunges ? 0 : wave_radius, span_far = r_max - end_at(r_max);
    // With a cut, the first element is in danger while the inner end passes through the hole's
    // zone.
    const double        first   = grid.cut == 0 ? widest
                                  : grid.cut * r_min > hole_zone
                                    ? span_far
                                    : widest * span_far / (hole_zone / grid.cut - hole_zone);
    std::vector<double> distant = inner_edges(r_max, end_at(r_max), reach, 0);
    if ((distant.empty() ? span_far : distant[0]) > first)
      {
        const double edge = std::min(first, span_far / 2);
        distant           = inner_edges(r_max, end_at(r_max) + edge, reach, 0);
        distant.insert(distant.begin(), edge);
      }
    const double r_0 = grid.reference_radius, span = r_0 - end_at(r_0), growth = span_far / span;
    const std::vector<double> close = inner_edges(r_0, end_at(r_0), r_0, distant.size() + 1);
    double                    power = 0;
    for (unsigned int j = 0; j < distant.size(); ++j)
      {
        // Powers that rise from edge to edge, but not past 1, keep the edges in order.
        const double near = std::max(grid.cut > 0 ? 0 : close[j], distant[j] / growth);
        power             = std::clamp(std::log(distant[j] / near) / std::log(growth), power, 1.);
        grid.inner_edges.push_back({near / span, grid.cut > 0 ? 1 : power});
      }

    // The wave zone starts where light takes as long as the particle's motion does.
    const double slowest =
      std::abs(worldline.at_ingoing_time(passage.arrival(0.5 * this->reach(demand))).velocity());
    const double last =
      1 - std::min({0.3, wave_zone * slowest,
                    r_0 / barrier_zone * std::pow(std::min(demand.accuracy / 1e-4, 3.), 0.2)});
    grid.outer_edges = equal_parts(
      [&](const double rho) {
        return std::hypot(
          1 / (std::log(outer_ratio) * (1 - rho)), waves * (grid.bend * wave_radius + 4),
          1 / std::min(fall + fall_growth * rho, first_plunge_element + 2 * metric_f(r_0) + rho));
      },
      0, last);
    grid.outer_edges.push_back(last);
  }
} // namespace gsf
