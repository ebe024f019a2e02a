#pragma once

#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/evolution/time_steppers.h>

#include <random>

namespace gsf
{
  /**
   * Measures the longest step at which @p Stepper lets no free wave grow. A step that is too long
   * soon leaves nothing but the wave that grows most, and its growth per step says how much too
   * long the step is.
   *
   * Two waves can set the limit. The one with the largest eigenvalue is strongly damped, and grows
   * quickly past its limit. The fastest undamped one grows slowly, and so has to be looked for on
   * its own. Both are kept from one measurement to the next.
   */
  template <typename Stepper>
  class StabilityProbe
  {
  public:
    /// apply(state, update) is Kernel::apply() without a source, on states of this @p size.
    template <typename Apply>
    double
    stable_step(const std::size_t size, const Apply &apply)
    {
      // The powers of the step like which the two waves grow, and the steps in a round.
      constexpr double       steep = Stepper::n_stages, gentle = Stepper::n_stages / 3.;
      constexpr unsigned int n_steps       = 16 / Stepper::n_stages;
      constexpr double       wanted_growth = 1.08, margin = 0.96;

      // Per application of the operator plus a shift, or per step.
      const auto power_method = [&](State &wave, const double scale, const double shift,
                                    const unsigned int count) {
        const double before = norm(wave);
        for (unsigned int k = 0; k < count; ++k)
          apply(wave, [=, to = wave.data()](const std::size_t i, const Variables<Pack> &u,
                                            const Variables<Pack> &rate) GSF_INLINE {
            internal::for_each_variable(
              [&](const auto v) GSF_INLINE { to[i].*v = scale * rate.*v + shift * u.*v; });
          });
        return std::pow(norm(wave) / before, 1. / count);
      };
      const auto growth = [&](State &wave, Stepper &stepper, const double step,
                              const unsigned int count) {
        const double before = norm(wave);
        for (unsigned int k = 0; k < count; ++k)
          stepper.step(0, step, [&](double, const auto &update) { apply(wave, update); });
        return std::pow(norm(wave) / before, 1. / count);
      };

      refresh(damped, size);
      power_method(damped, 1, 0, 6);
      const double radius = power_method(damped, 1, 0, 4);
      double       step = 1.8 * Stepper::stability_limit / radius, limit = 1;
      Stepper      first(damped);
      for (unsigned int round = 0; round < 5; ++round)
        {
          const double factor = growth(damped, first, step, n_steps);
          limit *= round < 2 ? 1 : std::cbrt(step / std::pow(factor, 1 / steep));
          step *= std::pow(wanted_growth / factor, 0.9 / steep);
        }

      refresh(undamped, size);
      power_method(undamped, 1 / radius, 0.6, 20);
      Stepper second(undamped);
      growth(undamped, second, limit, n_steps);
      for (unsigned int round = 0; round < 12; ++round)
        {
          const double factor = growth(undamped, second, limit, 2 * n_steps);
          if (factor < 1.04)
            return margin * limit / std::pow(std::max(1., factor), 1 / gentle);
          limit /= std::pow(factor, 1 / steep);
        }
      throw UnstableEvolution("No time step is stable on a grid of the plan.");
    }

  private:
    static double
    norm(const State &wave)
    {
      Pack squares{};
      for (const Variables<Pack> &u : wave)
        squares += u.pi * u.pi + u.phi * u.phi;
      double sum = 1e-300;
      for (unsigned int lane = 0; lane < pack_width; ++lane)
        sum += squares[lane];
      return std::sqrt(sum);
    }

    /// Fresh noise lets another wave take the lead.
    static void
    refresh(State &wave, const std::size_t size)
    {
      wave.resize(size);
      std::minstd_rand generator;
      const double     scale = std::sqrt(double(size)) / norm(wave);
      for (Variables<Pack> &u : wave)
        internal::for_each_variable([&](const auto v) {
          u.*v *= scale;
          for (unsigned int lane = 0; lane < pack_width; ++lane)
            (u.*v)[lane] += double(generator()) / std::minstd_rand::max() - 0.5;
        });
    }

    State damped, undamped;
  };
} // namespace gsf
