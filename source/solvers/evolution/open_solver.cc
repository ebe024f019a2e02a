#include <gsf/solvers/evolution/open_mode.h>

#include "solvers/evolution/scaling_evolution.h"
#include "solvers/evolution/stability.h"
#include "solvers/planning/open_plan.h"
#include "solvers/solver.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Keeps every sample of the waves, and those at the particle that the Passage names.
    class OpenRecorder : public Recorder
    {
    public:
      OpenRecorder(const Passage &passage, const OpenRun &run)
        : passage(passage)
        , run(run)
      {
        mode.first       = run.first;
        mode.subdivision = run.subdivision;
      }

      void
      record(const Sample &sample) override
      {
        const int    number   = run.first + int(mode.waveform.size());
        const double position = double(number) / run.subdivision, t = passage.time(position);
        mode.retarded_time.push_back(t - tortoise(passage.closest.r));
        mode.waveform.push_back(sample.strain);
        if (run.grid.ends_on_the_horizon())
          mode.horizon.push_back(sample.horizon);
        if (number % run.subdivision == 0 && position >= passage.first_field_position &&
            position <= passage.last_field_position)
          {
            mode.time.push_back(t);
            mode.at_particle.push_back(sample.at_particle);
          }
      }

      bool
      done() const override
      {
        return run.first + int(mode.waveform.size()) > run.last;
      }

      OpenMode mode;

    private:
      const Passage &passage;
      const OpenRun &run;
    };

    /// l >= 2 of a scattering orbit or a plunge, evolved once through its passage.
    class OpenEvolution : public Solver
    {
    public:
      explicit OpenEvolution(const Goal &goal)
        : plan(goal)
      {
      }

      static bool
      suits(const Goal &goal)
      {
        return !goal.worldline.is_periodic();
      }

      bool
      takes(const int l) const override
      {
        return l >= 2;
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        const OpenRun &run = choose(modes[0].l, level);
        check_effort(plan.goal.options, run.n_steps, 0);
        return run.n_steps *
               seconds_per_step(run.grid, modes[0].parity(), plan.goal.options.operator_form);
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes, const int level, const SettlingTest &) const override
      {
        const OpenRun &run = choose(modes[0].l, level);
        const Clock    clock(
          [&](const double tau) { return plan.goal.worldline.at_ingoing_time(tau); }, run.begin,
          run.end, run.grid.reference_radius, run.steps.power);
        return with_retries(
          [&](const std::span<const Mode> some, const unsigned int n_shortenings) {
            return evolve(some, run, clock, std::pow(1.5, n_shortenings));
          },
          modes, automatic_retries, std::numeric_limits<double>::infinity());
      }

      std::string
      describe(const Mode &mode) const override
      {
        const OpenRun &run = choose(mode.l, 1);
        return grid_columns(run.grid.layout().n_elements, run.grid.degree, run.steps.step,
                            run.duration) +
               "  from r = " +
               to_text(std::round(plan.goal.worldline.at_ingoing_time(run.begin).r), 8);
      }

    private:
      const OpenRun &
      choose(const int l, const int level) const
      {
        const std::scoped_lock lock(mutex);
        const auto             found = runs.find({l, level});
        return found != runs.end() ? found->second : runs[{l, level}] = plan.run(l, level);
      }

      std::vector<ModeSolution>
      evolve(const std::span<const Mode> modes,
             const OpenRun              &run,
             const Clock                &clock,
             const double                shortening) const
      {
        const Passage            &passage = plan.passage;
        std::vector<OpenRecorder> recorders(modes.size(), {passage, run});
        std::vector<Recorder *>   pointers(modes.size());
        std::ranges::transform(recorders, pointers.begin(), [](Recorder &r) { return &r; });

        const double start = run.begin + clock.at(0).point.r, x_min = tortoise(passage.closest.r);
        const auto   ramp = [&](const Clock::Reading &now) {
          return run.ramp(now.time + now.point.r - start).value;
        };
        const auto event = [&](const std::size_t sample) {
          const double position = (run.first + double(sample)) / run.subdivision,
                       t        = passage.time(position);
          return SampleEvent{
            position <= passage.last_field_position ? t : -std::numeric_limits<double>::infinity(),
            t - x_min, t + x_min, 0};
        };
        const double step = run.steps.step / shortening;
        evolve_on_scaling_grid({run.grid, clock, step, ramp, event, 0, run.n_steps * shortening,
                                plan.goal.options.operator_form},
                               modes, pointers);

        std::vector<ModeSolution> solutions(modes.size());
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            solutions[k].mode   = modes[k];
            solutions[k].record = {double(run.grid.degree), double(run.grid.layout().n_elements),
                                   step, run.duration};
            recorders[k].mode.store_in(solutions[k]);
          }
        return solutions;
      }

      const OpenPlan plan;

      mutable std::mutex                             mutex;
      mutable std::map<std::pair<int, int>, OpenRun> runs;
    };

    GSF_REGISTER_SOLVER(OpenEvolution);
  } // namespace
} // namespace gsf
