#include "solvers/evolution/scaling_evolution.h"

#include <gsf/base/pack_algebra.h>
#include <gsf/discretization/kernel.h>
#include <gsf/physics/fields/jumps.h>
#include <gsf/solvers/evolution/time_steppers.h>

#include "discretization/flux_assembler.h"
#include "discretization/scaling/scaling_table.h"
#include "solvers/evolution/channel.h"
#include "solvers/evolution/stability.h"

#include <algorithm>
#include <deque>

namespace gsf
{
  namespace
  {
    template <Parity parity>
    class Evolution
    {
    public:
      Evolution(const ScalingRun                &run,
                const std::span<const Mode>      modes,
                const std::span<Recorder *const> recorders)
        : run(run)
        , modes(modes)
        , recorders(recorders)
        , layout(run.grid.layout())
        , coefficients(run.grid, modes[0].l, parity)
        , kernel(layout, coefficients)
        , state(kernel.state_size())
        , profiles(modes.size())
      {
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            const PointSource source((EquatorialHarmonics(modes[k])));
            for (unsigned int c = 0; c < n_components; ++c)
              set_mode(angular_factors[c], k,
                       source.harmonic * source.angular_factors[first_field(parity) + c]);
            unit_rotation.set(k, modes[k].m);
          }
        forcing.jumps.push_back({layout.particle_face});
        input.forcing = &forcing;
        if (run.form == OperatorForm::assembled)
          assembler = make_flux_assembler(run.grid, modes[0].l, parity);
      }

      std::vector<std::vector<ProfilePoint>>
      evolve() &&
      {
        advance<AdamsPredictorCorrector>(1);
        // The rates jump when the grid stops, so the Adams pair's history is of no use any more.
        if (stopped_at)
          advance<RungeKutta>(2);
        return std::move(profiles);
      }

    private:
      static constexpr unsigned int n_components = field_count(parity);

      enum Place
      {
        particle,
        infinity,
        horizon
      };

      /// Take @p stride steps at a time, until the recorders are done or the grid stops.
      template <typename Stepper>
      void
      advance(const std::size_t stride)
      {
        Stepper stepper(state);
        for (; n_finished < modes.size(); step += stride)
          {
            move_to(double(step) * run.step);
            if (!stopped_at && now.point.r < 2)
              return stop_grid();
            if (run.profile_stride > 0 && step % run.profile_stride == 0)
              {
                snapshot        = state;
                snapshot_radius = motion.radius;
              }
            read_out();
            if (step % 64 < stride)
              report_progress(std::min(double(step) / run.expected_steps, 0.95));
            stepper.step(double(step) * run.step, double(stride) * run.step,
                         [&](const double s, const auto &update) {
                           move_to(s);
                           if (assembler)
                             assembler->apply(input, state, update);
                           else
                             kernel.apply(input, state, update);
                         });
          }
      }

      void
      move_to(const double s)
      {
        if (std::abs(s - position) < 1e-6 * run.step)
          return;
        position = s;
        if (stopped_at)
          {
            now.time = stopped_at->second + now.rate * (s - stopped_at->first);
            return;
          }
        now                         = run.clock.at(s);
        const WorldlinePoint &point = now.point;
        if (point.r != motion.radius || point.ur != 0)
          move_grid(ScalingGrid::Motion::of(point, now.rate));

        // Outer less inner, [A] = 0 and [B] = -16 pi E s dproper time/ds.
        const double proper_rate = now.rate / ingoing_time_rate(point);
        const auto   c           = coefficients(layout.particle_face, 0);
        const double a = c[coefficient::flux_diagonal], b = c[coefficient::flux_cross];
        const double scale   = run.ramp(now) * point.energy * proper_rate / (a * a - b * b);
        const auto   orbital = PointSource::evolved_factors(point);
        for (unsigned int k = 0; k < n_components; ++k)
          {
            const Pack jump = scale * orbital[first_field(parity) + k] * angular_factors[k];
            forcing.jumps[0].variables[k].pi  = -b * jump;
            forcing.jumps[0].variables[k].phi = a * jump;
          }
        input.rotation.signed_parts =
          point.angular_momentum / square(point.r) * proper_rate * unit_rotation.signed_parts;
      }

