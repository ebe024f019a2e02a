#pragma once

#include <gsf/discretization/forcing.h>

// Each stepper calls evaluate(t, update), which has to run Kernel::apply at time t on the state.
namespace gsf
{
  namespace internal
  {
    /// Call @p body with a pointer to each member of Variables.
    template <typename Body>
    [[gnu::always_inline]] inline void
    for_each_variable(const Body &body)
    {
      body(&Variables<Pack>::psi);
      body(&Variables<Pack>::pi);
      body(&Variables<Pack>::phi);
    }
  } // namespace internal

  /**
   * The five-stage, fourth-order, two-register scheme of Carpenter and Kennedy (NASA TM 109112).
   * A circular orbit's solution is a fixed point in the rotating frame, and so has no error from
   * it.
   */
  class RungeKutta
  {
  public:
    static constexpr unsigned int n_stages = 5;

    /// The largest stable step times the estimate of spectral_radius(), with a margin.
    static constexpr double stability_limit = 3.5;

    explicit RungeKutta(State &state)
      : state(state)
      , rates(state.size())
    {
    }

    template <typename Evaluate>
    void
    step(const double t, const double dt, const Evaluate &evaluate)
    {
      constexpr std::array<double, n_stages> a{
        0., -567301805773. / 1357537059087, -2404267990393. / 2016746695238,
        -3550918686646. / 2091501179385, -1275806237668. / 842570457699};
      constexpr std::array<double, n_stages> b{
        1432997174477. / 9575080441755, 5161836677717. / 13612068292357,
        1720146321549. / 2090206949498, 3134564353537. / 4481467310338,
        2277821191437. / 14882151754819};
      constexpr std::array<double, n_stages> c{
        0., 1432997174477. / 9575080441755, 2526269341429. / 6820363962896,
        2006345519317. / 3224310063776, 2802321613138. / 2924317926251};
      for (unsigned int s = 0; s < n_stages; ++s)
        evaluate(t + c[s] * dt,
                 [u = state.data(), k = rates.data(), keep = a[s], advance = b[s] * dt](
                   const std::size_t i, const Variables<Pack> &value, const Variables<Pack> &rate)
                   GSF_INLINE {
                     internal::for_each_variable([&](const auto v) GSF_INLINE {
                       const Pack sum = keep * k[i].*v + rate.*v;
                       k[i].*v        = sum;
                       u[i].*v        = value.*v + advance * sum;
                     });
                   });
    }

  private:
    State &state;
    State  rates;
  };

  /**
   * The fourth-order Adams predictor-corrector pair, for eccentric orbits. Runge-Kutta stages are
   * only first-order accurate, and a source that varies in time turns that into an error at the
   * particle. Here both stages are accurate, and they share one time and so one geometry.
   *
   * The rates before the first step count as zero, which is exact for a source that is ramped up.
   */
  class AdamsPredictorCorrector
  {
  public:
    static constexpr unsigned int n_stages        = 2;
    static constexpr double       stability_limit = 1.33;

    explicit AdamsPredictorCorrector(State &state)
      : state(state)
      , corrected(state.size())
      , previous(state.size())
      , oldest(state.size())
    {
    }

    template <typename Evaluate>
    void
    step(const double t, const double dt, const Evaluate &evaluate)
    {
      evaluate(t,
               [u = state.data(), sum = corrected.data(), k1 = previous.data(), k2 = oldest.data(),
                h = dt / 24](const std::size_t i, const Variables<Pack> &value,
                             const Variables<Pack> &rate) GSF_INLINE {
                 internal::for_each_variable([&](const auto v) GSF_INLINE {
                   const Pack rate_1 = k1[i].*v, rate_2 = k2[i].*v;
                   u[i].*v   = value.*v + h * (46. * rate.*v - 32. * rate_1 + 10. * rate_2);
                   sum[i].*v = value.*v + h * (19. * rate.*v - 5. * rate_1 + rate_2);
                   k2[i].*v  = rate.*v;
                 });
               });
      previous.swap(oldest);
      evaluate(t + dt, [u = state.data(), sum = corrected.data(),
                        h = 9 * dt / 24](const std::size_t      i, const Variables<Pack> &,
                                         const Variables<Pack> &rate) GSF_INLINE {
        internal::for_each_variable([&](const auto v)
                                      GSF_INLINE { u[i].*v = sum[i].*v + h * rate.*v; });
      });
    }

  private:
    State &state;
    State  corrected, previous, oldest;
  };
} // namespace gsf
