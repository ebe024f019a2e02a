#include <gsf/discretization/quadratic/modal_filter.h>
#include <gsf/solvers/sources/readout.h>

#include "solvers/evolution/pack_evolution.h"

namespace gsf
{
  namespace
  {
    template <Parity parity, typename Stepper>
    class QuadraticEvolution : public PackEvolution<parity, CoefficientTable, Stepper>
    {
      using Base = PackEvolution<parity, CoefficientTable, Stepper>;
      using Base::coefficients, Base::input, Base::particle, Base::state;

    public:
      explicit QuadraticEvolution(const PackSetup &setup)
        : Base(setup.modes,
               ElementLayout::of(setup.mesh.grid),
               {setup.mesh, setup.modes[0].l, parity, tortoise(setup.worldline.at(0).r)},
               0)
        , setup(setup)
        , source(make_source(setup, coefficients))
        , filter(setup.mesh,
                 OrbitExtent(setup.worldline),
                 setup.modes[0].l,
                 setup.resolution.time_step())
      {
        input.gamma   = setup.resolution.damping;
        input.forcing = &source->forcing;
        if (setup.resolution.is_assembled)
          this->assembler = make_flux_assembler(setup.mesh.grid, setup.modes[0].l, parity);
      }

      /// Only the particle's part: sample() takes the ends from the state.
      void
      read(const Trajectory &trajectory, Traces &traces) override
      {
        this->follow(this->now, trajectory);
        traces.radius                  = particle.point.r;
        traces.phi                     = particle.point.phi;
        traces.times[Traces::particle] = this->now;
        std::ranges::copy(this->kernel.at_particle(input, state),
                          traces.fields[Traces::particle].begin());
      }

      Sample
      sample(const Traces &traces, const unsigned int k) const override
      {
        return Readout{setup, *source, state}.sample(
          k, std::span(traces.fields[Traces::particle]).first(Base::n_components),
          metric_f(traces.radius));
      }

      std::vector<ProfilePoint>
      profile(const unsigned int k) const override
      {
        return Readout{setup, *source, state}.profile(k, tortoise(particle.point.r));
      }

    private:
      void
      move(const double time) override
      {
        const WorldlinePoint &point = particle.point;
        // The table of a fixed grid is exact as it was built.
        if (!std::is_same_v<Stepper, RungeKutta>)
          coefficients.move_particle(tortoise(point.r), point.velocity());
        if (this->assembler)
          this->assembler->move_particle(tortoise(point.r), point.velocity());
        input.rotation.signed_parts = point.angular_velocity() * this->unit_rotation.signed_parts;
        source->update(time, point, particle.ramp);
      }

      void
      end_step() override
      {
        filter.apply(state);
      }

      double
      relaxation(const double time) const override
      {
        const Resolution &r = setup.resolution;
        return time < r.relaxation_time ? r.relaxation_rate * (1 - time / r.relaxation_time) : 0;
      }

      const PackSetup               setup;
      const std::unique_ptr<Source> source;
      ModalFilter                   filter;
    };
  } // namespace

  std::unique_ptr<Evolution>
  make_evolution(const PackSetup &setup)
  {
    return with_parity(
      setup.modes[0].parity(), [&](const auto parity) -> std::unique_ptr<Evolution> {
        if (setup.worldline.is_circular())
          return std::make_unique<QuadraticEvolution<parity, RungeKutta>>(setup);
        return std::make_unique<QuadraticEvolution<parity, AdamsPredictorCorrector>>(setup);
      });
  }
} // namespace gsf