      void
      move_grid(const ScalingGrid::Motion &new_motion)
      {
        motion      = new_motion;
        input.gamma = ScalingGrid::damping(motion);
        coefficients.move_particle(motion);
        if (assembler)
          assembler->move_particle(motion);
      }

      /// Nothing that happens inside the horizon gets out, and the variables carry over as they
      /// are.
      void
      stop_grid()
      {
        stopped_at = {position, now.time};
        move_grid({motion.radius, 0, motion.rate});
        forcing.jumps.clear();
        input.rotation = {};
      }

      void
      read_out()
      {
        const WorldlinePoint &point = now.point;
        const auto            open  = [&](const Place place, const double time) -> auto &
        {
          auto &entry = channels[place].next();
          entry.time  = time;
          entry.phi   = point.phi;
          return entry.values;
        };

        if (!stopped_at)
          {
            // A = t' (u_t + v u_x) and B = t' (v u_t + u_x), where ' is d/ds along the worldline.
            const double v     = point.velocity(),
                         scale = ingoing_time_rate(point) / (now.rate * point.ut() * (1 - v * v));
            const auto trace   = kernel.at_particle(input, state);
            auto      &values  = open(particle, now.time - ingoing_time(0, point.r));
            for (unsigned int k = 0; k < n_components; ++k)
              {
                values[k].psi = trace[k].psi;
                values[k].pi  = scale * (trace[k].pi - v * trace[k].phi);
                values[k].phi = scale * (trace[k].phi - v * trace[k].pi);
              }
            // The radius is interpolated along with them.
            radii.next() = {{{{Pack{} + point.r}}}, now.time - ingoing_time(0, point.r), 0};
          }

        open(infinity, run.grid.retarded_time(motion.radius, now.time)).back().psi =
          state[layout.n_nodes() * n_components - 1].psi;

        auto &on_horizon = open(horizon, ScalingGrid::advanced_time(now.time));
        if (run.grid.ends_on_the_horizon())
          for (unsigned int k = 0; k < n_components; ++k)
            {
              on_horizon[k].psi = state[k].psi;
              on_horizon[k].pi  = on_horizon[k].phi =
                fluxes(coefficients(0, 0), 0., state[k]).q * (1 / now.rate);
            }

        for (const Place place : {particle, infinity, horizon})
          while (collect(place))
            hand_over();
      }

      /// A sample whose parts are on their way. They come from different steps.
      struct Pending
      {
        SampleEvent                        event;
        std::array<Sample, modes_per_pack> samples{};
      };

      /// Fill in the next sample's part from @p place, if its time has come.
      bool
      collect(const Place place)
      {
        if (n_collected[place] == pending.size())
          pending.push_back({run.event(n_recorded + pending.size())});
        auto &[event, samples] = pending[n_collected[place]];
        const double time = std::array{event.time, event.retarded_time, event.advanced_time}[place];
        // A part that is not wanted must not run ahead of the others for ever.
        if (n_finished == modes.size() || !channels[place].has_passed(time) ||
            (std::isinf(time) && n_collected[place] > 0))
          return false;

        const auto unturned = [](double) { return 1.; };
        const auto turned   = [&, phi = event.phi](const double own_phi) {
          Pack phases{};
          for (unsigned int k = 0; k < modes.size(); ++k)
            set_mode(phases, k, phase_factor(modes[k].m * (phi - own_phi)));
          return ComplexFactor(phases);
        };
        if (place != horizon || run.grid.ends_on_the_horizon())
          {
            const auto   values = place == particle ? channels[place].at(time, unturned)
                                                    : channels[place].at(time, turned);
            const double r =
              place == particle ? std::max(2., radii.at(time, unturned)[0].psi[0]) : 2;
            for (unsigned int k = 0; k < modes.size(); ++k)
              if (const FieldState u = unpack(parity, values, k); place == particle)
                samples[k].at_particle = to_hbar(u, metric_f(r));
              else if (place == infinity)
                samples[k].strain = strain(modes[k].l, u.value);
              else
                samples[k].horizon = master_function(modes[k], 2, to_hbar(u, 0.));
          }
        ++n_collected[place];
        return true;
      }

