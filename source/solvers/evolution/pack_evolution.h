#pragma once

#include <gsf/discretization/kernel.h>
#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/evolution/time_steppers.h>

#include "base/byte_stream.h"
#include "discretization/flux_assembler.h"
#include "discretization/resolvent.h"
#include "solvers/evolution/implicit_stepper.h"
#include "solvers/evolution/stability.h"

#include <algorithm>
#include <deque>

namespace gsf
{
  /// The steps of an Evolution, for either map and either form of the operator. A subclass moves
  /// the grid and the source.
  template <Parity parity, typename Table, typename Stepper>
  class PackEvolution : public Evolution
  {
  public:
    PackEvolution(const std::span<const Mode> modes,
                  const ElementLayout        &layout,
                  Table                       table,
                  const double                start)
      : modes(modes.begin(), modes.end())
      , layout(layout)
      , coefficients(std::move(table))
      , kernel(layout, coefficients)
      , state(kernel.state_size())
      , now(start)
      , stepper(state)
    {
      if (modes.empty() || modes.size() > modes_per_pack ||
          std::ranges::any_of(modes, [&](const Mode &mode) {
            return mode.l != modes[0].l || mode.parity() != parity;
          }))
        throw std::logic_error(
          "The modes of an Evolution must fit one pack, and share l and the parity.");
      for (unsigned int k = 0; k < modes.size(); ++k)
        unit_rotation.set(k, modes[k].m);
    }

    double
    stable_step(const WorldlinePoint &point) override
    {
      // The real source is put back by the next move.
      move_to(now, {point, {}});
      const Forcing       none;
      const OperatorInput free{input.gamma, input.rotation, &none};
      return probe.stable_step(state.size(), [&](const State &wave, const auto &update) {
        kernel.apply(free, wave, update);
      });
    }

    void
    advance_to(const double time, const Trajectory &trajectory) override
    {
      const FlushDenormals flush;
      check_order(now, time);
      // Nothing that happens inside the horizon gets out, and the variables carry over as they are.
      follow(now, trajectory);
      const bool stops = stopped_at[0] == 0 && particle.point.r < 2;
      if (stops)
        stopped_at = {particle.point.r, particle.point.phi};
      if (stops || !implicit.times.empty())
        restart(time, trajectory);
      step(time, trajectory);
    }

    void
    leap_to(const double time, const double next_time, const Trajectory &trajectory) override
    {
      const FlushDenormals flush;
      check_order(now, time);
      check_order(time, next_time);
      if (!in_flux_form<typename Table::View>)
        throw std::logic_error("Implicit steps need the scaling map.");
      // The order is of no use to a steady state, and the waves of a high l are all but undamped.
      const bool is_circular =
        stopped_at[0] == 0 && trajectory(time).point.r == trajectory(next_time).point.r;
      const unsigned int n_past = is_circular ? 2 : 3;
      for (unsigned int j = 1; j <= n_past && !has_stepped; ++j)
        {
          implicit.times.push_back(now - j * (time - now));
          implicit.differences.emplace_back(state.size());
        }
      implicit.step(state, now, time, next_time, n_past,
                    [&](const double t, const double shift, const bool adds_rates, State &right) {
                      follow(t, trajectory);
                      if (adds_rates)
                        apply([to = right.data()](const std::size_t      i, const Variables<Pack> &,
                                                  const Variables<Pack> &rate) GSF_INLINE {
                          internal::for_each_variable([&](const auto v)
                                                        GSF_INLINE { to[i].*v += rate.*v; });
                        });
                      resolvent(shift).solve(right);
                    });
      now         = time;
      has_stepped = true;
    }

    std::string
    save() const override
    {
      ByteWriter writer;
      transfer(writer, *this);
      return std::move(writer.bytes);
    }

    void
    load(const std::string_view bytes) override
    {
      ByteReader reader{bytes};
      transfer(reader, *this);
      if (!reader.bytes.empty())
        throw std::runtime_error("The saved evolution is of another grid.");
      particle.point.r = 0;
    }

    double
    time() const override
    {
      return now;
    }

  protected:
    static constexpr unsigned int n_components = field_count(parity);

    /// Bring the coefficients, the assembler and the input to the present particle.
    virtual void
    move(double time) = 0;

    virtual void
    end_step()
    {
    }

    void
    move_to(const double time, const ParticleState &to)
    {
      const auto key = [](const ParticleState &p) {
        return std::array{p.point.r,    p.point.ur,  p.point.energy, p.point.angular_momentum,
                          p.ramp.value, p.ramp.first};
      };
      if (key(std::exchange(particle, to)) != key(to))
        move(time);
    }

