#include <gsf/discretization/kernel.h>
#include <gsf/discretization/quadratic/modal_filter.h>
#include <gsf/solvers/evolution/time_domain.h>
#include <gsf/solvers/evolution/time_steppers.h>
#include <gsf/solvers/sources/readout.h>

#include "discretization/flux_assembler.h"
#include "solvers/evolution/stability.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    template <Parity parity>
    class Evolution
    {
    public:
      explicit Evolution(const PackSetup &setup)
        : setup(setup)
        , resolution(setup.resolution)
        , circular(setup.worldline.is_circular())
        , point(setup.worldline.at(0))
        , coefficients(setup.mesh, setup.modes[0].l, parity, tortoise(point.r))
        , source(make_source(setup, coefficients))
        , kernel(setup.mesh, coefficients)
        , state(kernel.state_size())
      {
        input.gamma   = resolution.damping;
        input.forcing = &source->forcing;
        if (resolution.is_assembled)
          {
            assembler = make_flux_assembler(setup.mesh.grid, setup.modes[0].l, parity);
            assembler->move_particle(tortoise(point.r), 0);
          }
      }

      /// Sample at equal steps in t until all @p recorders are done, and give each mode its
      /// profile.
      template <typename Stepper>
      std::vector<ModeSolution>
      run(const std::span<Recorder *const> recorders, const double expected_time)
      {
        const Readout             readout{setup, *source, state};
        std::vector<ModeSolution> solutions;
        for (unsigned int k = 0; k < setup.modes.size(); ++k)
          solutions.push_back(readout.blank_solution(k));

        Stepper      stepper(state);
        const double dt = resolution.time_step();
        ModalFilter  filter(setup.mesh, OrbitExtent(setup.worldline), setup.modes[0].l, dt);
        for (std::size_t sample = 0, step = 0;; ++sample)
          {
            move_to(double(step) * dt);
            const auto at_particle = kernel.at_particle(input, state);
            // Each mode stops on its own, so its result does not depend on the others in the pack.
            for (unsigned int k = 0; k < recorders.size(); ++k)
              if (!recorders[k]->done())
                {
                  recorders[k]->record(
                    checked(readout.sample(k, at_particle, point.f()), setup.modes[k], time, dt));
                  if (resolution.keeps_profile &&
                      (circular ? recorders[k]->done() : sample % resolution.n_samples == 0))
                    solutions[k].profile = readout.profile(k, tortoise(point.r));
                }
            if (std::ranges::all_of(recorders, &Recorder::done))
              return solutions;

            for (std::size_t s = 0; s < resolution.steps_per_sample; ++s, ++step)
              {
                report_progress(std::min(double(step) * dt / expected_time, 0.95));
                stepper.step(double(step) * dt, dt, [&](const double t, const auto &update) {
                  move_to(t);
                  apply_relaxed(t, update);
                });
                filter.apply(state);
              }
          }
      }

    private:
      template <typename Update>
      void
      apply_operator(const Update &update)
      {
        if (assembler)
          assembler->apply(input, state, update);
        else
          kernel.apply(input, state, update);
      }

      template <typename Update>
      void
      apply_relaxed(const double t, const Update &update)
      {
        if (t >= resolution.relaxation_time)
          return apply_operator(update);
        const double kappa = resolution.relaxation_rate * (1 - t / resolution.relaxation_time);
        apply_operator([=](const std::size_t i, const Variables<Pack> &u,
                           const Variables<Pack> &rate) GSF_INLINE {
          update(i, u,
                 {rate.psi - kappa * u.psi, rate.pi - kappa * u.pi, rate.phi - kappa * u.phi});
        });
      }

      void
      move_to(const double t)
      {
        const bool unchanged = circular && std::min(t, time) >= resolution.ramp.end();
        if (unchanged || std::abs(t - time) <= 1e-15 * t)
          return;
        time = t;
        if (!circular)
          {
            point = setup.worldline.at(t);
            coefficients.move_particle(tortoise(point.r), point.velocity());
            if (assembler)
              assembler->move_particle(tortoise(point.r), point.velocity());
          }
        for (unsigned int k = 0; k < setup.modes.size(); ++k)
          input.rotation.set(k, setup.modes[k].m * point.angular_velocity());
        source->update(t, point, resolution.ramp(t));
      }

      const PackSetup                               &setup;
      const Resolution                              &resolution;
      const bool                                     circular;
      double                                         time = -1;
      WorldlinePoint                                 point;
      CoefficientTable                               coefficients;
      std::unique_ptr<Source>                        source;
      Kernel<parity>                                 kernel;
      std::unique_ptr<FluxAssembler<double, double>> assembler;
      OperatorInput                                  input;
      State                                          state;
    };
  } // namespace

  std::vector<ModeSolution>
  evolve(const PackSetup &setup, const SettlingTest &test)
  {
    const FlushDenormals         flush;
    std::vector<SettlingMonitor> monitors;
    std::vector<Recorder *>      recorders;
    monitors.reserve(setup.modes.size());
    for (const Mode &mode : setup.modes)
      recorders.push_back(&monitors.emplace_back(mode, setup.worldline, setup.resolution, test));
    const double expected =
      Schedule(setup.resolution)
        .expected_length(setup.modes[0].l, setup.resolution.accuracy, setup.worldline.period());

    std::vector<ModeSolution> solutions =
      with_parity(setup.modes[0].parity(), [&](const auto parity) {
        Evolution<parity> evolution(setup);
        return setup.worldline.is_circular()
                 ? evolution.template run<RungeKutta>(recorders, expected)
                 : evolution.template run<AdamsPredictorCorrector>(recorders, expected);
      });
    for (unsigned int k = 0; k < monitors.size(); ++k)
      monitors[k].conclude(solutions[k]);
    return solutions;
  }

  std::vector<ModeSolution>
  evolve_with_retries(const PackSetup    &setup,
                      const SettlingTest &test,
                      const unsigned int  n_retries,
                      const double        largest_transient)
  {
    return with_retries(
      [&](const std::span<const Mode> modes, const unsigned int n_shortenings) {
        Resolution resolution       = setup.resolution;
        resolution.steps_per_sample = shortened(resolution.steps_per_sample, n_shortenings);
        return evolve({modes, setup.worldline, setup.punctures, resolution, setup.mesh}, test);
      },
      setup.modes, n_retries, largest_transient);
  }
} // namespace gsf