      /// Each mode stops on its own, so its result does not depend on the others in the pack.
      void
      hand_over()
      {
        if (std::ranges::min(n_collected) == 0)
          return;
        for (unsigned int k = 0; k < modes.size(); ++k)
          if (!recorders[k]->done())
            {
              recorders[k]->record(
                checked(pending.front().samples[k], modes[k], now.time, run.step * now.rate));
              if (!recorders[k]->done())
                continue;
              ++n_finished;
              if (run.profile_stride > 0)
                profiles[k] = profile(k);
            }
        pending.pop_front();
        ++n_recorded;
        for (std::size_t &count : n_collected)
          --count;
      }

      std::vector<ProfilePoint>
      profile(const unsigned int mode) const
      {
        std::vector<ProfilePoint> points = profile_nodes(run.grid, snapshot_radius);
        for (unsigned int node = 0; node < points.size(); ++node)
          points[node].retarded =
            to_hbar(unpack(parity, std::span(snapshot).subspan(node * n_components), mode).value,
                    metric_f(points[node].radius));
        return points;
      }

      const ScalingRun                &run;
      const std::span<const Mode>      modes;
      const std::span<Recorder *const> recorders;
      const ElementLayout              layout;

      ScalingTable                                        coefficients;
      Kernel<parity, ScalingTable>                        kernel;
      std::unique_ptr<FluxAssembler<ScalingGrid::Motion>> assembler;
      std::array<Pack, n_components>                      angular_factors{};
      ImaginaryFactor                                     unit_rotation;
      Forcing                                             forcing;
      OperatorInput                                       input;
      State                                               state;

      std::size_t         step     = 0;
      double              position = -std::numeric_limits<double>::infinity();
      Clock::Reading      now{};
      ScalingGrid::Motion motion;

      /// s and tau when the particle had crossed the horizon.
      std::optional<std::pair<double, double>> stopped_at;

      std::array<Channel<n_components>, 3> channels;
      Channel<1>                           radii;
      std::deque<Pending>                  pending;
      std::array<std::size_t, 3>           n_collected{};
      std::size_t                          n_recorded = 0, n_finished = 0;

      State                                  snapshot;
      double                                 snapshot_radius = 0;
      std::vector<std::vector<ProfilePoint>> profiles;
    };
  } // namespace

  std::vector<std::vector<ProfilePoint>>
  evolve_on_scaling_grid(const ScalingRun                &run,
                         const std::span<const Mode>      modes,
                         const std::span<Recorder *const> recorders)
  {
    const FlushDenormals flush;
    return with_parity(modes[0].parity(), [&](const auto parity) {
      return Evolution<parity>(run, modes, recorders).evolve();
    });
  }

  std::vector<ProfilePoint>
  profile_nodes(const ScalingGrid &grid, const double r_p)
  {
    std::vector<ScalingGrid::Edge> edges;
    grid.move_edges({r_p}, edges);
    std::vector<ProfilePoint> points;
    for (unsigned int e = 0; e + 1 < edges.size(); ++e)
      for (const double unit : UnitElement::of_degree(grid.degree).unit_points)
        {
          const double z = std::lerp(edges[e].position, edges[e + 1].position, unit),
                       r = ScalingGrid::radius(r_p, z);
          // On and inside the horizon, the time is t + x.
          const double t =
            r > 2 ? grid.height(r_p, r) : ScalingGrid::advanced_time(ingoing_time(0, r_p));
          points.push_back({r > 2 ? tortoise(r) + (r < r_p ? t : -t) : t, r, {}, t});
        }
    points.pop_back();
    return points;
  }
} // namespace gsf
