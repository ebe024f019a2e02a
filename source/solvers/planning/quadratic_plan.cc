#include "solvers/planning/quadratic_plan.h"

#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/evolution/time_steppers.h>

#include "solvers/planning/fits.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Further in, f = 1 - 2/r nears the smallest number.
    constexpr double deepest_inner_end = -1200;

    /// The field is not analytic at null infinity, so one more degree gains little there, and two
    /// levels would share their error. Without a time step to mind, each also goes further out.
    constexpr double further_per_level = 2;

    /// gamma: a few e-folds per crossing of the orbit, but slow enough to leave the step alone.
    constexpr double damping_per_crossing = 5, largest_damping = 0.5;

    Grid
    choose_grid(const Planner &planner, const Mode &mode, const int level)
    {
      const SolverOptions &s      = planner.options;
      const OrbitExtent   &extent = planner.extent;
      const bool by_user = planner.manual && level == 1, is_check = planner.manual && level == 0;
      const bool circular    = planner.worldline.is_circular(),
                 is_squeezed = extent.r_max >= fit::wide_sweep * extent.r_min;
      const double digits    = -std::log10(planner.accuracy);

      int degree =
        int(std::lround(fit::quadratic_least_degree + fit::quadratic_degrees_per_digit * digits)) +
        (planner.manual ? 1 : level);
      degree += circular ? (extent.r_min < fit::light_ring_zone ? 1 : 0) : is_squeezed ? 2 : 1;
      // The horizon is an end of the grid, where the error is not squared as it is at the particle.
      degree += mode.l == 2 ? 1 : 0;
      if (planner.manual)
        degree = by_user ? s.degree.value_or(degree)
                         : std::max(degree, s.degree.value_or(0)) + (s.frequency_domain ? 2 : 1);

      const bool  has_tube = s.source == SourceKind::tes && !is_check;
      GridRequest request{mode, unsigned(degree), unsigned(by_user ? s.n_elements.value_or(0) : 0),
                          has_tube ? s.tube_width.value_or(0) : 0};
      request.wave_zone *=
        std::pow(std::max(1., digits / fit::wave_zone_digits), fit::wave_zone_power);
      if (s.frequency_domain)
        request.wave_zone *=
          std::pow(further_per_level, planner.manual ? (is_check ? 4 : 0) : level);
      if (is_squeezed)
        request.coarsening =
          std::pow(fit::coarsening_per_digit, std::max(0., fit::coarse_digits - digits));

      const Domain ends    = is_check ? default_domain(extent) : quadratic_domain(planner);
      const auto   refusal = [&](const std::string &cause) {
        return s.error({"Grid/Outer end", "Grid/Inner end", "Grid/Map", "Method/Source"},
                         cause + (s.frequency_domain
                                    ? ""
                                    : " The scaling map, which takes PPLES, has no such limit."));
      };
      if (ends.a < deepest_inner_end)
        throw refusal(
          "This orbit sweeps too far for the quadratic map, whose inner end would be at x = " +
          to_text(ends.a, 4) + ", past the limit of " + to_text(deepest_inner_end) + ".");
      try
        {
          return make_grid(ends, extent, request);
        }
      catch (const InputError &error)
        {
          throw refusal(error.what());
        }
    }

    /// The least around the orbit.
    double
    stable_step(const Planner &planner, const Mode &leader, const Resolution &resolution)
    {
      Resolution bare{resolution.grid};
      bare.damping = resolution.damping;
      const std::vector<Mode> modes(modes_per_pack, leader);
      const MeshTables        mesh(bare.grid);
      const Worldline        &worldline = planner.worldline;
      const PunctureTables    none(worldline);
      const auto              evolution = make_evolution({modes, worldline, none, bare, mesh});
      double                  step      = std::numeric_limits<double>::infinity();
      for (int k = 0; k < (worldline.is_circular() ? 1 : 6); ++k)
        step = std::min(
          step, evolution->stable_step(worldline.at(worldline.time_at_anomaly(k * pi / 3))));
      return step;
    }

    void
    choose_times(const Planner &planner, const Mode &mode, const int level, Resolution &r)
    {
      const int            l         = mode.l;
      const SolverOptions &s         = planner.options;
      const Worldline     &worldline = planner.worldline;
      const OrbitExtent   &extent    = planner.extent;
      const bool circular = worldline.is_circular(), by_user = planner.manual && level == 1;

      r.ramp = planner.ramp(
        by_user && s.ramp_width ? *s.ramp_width : planner.ramp_width(mode, level), level);

      // Stability limits the step long before accuracy does. It shrinks as the degree grows, so the
      // levels differ in it too.
      const double dt = by_user && s.time_step ? *s.time_step : stable_step(planner, mode, r);
      std::optional<double> end_time;
      if (by_user)
        {

          end_time          = s.end_time_by_l.contains(l) ? s.end_time_by_l.at(l) : s.end_time;
          r.relaxation_rate = s.relaxation_rate;
          r.relaxation_time = s.relaxation_rate > 0 ? s.relaxation_time : 0;
        }

      r.sample_interval =
        circular ? circular_sample_interval(extent.r_min) : worldline.period() / r.n_samples;
      if (circular && end_time)
        r.sample_interval = *end_time / std::ceil(*end_time / r.sample_interval);
      if (circular && by_user && s.time_step)
        r.sample_interval = dt * std::max(1., std::round(r.sample_interval / dt));
      r.steps_per_sample = std::size_t(std::ceil(r.sample_interval / dt * (1 - 1e-12)));

      r.travel_time = travel_time(extent, r.grid.domain);
      r.min_time =
        end_time.value_or(r.relaxation_time > 0 ? r.relaxation_time + worldline.period() : 0);
      r.max_time = end_time.value_or(
        r.ramp.end() + r.min_time +
        std::max(Schedule::longest_run(l) * worldline.period(), 4 * r.travel_time));
      const double shortest =
        r.ramp.end() +
        (circular ? 2 : 1.2) * std::max(r.n_samples * r.sample_interval, extent.r_min);
      if (r.max_time < shortest)
        throw s.error({"Evolution/End time"},
                      "The End time of l = " + std::to_string(l) + " must be at least " +
                        to_text(std::ceil(shortest)) +
                        ", to switch the source on and then sample the orbit.");
    }

  } // namespace

  Domain
  quadratic_domain(const Planner &planner)
  {
    const SolverOptions &s         = planner.options;
    const OrbitExtent   &extent    = planner.extent;
    const Domain         automatic = default_domain(extent);
    // The outer end makes room for a wide tube. The inner one is bound to the horizon's scale.
    const double half_tube = s.source == SourceKind::tes ? s.tube_width.value_or(0) / 2 : 0;
    const double outer_end =
      std::max(automatic.b,
               automatic.particle + 1.5 * std::min(half_tube, automatic.particle - automatic.a));
    const Domain      domain(s.inner_end.value_or(automatic.a),
                             s.particle_coordinate.value_or(automatic.particle),
                             s.outer_end.value_or(outer_end), s.layers);
    const std::string ends =
      "the grid's ends " + to_text(domain.a, 4) + " and " + to_text(domain.b, 4);
    const double travel = std::max(extent.x_max - domain.particle, domain.particle - extent.x_min);
    if (!(domain.a < domain.particle && domain.particle < domain.b &&
          travel < 0.95 * domain.fold_distance()))
      throw s.error({"Grid/Particle coordinate", "Grid/Inner end", "Grid/Outer end"},
                    "The moving grid would fold: " + ends +
                      " must lie well clear of the particle, which is at x = " +
                      to_text(extent.x_min, 4) + " to " + to_text(extent.x_max, 4) +
                      " and is pinned at " + to_text(domain.particle, 4) + ".");
    const double widest =
      2 * 0.99 * std::min(domain.particle - domain.a, domain.b - domain.particle);
    if (s.source == SourceKind::tes && s.tube_width > widest)
      throw s.error({"Grid/Worldtube width"},
                    "A worldtube of width " + to_text(*s.tube_width) + " reaches " +
                      (s.layers ? "a layer" : "the domain's end") + ": with " + ends +
                      " it must be narrower than " + to_text(widest, 3) + ".");
    return domain;
  }

  Resolution
  quadratic_resolution(const Planner &planner, const Mode &mode, const int level)
  {
    const Mode leader = pack_leader(mode);

    const SolverOptions &s = planner.options;
    const bool by_user = planner.manual && level == 1, is_check = planner.manual && level == 0;
    Resolution r{choose_grid(planner, leader, level)};
    r.source   = is_check ? SourceKind::pples : s.source;
    r.accuracy = planner.accuracy_at(level);
    r.damping  = std::min(largest_damping, damping_per_crossing / planner.extent.r_min);
    if (by_user)
      r.damping = s.constraint_damping.value_or(r.damping);
    r.n_samples         = planner.sample_count(leader.m, level);
    r.keeps_profile     = level > 0;
    r.history_size      = level > 0 ? s.history_size : 0;
    r.extrapolate_tails = s.extrapolate_tails || is_check;
    r.is_assembled      = s.operator_form == OperatorForm::assembled;
    if (!s.frequency_domain && mode.l >= 2)
      choose_times(planner, leader, level, r);
    return r;
  }

  double
  travel_time(const OrbitExtent &extent, const Domain &ends)
  {
    return std::max(ends.last() - extent.x_min, extent.x_max - ends.first());
  }

  double
  evolution_seconds(const Mode &first, const Worldline &worldline, const Resolution &r)
  {

    const double seconds_per_step =
      worldline.is_circular() ? RungeKutta::n_stages * fit::fixed_stage_seconds
                              : AdamsPredictorCorrector::n_stages * fit::moving_stage_seconds;
    return seconds_per_step * (r.source == SourceKind::tes ? fit::worldtube_factor : 1) *
           (r.is_assembled ? fit::assembler_factor : 1) * r.grid.n_nodes() *
           field_count(first.parity()) *
           Schedule(r).expected_length(first.l, r.accuracy, worldline.period()) / r.time_step();
  }

  double
  stationary_seconds(const Mode &first, const Resolution &r)
  {
    // An element's elimination grows like the cube of its nodes.
    constexpr double set_up_seconds = 3e-4;
    return set_up_seconds + fit::factoring_seconds * r.grid.n_nodes() *
                              field_count(first.parity()) * square(r.grid.degree + 1.);
  }
} // namespace gsf
