#include <gsf/solvers/solver.h>

#include "base/memo.h"
#include "physics/orbits/path_table.h"
#include "solvers/evolution/course.h"
#include "solvers/planning/periodic_plan.h"

namespace gsf
{
  namespace
  {
    /// l >= 2 of a periodic orbit, evolved on the scaling map until each mode has settled.
    class PeriodicEvolution : public Solver
    {
    public:
      using Solver::Solver;

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        const PeriodicPlan &plan = plan_for(modes[0], level);
        const StepPrices    prices(plan.grid, modes[0].parity(), planner.options.operator_form);
        const double        n_steps = steps_per_period(plan);
        check_effort(plan.expected_periods * n_steps, sizeof(double) * n_steps);
        return plan.steps ? plan.expected_periods * plan.steps->seconds(prices)
                          : prices.factors + plan.expected_periods * n_steps * prices.implicit_step;
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level) const override
      {
        return with_retries(
          [&](const std::span<const Mode> some, const unsigned int n_shortenings) {
            return evolve(some, level, std::pow(shortening, n_shortenings));
          },
          modes, automatic_retries, planner.largest_transient());
      }

      SolveRecord
      preview(const Mode &mode) const override
      {
        const PeriodicPlan &plan = plan_for(mode, 1);
        return {double(plan.grid.degree), double(plan.grid.layout().n_elements),
                plan.schedule.time_step, plan.expected_periods * planner.worldline.period()};
      }

    private:
      const PathTable &
      path() const
      {
        return paths.get(0, [&] { return PathTable(planner.worldline); });
      }

      const PeriodicPlan &
      plan_for(const Mode &mode, const int level) const
      {
        return plans.get({pack_leader(mode), level}, [&] {
          return PeriodicPlan(
            planner, [&table = path()](const double tau) { return ParticleState{table(tau)}; },
            mode, level);
        });
      }

      double
      steps_per_period(const PeriodicPlan &plan) const
      {
        return plan.steps ? plan.steps->n_explicit + plan.steps->n_implicit
                          : planner.worldline.period() / plan.schedule.time_step;
      }

      /// The steps repeat with the orbit, and the waves that leave periastron are sampled as
      /// densely as periastron itself.
      void
      follow_eccentric_orbit(const PeriodicPlan &plan,
                             const double        step_factor,
                             Course             &course) const
      {
        const double        period = planner.worldline.period();
        std::vector<double> times  = plan.steps.value().times(step_factor);
        const double        start = times[0], scale = period / (times.back() - start);
        times.pop_back();
        course.explicit_times = plan.steps.value().explicit_times;
        course.profile_stride = times.size();
        course.time           = [=, times = std::move(times)](const std::size_t step) {
          const std::size_t n_periods = step / times.size();
          return start + double(n_periods) * period + scale * (times[step % times.size()] - start);
        };
        course.event = [&plan, &table = planner.sampling->table(plan.schedule.n_samples), period,
                        x_min = planner.extent.x_min,
                        omega = planner.worldline.azimuthal_frequency()](const std::size_t sample) {
          const std::size_t n_periods = sample / table.times.size(),
                            j         = sample % table.times.size();
          const double elapsed = double(n_periods) * period, t = elapsed + table.times[j];
          return SampleEvent{{t, t + plan.retarded_time_offset, t + x_min},
                             table.points[j].phi + omega * elapsed};
        };
      }

      std::vector<ModeSolution>
      evolve(const std::span<const Mode> modes, const int level, const double step_factor) const
      {
        const PeriodicPlan &plan     = plan_for(modes[0], level);
        const Sampling     &sampling = *planner.sampling;
        const SettlingTest  test     = planner.settling_test(level);
        Schedule            schedule = plan.schedule;
        const double        r_min = planner.extent.r_min, start = ingoing_time(0, r_min);
        const double ramp_end = ingoing_time(sampling.time(schedule.ramp.end() / sampling.length()),
                                             planner.extent.r_max);

        Course course{
          .trajectory =
            [&, &table = path()](const double tau) {
              const WorldlinePoint point = table(tau);
              return ParticleState{
                point,
                {tau > ramp_end
                   ? 1
                   : schedule
                       .ramp(sampling.length() * sampling.fraction(tau - ingoing_time(0, point.r)))
                       .value}};
            },
          .time = [&](const std::size_t step) { return start + double(step) * schedule.time_step; },
          .keeps_profile  = level > 0,
          .expected_steps = plan.expected_periods * steps_per_period(plan)};
        if (plan.steps)
          follow_eccentric_orbit(plan, step_factor, course);
        else
          {
            course.explicit_times   = {};
            course.steps_per_sample = std::size_t(std::ceil(1 / step_factor));
          }
        schedule.time_step *= plan.steps ? step_factor : 1. / double(course.steps_per_sample);

        std::vector<SettlingMonitor> monitors;
        monitors.reserve(modes.size());
        for (const Mode &mode : modes)
          monitors.emplace_back(mode, planner.worldline, schedule, test);
        std::vector<ModeSolution> solutions = run_course(
          *make_evolution(plan.grid, modes, start, planner.options.operator_form), course, modes,
          [&](const unsigned int k) -> Recorder & { return monitors[k]; });
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            ModeSolution &solution        = solutions[k];
            solution.retarded_time_offset = plan.retarded_time_offset;
            solution.record = {double(plan.grid.degree), double(plan.grid.layout().n_elements)};
            monitors[k].conclude(solution);
            // The slice meets the horizon r - 2 sooner than t + x of the particle.
            if (!plan.steps)
              solution.steady[0].horizon *=
                phase_factor(-modes[k].m * planner.extent.max_angular_velocity * (r_min - 2));
            if (!plan.grid.ends_on_the_horizon() && !planner.options.modes.empty())
              add_lost_flux(plan.request.share_at_horizon, solution.transient);
            else if (!plan.steps && !planner.options.modes.empty())
              add_horizon_rounding(level, solution);
          }
        return solutions;
      }

      /// On the horizon a mode is (2/r)^l of its size at the particle, so rounding weighs more
      /// there, and two levels can agree in it by chance. In a sum, l = 2 hides that.
      /// tests/long/test_error_bars.py holds this bound to the sum over harmonics.
      void
      add_horizon_rounding(const int level, ModeSolution &solution) const
      {
        constexpr double rounding  = 5e-15;
        SteadyState      disturbed = solution.steady;
        disturbed[0].horizon *=
          1 + std::min(1., rounding * std::pow(planner.extent.r_min / 2, solution.mode.l));
        const Errors errors =
          planner.aims.settling(solution.mode, level, solution.steady, disturbed).errors;
        for (const unsigned int q : {quantity::energy_horizon, quantity::angular_momentum_horizon})
          solution.transient[q] += errors[q];
      }

      /// A sum bounds the horizon's flux of a cut multipole by those that it has measured. A list
      /// has none. It takes (4/r)^4 of the flux to infinity for l = 2, which is ten times the
      /// measured share or more.
      void
      add_lost_flux(const double share, Errors &errors) const
      {

        const double fraction = share * std::min(1., std::pow(4 / planner.extent.r_min, 4));
        errors[quantity::energy_horizon] +=
          fraction * planner.aims.sizes[quantity::energy_infinity];
        errors[quantity::angular_momentum_horizon] +=
          fraction * planner.aims.sizes[quantity::angular_momentum_infinity];
      }

      Memo<int, PathTable>                     paths;
      Memo<std::pair<Mode, int>, PeriodicPlan> plans;
    };

    GSF_REGISTER_SOLVER(PeriodicEvolution, "scaling evolution");
  } // namespace
} // namespace gsf
