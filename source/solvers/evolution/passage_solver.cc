#include <gsf/solvers/solver.h>

#include "base/memo.h"
#include "solvers/evolution/course.h"
#include "solvers/planning/fits.h"
#include "solvers/planning/passage_plan.h"

namespace gsf
{
  namespace
  {
    /// Takes the waves and the field at the particle from as many samples as each has times.
    class PassageRecorder : public Recorder
    {
    public:
      PassageRecorder(OpenMode times, const bool has_horizon)
        : mode(std::move(times))
        , has_horizon(has_horizon)
      {
      }

      void
      record(const Sample &sample) override
      {
        if (mode.at_particle.size() < mode.time.size())
          mode.at_particle.push_back(sample.at_particle);
        if (mode.waveform.size() == mode.retarded_time.size())
          return;
        mode.waveform.push_back(sample.strain);
        if (has_horizon)
          mode.horizon.push_back(sample.horizon);
      }

      bool
      done() const override
      {
        return mode.at_particle.size() == mode.time.size() &&
               mode.waveform.size() == mode.retarded_time.size();
      }

      OpenMode mode;

    private:
      bool has_horizon;
    };

    /// l >= 2 of a scattering orbit or a plunge, evolved once through its passage.
    class PassageEvolution : public Solver
    {
    public:
      explicit PassageEvolution(const Planner &planner)
        : Solver(planner)
      {
        if (!planner.worldline.is_periodic())
          times = field_times(planner, passage.emplace(planner.worldline));
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        const PassagePlan &plan  = plan_for(modes[0], level);
        const StepPlan    &steps = plan.steps.value();
        check_effort(steps.n_explicit + steps.n_implicit,
                     sizeof(double) * (steps.n_explicit + steps.n_implicit));
        return steps.seconds({plan.grid, modes[0].parity(), planner.options.operator_form}) /
                 plan.step_factor +
               fit::field_sample_seconds * double(times.size() * modes.size());
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level) const override
      {
        return with_retries(
          [&](const std::span<const Mode> some, const unsigned int n_shortenings) {
            const PassagePlan &plan = plan_for(modes[0], level);
            return evolve(some, plan, plan.step_factor * std::pow(shortening, n_shortenings));
          },
          modes, automatic_retries, std::numeric_limits<double>::infinity());
      }

      SolveRecord
      preview(const Mode &mode) const override
      {
        const PassagePlan &plan = plan_for(mode, 1);
        return record_of(plan, plan.step_factor);
      }

    private:
      const PassagePlan &
      plan_for(const Mode &mode, const int level) const
      {
        return plans.get({mode.l, level}, [&] {
          return PassagePlan(planner, passage.value(), times, {mode.l, mode.l}, level);
        });
      }

      static SolveRecord
      record_of(const PassagePlan &plan, const double step_factor)
      {
        return {double(plan.grid.degree), double(plan.grid.layout().n_elements),
                step_factor * plan.steps.value().shortest, plan.end - plan.begin};
      }

      std::vector<ModeSolution>
      evolve(const std::span<const Mode> modes,
             const PassagePlan          &plan,
             const double                step_factor) const
      {
        const double x_min = planner.extent.x_min;
        OpenMode     blank;
        blank.first       = plan.first;
        blank.subdivision = plan.subdivision;
        blank.time        = times;
        for (int number = plan.first; number <= plan.last; ++number)
          blank.retarded_time.push_back(passage.value().time(double(number) / plan.subdivision) -
                                        x_min);
        std::vector recorders(modes.size(),
                              PassageRecorder(blank, plan.grid.ends_on_the_horizon()));

        const std::vector<double> ends = plan.steps.value().times(step_factor);
        const Course              course{
                       .trajectory     = std::cref(plan),
                       .time           = [&](const std::size_t step) { return ends.at(step); },
                       .explicit_times = plan.steps.value().explicit_times,
                       .event =
            [&](const std::size_t sample) {
              const auto at = [&](const std::vector<double> &list) {
                return sample < list.size() ? list[sample]
                                                         : -std::numeric_limits<double>::infinity();
              };
              return SampleEvent{
                {at(times), at(blank.retarded_time), at(blank.retarded_time) + 2 * x_min}, 0};
            },
                       .expected_steps = double(ends.size())};
        std::vector<ModeSolution> solutions = run_course(
          *make_evolution(plan.grid, modes, plan.begin, planner.options.operator_form), course,
          modes, [&](const unsigned int k) -> Recorder & { return recorders[k]; });
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            solutions[k].record  = record_of(plan, step_factor);
            solutions[k].passage = std::move(recorders[k].mode);
          }
        return solutions;
      }

      std::optional<Passage>                 passage;
      std::vector<double>                    times;
      Memo<std::pair<int, int>, PassagePlan> plans;
    };

    GSF_REGISTER_SOLVER(PassageEvolution, "passage");
  } // namespace
} // namespace gsf
