#include <gsf/physics/fields/jumps.h>

#include "discretization/scaling/scaling_table.h"
#include "solvers/evolution/pack_evolution.h"

namespace gsf
{
  namespace
  {
    template <Parity parity>
    class ScalingEvolution : public PackEvolution<parity, ScalingTable, AdamsPredictorCorrector>
    {
      using Base = PackEvolution<parity, ScalingTable, AdamsPredictorCorrector>;
      using Base::coefficients, Base::input, Base::layout, Base::modes, Base::n_components,
        Base::now, Base::particle, Base::state;

    public:
      ScalingEvolution(const ScalingGrid          &grid,
                       const std::span<const Mode> pack,
                       const double                start,
                       const OperatorForm          form)
        : Base(pack, grid.layout(), {grid, pack[0].l, parity}, start)
      {
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            const PointSource source((EquatorialHarmonics(modes[k])));
            for (unsigned int c = 0; c < n_components; ++c)
              set_mode(angular_factors[c], k,
                       source.harmonic * source.angular_factors[first_field(parity) + c]);
          }
        forcing.jumps.push_back({layout.particle_face});
        input.forcing = &forcing;
        if (form == OperatorForm::assembled)
          this->assembler = make_flux_assembler(grid, modes[0].l, parity);
      }

      void
      read(const Trajectory &trajectory, Traces &traces) override
      {
        this->follow(now, trajectory);
        const WorldlinePoint &point = particle.point;
        traces.radius               = point.r;
        traces.phi                  = point.phi;
        traces.times                = {
                         point.r > 2 ? now - ingoing_time(0, point.r) : std::numeric_limits<double>::infinity(),
          coefficients.grid.retarded_time(point.r, now), ScalingGrid::advanced_time(now)};

        // A = t' (u_t + v u_x) and B = t' (v u_t + u_x), where ' is d/dtau along the worldline.
        const double v     = point.velocity(),
                     scale = ingoing_time_rate(point) / (point.ut() * (1 - v * v));
        const auto trace   = this->kernel.at_particle(input, state);
        auto &[at_particle, at_infinity, on_horizon] = traces.fields;
        for (unsigned int k = 0; k < n_components; ++k)
          {
            at_particle[k].psi = trace[k].psi;
            at_particle[k].pi  = scale * (trace[k].pi - v * trace[k].phi);
            at_particle[k].phi = scale * (trace[k].phi - v * trace[k].pi);
          }
        at_infinity[n_components - 1].psi = state[layout.n_nodes() * n_components - 1].psi;
        for (unsigned int k = 0; k < n_components && coefficients.grid.ends_on_the_horizon(); ++k)
          {
            on_horizon[k].psi = state[k].psi;
            on_horizon[k].pi = on_horizon[k].phi = fluxes(coefficients(0, 0), 0., state[k]).q;
          }
      }

      Sample
      sample(const Traces &traces, const unsigned int k) const override
      {
        Sample result;
        for (const Traces::Place place : {Traces::particle, Traces::infinity, Traces::horizon})
          traces.fill(place, modes[k], k, result);
        return result;
      }

      std::vector<ProfilePoint>
      profile(const unsigned int k) const override
      {
        std::vector<ProfilePoint> points = profile_nodes(coefficients.grid, particle.point.r);
        for (unsigned int node = 0; node < points.size(); ++node)
          points[node].retarded =
            to_hbar(unpack(parity, std::span(state).subspan(node * n_components), k).value,
                    metric_f(points[node].radius));
        return points;
      }

    private:
      void
      move(double) override
      {
        const WorldlinePoint &point  = particle.point;
        const auto            motion = ScalingGrid::Motion::of(point);
        input.gamma                  = ScalingGrid::damping(point.r);
        coefficients.move_particle(motion);
        if (this->assembler)
          this->assembler->move_particle(motion.radius, motion.velocity);

        // Outer less inner, [A] = 0 and [B] = -16 pi E s dproper time/dtau.
        const double proper_rate = 1 / ingoing_time_rate(point);
        const auto   c           = coefficients(layout.particle_face, 0);
        const double a = c[coefficient::flux_diagonal], b = c[coefficient::flux_cross];
        const double scale   = particle.ramp.value == 0
                                 ? 0
                                 : particle.ramp.value * point.energy * proper_rate / (a * a - b * b);
        const auto   orbital = PointSource::evolved_factors(point);
        for (unsigned int k = 0; k < n_components; ++k)
          {
            const Pack jump = scale * orbital[first_field(parity) + k] * angular_factors[k];
            forcing.jumps[0].variables[k].pi  = -b * jump;
            forcing.jumps[0].variables[k].phi = a * jump;
          }
        input.rotation.signed_parts =
          point.angular_momentum / square(point.r) * proper_rate * this->unit_rotation.signed_parts;
      }

      std::array<Pack, n_components> angular_factors{};
      Forcing                        forcing;
    };
  } // namespace

  void
  Traces::fill(const Place place, const Mode &mode, const unsigned int k, Sample &sample) const
  {
    const FieldState u = unpack(mode.parity(), fields[place], k);
    if (place == particle)
      sample.at_particle = to_hbar(u, metric_f(std::max(2., radius)));
    else if (place == infinity)
      sample.strain = strain(mode.l, u.value);
    else
      sample.horizon = master_function(mode, 2, to_hbar(u, 0.));
  }

  std::unique_ptr<Evolution>
  make_evolution(const ScalingGrid          &grid,
                 const std::span<const Mode> modes,
                 const double                start,
                 const OperatorForm          form)
  {
    return with_parity(modes[0].parity(), [&](const auto parity) -> std::unique_ptr<Evolution> {
      return std::make_unique<ScalingEvolution<parity>>(grid, modes, start, form);
    });
  }

  std::vector<ProfilePoint>
  profile_nodes(const ScalingGrid &grid, const double r_p)
  {
    std::vector<ProfilePoint> points;
    for (const auto &[r, t] : grid.nodes(r_p))
      points.push_back({r > 2 ? tortoise(r) + (r < r_p ? t : -t) : t, r, {}, t});
    return points;
  }
} // namespace gsf
