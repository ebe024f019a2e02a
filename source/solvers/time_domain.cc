#include <gsf/discretization/kernel.h>
#include <gsf/discretization/modal_filter.h>
#include <gsf/solvers/readout.h>
#include <gsf/solvers/time_domain.h>
#include <gsf/solvers/time_steppers.h>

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
      }

      template <typename Stepper>
      std::vector<ModeSolution>
      run(const SettlingTest &test)
      {
        const Readout                readout{setup, *source, state};
        std::vector<SettlingMonitor> monitors;
        std::vector<ModeSolution>    solutions;
        for (unsigned int k = 0; k < setup.modes.size(); ++k)
          {
            monitors.emplace_back(setup.modes[k], setup.worldline, resolution, test);
            solutions.push_back(readout.blank_solution(k));
          }

        Stepper      stepper(state);
        const double dt = resolution.time_step();
        ModalFilter  filter(setup.mesh, OrbitExtent(setup.worldline), setup.modes[0].l, dt);
        for (std::size_t sample = 0, step = 0;; ++sample)
          {
            move_to(double(step) * dt);
            const auto at_particle = kernel.at_particle(input, state);
            // Each mode stops on its own, so its result does not depend on the others in the pack.
            for (unsigned int k = 0; k < monitors.size(); ++k)
              if (!monitors[k].done())
                {
                  monitors[k].record(checked(readout.sample(k, at_particle, point.f()), k));
                  if (circular ? monitors[k].done() : sample % resolution.n_samples == 0)
                    solutions[k].profile = readout.profile(k, tortoise(point.r));
                }
            if (std::ranges::all_of(monitors, &SettlingMonitor::done))
              break;

            for (std::size_t s = 0; s < resolution.steps_per_sample; ++s, ++step)
              {
                throw_if_interrupted();
                stepper.step(double(step) * dt, dt, [&](const double t, const auto &update) {
                  move_to(t);
                  apply_operator(t, update);
                });
                filter.apply(state);
              }
          }

        for (unsigned int k = 0; k < monitors.size(); ++k)
          monitors[k].conclude(solutions[k]);
        return solutions;
      }

    private:
      template <typename Update>
      void
      apply_operator(const double t, const Update &update)
      {
        if (t >= resolution.relaxation_time)
          return kernel.apply(input, state, update);
        const double kappa = resolution.relaxation_rate * (1 - t / resolution.relaxation_time);
        kernel.apply(
          input, state,
          [=](const std::size_t i, const Variables<Pack> &u, const Variables<Pack> &rate)
            GSF_INLINE {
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
          }
        for (unsigned int k = 0; k < setup.modes.size(); ++k)
          input.rotation.set(k, setup.modes[k].m * point.angular_velocity());
        source->update(t, point, resolution.ramp(t));
      }

      Sample
      checked(const Sample &sample, const unsigned int k) const
      {
        // The true fields are of order Lambda at most.
        double size = std::norm(sample.horizon) + std::norm(sample.strain);
        for (const Complex &value : sample.at_particle.value)
          size += std::norm(value);
        if (!(size < 1e20))
          throw UnstableEvolution(
            "The evolution of the mode l = " + std::to_string(setup.modes[k].l) +
            ", m = " + std::to_string(setup.modes[k].m) + " blew up at t = " + to_text(time, 4) +
            ", with a time step of " + to_text(resolution.time_step(), 3) +
            ". Try a smaller Time step.");
        return sample;
      }

      const PackSetup        &setup;
      const Resolution       &resolution;
      const bool              circular;
      double                  time = -1;
      WorldlinePoint          point;
      CoefficientTable        coefficients;
      std::unique_ptr<Source> source;
      Kernel<parity>          kernel;
      OperatorInput           input;
      State                   state;
    };
  } // namespace

  std::vector<ModeSolution>
  evolve(const PackSetup &setup, const SettlingTest &test)
  {
    const FlushDenormals flush;
    return with_parity(setup.modes[0].parity(), [&](const auto parity) {
      Evolution<parity> evolution(setup);
      return setup.worldline.is_circular() ? evolution.template run<RungeKutta>(test)
                                           : evolution.template run<AdamsPredictorCorrector>(test);
    });
  }

  std::vector<ModeSolution>
  evolve_with_retries(const PackSetup    &setup,
                      const SettlingTest &test,
                      const unsigned int  n_retries,
                      const double        largest_transient)
  {
    if (n_retries == 0)
      return evolve(setup, test);

    const auto alone = [&](const std::size_t k, const bool with_shorter_step) {
      Resolution resolution = setup.resolution;
      if (with_shorter_step)
        resolution.steps_per_sample += (resolution.steps_per_sample + 1) / 2;
      return evolve_with_retries(
        {setup.modes.subspan(k, 1), setup.worldline, setup.punctures, resolution, setup.mesh}, test,
        n_retries - (with_shorter_step ? 1 : 0), largest_transient)[0];
    };

    std::vector<ModeSolution> solutions;
    try
      {
        solutions = evolve(setup, test);
      }
    catch (const UnstableEvolution &)
      {
        // In a pack, each mode has yet to show whether it blows up.
        for (std::size_t k = 0; k < setup.modes.size(); ++k)
          solutions.push_back(alone(k, setup.modes.size() == 1));
        return solutions;
      }
    for (std::size_t k = 0; k < solutions.size(); ++k)
      if (solutions[k].transient[quantity::fields] > largest_transient)
        solutions[k] = alone(k, true);
    return solutions;
  }
} // namespace gsf
