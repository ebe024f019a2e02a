#include "solvers/open_plan.h"

#include <algorithm>
#include <bit>
#include <cstdio>

// The fitted numbers here affect the cost, not the accuracy: errors are measured, and the levels
// and l_max raised until they are small enough. tests/long/test_open_orbits.py prints the cost and
// the errors of orbits of all kinds, by which they were chosen.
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

    /// A plunge's grid starts here, well inside the horizon.
    constexpr double plunge_inner_radius = 1.5;

    /// The rate at which the energy of the slowest ringing falls.
    constexpr double ringing_decay = 0.17;

    /// The steps in tau / r at which the path is sampled.
    constexpr double path_step = 0.5;

    /// No multipole is solved more loosely, so that its field at the particle keeps some digits.
    const double loosest_accuracy = tune("OLA", 1e-3);

    /// Points that cut [@p low, @p high] into @p n parts with equal integrals of @p density. If
    /// @p n is zero, that integral is about 1.
    template <typename Density>
    std::vector<double>
    equal_parts(const Density &density, const double low, const double high, unsigned int n = 0)
    {
      constexpr unsigned int n_cells = 200;
      std::vector<double>    integral{0};
      for (unsigned int j = 0; j < n_cells; ++j)
        integral.push_back(integral.back() +
                           density(std::lerp(low, high, (j + 0.5) / n_cells)) * (high - low) / n_cells);
      n = n > 0 ? n : std::max(1U, unsigned(integral.back() + 0.7));
      std::vector<double> points;
      for (unsigned int k = 1; k < n; ++k)
        {
          const double wanted = integral.back() * k / n;
          const auto   above  = std::ranges::upper_bound(integral, wanted);
          const double cells  = double(above - integral.begin()) - (*above - wanted) / (*above - above[-1]);
          points.push_back(std::lerp(low, high, cells / n_cells));
        }
      return points;
    }

    /// The lapse at null infinity must stay positive while the particle recedes.
    double
    largest_bend(const std::span<const WorldlinePoint> path)
    {
      double bend = tune("OBM", 1);
      for (const WorldlinePoint &point : path)
        if (const double velocity = ScalingGrid::Motion::of(point, 1).velocity; velocity > 0)
          bend = std::min(bend, std::max(0.05, tune("OB", 0.9) / velocity - 1 - 4 / point.r));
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
                          : std::min(0.9, std::max(q * q, std::min(1.5 * q, 0.3)));
    ratio_far_away = std::min(ratio_at_infinity, std::max(tune("OFA", 0.15), 1 - 1 / square(energy)));
    ratio_at_horizon = horizon_ratio(goal.extent.r_min, goal.extent.max_angular_velocity) * tune("OHR", 1);
  }

  int
  OpenPlan::expected_l_max() const
  {
    // The fitted tail is good to about this share of itself.
    const double fit_error = tune("OFE", 0.3);
    const double q         = ratio_at_infinity;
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
      return std::min(loosest_accuracy, tune("OSH", 0.3) * goal.accuracy / std::pow(ratio, above));
    };
    const double accuracy = with(ratio_at_infinity);
    const int    degree   = int(std::max(5., tune("OD0", 1.5) - tune("OD1", 1) * std::log10(accuracy)));
    return {l,
            gain * accuracy,
            gain * with(ratio_far_away),
            !goal.manual ? degree + level : level == 1 ? *goal.options.degree : std::max(degree + 2, *goal.options.degree + 1),
            !goal.worldline.plunges() &&
              (l < 5 || std::pow(ratio_at_horizon, above) > tune("OHS", 1) * goal.accuracy_at(level + 1))};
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
        return run.grid.retarded_time(std::max(1.9, worldline.at_ingoing_time(std::min(tau, run.end)).r), tau) - last_time;
      },
      last_time, last_time);
    if (!worldline.plunges())
      run.end = 1.1 * last_tau + 30 * passage.step;
    run.duration = last_tau - run.begin;

    const std::vector<WorldlinePoint> points = path(run);
    choose_grid(wanted, std::max(points.front().r, points.back().r), run.grid);
    run.steps = choose_steps(run.grid, {l, l}, points);
    run.steps.step *= tune("OST", 1);
    const auto steps_per_time = [&](const double r) {
      return std::pow(r / run.grid.reference_radius, -run.steps.power) / run.steps.step;
    };
    for (const WorldlinePoint &point : points)
      run.n_steps += path_step * point.r * steps_per_time(point.r);
    run.n_steps += std::max(0., last_tau - run.end) * steps_per_time(2);
    if (std::getenv("OPRINT"))
      {
        std::printf("l %d lev %d acc %.1e r0 %.0f t %.0f..%.0f n %d sub %d deg %d cut %.2f bend %.2f pow %.1f step %.4f steps %.0f in", l, level, wanted.accuracy, points[0].r,
          passage.time(1. * run.first / run.subdivision), last_time, run.last - run.first, run.subdivision, run.grid.degree, run.grid.cut, run.grid.bend, run.steps.power, run.steps.step, run.n_steps);
        for (auto e : run.grid.inner_edges) std::printf(" %.2f:%.2f", e.fraction, e.power);
        std::printf(" out");
        for (auto e : run.grid.outer_edges) std::printf(" %.2f", e);
        std::printf("\n");
      }
    return run;
  }

  void
  OpenPlan::choose_samples(const Demand &demand, OpenRun &run) const
  {
    // The differences in time are of order 12.
    run.subdivision = int(std::bit_ceil(unsigned(std::ceil(
      (demand.l + 6) / 8. * std::pow(tune("OSU", 1e-6) / std::min(demand.accuracy, 1e-4), 1. / 12)))));

    const double reach = this->reach(demand);
    const double last =
      goal.worldline.plunges()
        ? passage.position(tune("ORD", 40) - std::log(demand.accuracy) / ringing_decay)
        : std::max(passage.position(passage.departure(reach)), passage.steady_length + 2 * Passage::e_fold);
    run.first = run.subdivision * std::min(int(std::floor(passage.position(passage.arrival(reach)))), passage.first_field_position);
    run.last  = run.subdivision * std::max(int(std::ceil(last)), passage.last_field_position);
  }

  double
  OpenPlan::reach(const Demand &demand) const
  {
    // What is radiated beyond a radius falls like its inverse square or faster, and the fitted
    // tails gain another power.
    return tune("OR1", 1) * std::pow(demand.far_accuracy, -tune("ORP", 0.35)) * std::max(passage.closest.r, 4.);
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
    run.ramp.width  = std::min(tune("OW", 0.2) * -clean, tune("OWR", 1) * worldline.at(clean).r);
    run.ramp.centre = run.ramp.width * std::sqrt(-std::log(1e-2 * demand.accuracy));
    const double start = clean - 2 * run.ramp.centre - tune("OG", 2) * run.ramp.width;
    run.begin          = root_of_rising(
      [&](const double tau) { return tau + worldline.at_ingoing_time(tau).r - start; }, start, -start / 4);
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
    if (!demand.needs_horizon && demand.l > 2)
      grid.cut = std::pow(tune("OC", 0.1) * demand.accuracy, 1. / (2 * demand.l - 3));
    grid.inner_radius = plunges ? plunge_inner_radius : grid.cut > 0 ? 1.8 : 2;
    const auto end_at = [&](const double r_p) {
      return std::sqrt(std::hypot(square(grid.inner_radius), square(grid.cut * r_p)));
    };

    // The last short waves overtake a fast particle only when it is far away.
    const auto overtaken_at = [&](const double u) {
      const auto lead = [&](const double tau) { return tau - worldline.at_ingoing_time(tau).r - u; };
      return worldline.at_ingoing_time(root_of_rising(lead, u, u)).r;
    };
    const double wave_radius =
      plunges ? r_min
              : overtaken_at(passage.departure(1.3 * r_min) - tune("OBU", 1) * passage.step * std::log(demand.accuracy));
    // The elements that the waves need per unit of length, and the field's fall from the particle.
    const double waves = (demand.l + 2) / (Passage::e_fold * passage.step) / (tune("OK", 1.0) * grid.degree);
    const double fall  = tune("OZ", 10) / (demand.l + 0.5);

    // The distances of the edges from the inner end, with the particle at r_p.
    const auto inner_edges = [&](const double r_p, const double from, const double reach, const unsigned int n) {
      const auto density = [&](const double log_r) {
        const double depth = std::log(r_p) - log_r;
        return std::hypot(1 / std::log(tune("OWI", 12)), waves * reach * std::exp(-depth), 1 / (fall + tune("OZG", 2) * depth));
      };
      std::vector<double> radii = equal_parts(density, std::log(from), std::log(r_p), n);
      for (double &r : radii)
        r = std::exp(r) - end_at(r_p);
      return radii;
    };
    // A wider element on the horizon has growing modes: these are limits of its eigenvalues.
    const double widest = square(grid.degree) * (!plunges ? 0.23 : demand.l < 5 ? 0.05 : 0.15);
    const double reach  = plunges ? 0 : wave_radius;
    std::vector<double> distant = inner_edges(r_max, end_at(r_max), reach, 0);
    if (grid.cut * r_max < 4 && (distant.empty() || distant[0] > widest))
      {
        distant = inner_edges(r_max, end_at(r_max) + widest, reach, 0);
        distant.insert(distant.begin(), widest);
      }
    const double r_0 = grid.reference_radius, span = r_0 - end_at(r_0), growth = (r_max - end_at(r_max)) / span;
    const std::vector<double> close = inner_edges(r_0, end_at(r_0), r_0, distant.size() + 1);
    double                    power = 0;
    for (unsigned int j = 0; j < distant.size(); ++j)
      {
        // Powers that rise from edge to edge, but not past 1, keep the edges in order.
        const double near = std::max(close[j], distant[j] / growth);
        power             = std::clamp(std::log(distant[j] / near) / std::log(growth), power, 1.);
        grid.inner_edges.push_back({near / span, power});
      }

    // The wave zone starts where light takes as long as the particle's motion does.
    const double slowest = std::abs(worldline.at_ingoing_time(passage.arrival(tune("OSL", 0.5) * this->reach(demand))).velocity());
    const double last    = 1 - std::min(tune("OWM", 0.3), tune("OWZ", 0.7) * slowest);
    grid.outer_edges     = equal_parts(
      [&](const double rho) {
        return std::hypot(1 / (std::log(tune("OWO", 3.5)) * (1 - rho)), waves * (grid.bend * wave_radius + 4),
                          1 / (fall + tune("OZG", 2) * rho));
      },
      0, last);
    grid.outer_edges.push_back(last);
  }
} // namespace gsf