    /// After the grid has stopped, the particle rests inside the horizon and has no source.
    void
    follow(const double time, const Trajectory &trajectory)
    {
      move_to(time, stopped_at[0] > 0 ? ParticleState{{stopped_at[0], 0, stopped_at[1], 1, 0}, {}}
                                      : trajectory(time));
    }

    /// kappa, which damps all variables.
    virtual double
    relaxation(double) const
    {
      return 0;
    }

    const std::vector<Mode>        modes;
    const ElementLayout            layout;
    Table                          coefficients;
    Kernel<parity, Table>          kernel;
    std::unique_ptr<FluxAssembler> assembler;
    OperatorInput                  input;

    /// i m
    ImaginaryFactor unit_rotation;

    State         state;
    double        now;
    ParticleState particle{};

    /// r and phi of the particle when the grid stopped; zero until then.
    std::array<double, 2> stopped_at{};

  private:
    static void
    check_order(const double earlier, const double later)
    {
      if (!(later > earlier))
        throw std::logic_error("An Evolution only steps forwards.");
    }

    template <typename Update>
    void
    apply(const Update &update)
    {
      if (assembler)
        assembler->apply(input, state, update);
      else
        kernel.apply(input, state, update);
    }

    void
    step(const double time, const Trajectory &trajectory)
    {
      const double dt = time - now;
      stepper.step(0, dt, [&](const double elapsed, const auto &update) {
        const double t = elapsed == dt ? time : now + elapsed;
        if (elapsed > 0)
          follow(t, trajectory);
        if constexpr (!in_flux_form<typename Table::View>)
          if (const double kappa = relaxation(t); kappa > 0)
            return apply([=](const std::size_t i, const Variables<Pack> &u,
                             const Variables<Pack> &rate) GSF_INLINE {
              update(i, u,
                     {rate.psi - kappa * u.psi, rate.pi - kappa * u.pi, rate.phi - kappa * u.phi});
            });
        apply(update);
      });
      end_step();
      now         = time;
      has_stepped = true;
    }

    /// Build the stepper's history anew, by steps that are short while its order is low.
    void
    restart(const double time, const Trajectory &trajectory)
    {
      implicit = {};
      factored.clear();
      follow(now, trajectory);
      if constexpr (Stepper::n_stages == 2)
        {
          stepper.n_past     = 0;
          const double start = now;
          for (const double fraction : {1. / 32, 1. / 16, 1. / 8, 1. / 4, 1. / 2})
            step(std::lerp(start, time, fraction), trajectory);
        }
    }

    /// For the present particle. The one that looked ahead serves the next step, and on a circular
    /// orbit one serves all.
    Resolvent &
    resolvent(const double shift)
    {
      for (auto &[point, own_shift, solver] : factored)
        if (point.r == particle.point.r && point.ur == particle.point.ur &&
            std::abs(own_shift / shift - 1) < 1e-9)
          return solver;
      if (factored.size() == 2)
        factored.pop_front();
      return factored
        .emplace_back(Factored{particle.point,
                               shift,
                               {layout, coefficients, parity, input.gamma,
                                real_pack(shift) - input.rotation * real_pack(1)}})
        .solver;
    }

    template <typename Stream, typename Self>
    static void
    transfer(Stream &stream, Self &self)
    {
      const auto transfer_state = [&](auto &values) {
        for (auto &u : stream.sized(values))
          for (const auto v : {&Variables<Pack>::psi, &Variables<Pack>::pi, &Variables<Pack>::phi})
            for (unsigned int k = 0; k < self.modes.size(); ++k)
              {
                Complex z = get_mode(u.*v, k);
                stream(z);
                if constexpr (!std::is_const_v<Self>)
                  set_mode(u.*v, k, z);
              }
        if (values.size() != self.kernel.state_size())
          throw std::runtime_error("The saved evolution is of another grid.");
      };
      stream(self.now, self.has_stepped, self.stopped_at[0], self.stopped_at[1],
             self.implicit.times);
      transfer_state(self.state);
      for (auto &difference : stream.sized(self.implicit.differences))
        transfer_state(difference);
      if constexpr (Stepper::n_stages == 2)
        {
          stream(self.stepper.lengths[0], self.stepper.lengths[1], self.stepper.n_past);
          transfer_state(self.stepper.previous);
          transfer_state(self.stepper.oldest);
        }
    }

    struct Factored
    {
      WorldlinePoint point;
      double         shift;
      Resolvent      solver;
    };

    Stepper              stepper;
    ImplicitStepper      implicit;
    std::deque<Factored> factored;
    bool                 has_stepped = false;

    StabilityProbe<Stepper> probe;
  };
} // namespace gsf
