#pragma once

#include <gsf/base/lagrange.h>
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
   * The steps may vary in length. The rates before the first one count as zero, which is exact for
   * a source that is ramped up.
   */
  class AdamsPredictorCorrector
  {
  public:
    static constexpr unsigned int n_stages        = 2;
    static constexpr double       stability_limit = 1.33;

    explicit AdamsPredictorCorrector(State &state)
      : previous(state.size())
      , oldest(state.size())
      , state(state)
      , corrected(state.size())
    {
    }

    template <typename Evaluate>
    void
    step(const double t, const double dt, const Evaluate &evaluate)
    {
      if (lengths[0] == 0)
        lengths = {dt, dt};
      // Two Gauss points integrate the polynomials through the rates exactly.
      const std::array<double, 3> past{0, -lengths[0], -lengths[0] - lengths[1]};
      const std::array<double, 4> all{dt, past[0], past[1], past[2]};
      std::array<double, 4>       p{}, c{};
      for (const double gauss : {-0.5 / std::numbers::sqrt3, 0.5 / std::numbers::sqrt3})
        {
          const auto predictor = lagrange_weights(past, n_past + 1, (0.5 + gauss) * dt);
          const auto corrector = lagrange_weights(all, n_past + 2, (0.5 + gauss) * dt);
          for (unsigned int j = 0; j < all.size(); ++j)
            {
              p[j] += j > 0 ? dt / 2 * predictor[j - 1] : 0;
              c[j] += dt / 2 * corrector[j];
            }
        }

      evaluate(t, [u = state.data(), sum = corrected.data(), k1 = previous.data(),
                   k2 = oldest.data(), p, c](const std::size_t i, const Variables<Pack> &value,
                                             const Variables<Pack> &rate) GSF_INLINE {
        internal::for_each_variable([&](const auto v) GSF_INLINE {
          const Pack rate_1 = k1[i].*v, rate_2 = k2[i].*v;
          u[i].*v   = value.*v + (p[1] * rate.*v + p[2] * rate_1 + p[3] * rate_2);
          sum[i].*v = value.*v + (c[1] * rate.*v + c[2] * rate_1 + c[3] * rate_2);
          k2[i].*v  = rate.*v;
        });
      });
      previous.swap(oldest);
      evaluate(t + dt, [u = state.data(), sum = corrected.data(),
                        h = c[0]](const std::size_t      i, const Variables<Pack> &,
                                  const Variables<Pack> &rate) GSF_INLINE {
        internal::for_each_variable([&](const auto v)
                                      GSF_INLINE { u[i].*v = sum[i].*v + h * rate.*v; });
      });
      lengths = {dt, lengths[0]};
      n_past  = std::min(n_past + 1, 2U);
    }

    /// What a step takes from the two before it. Set n_past to zero where the rates have jumped;
    /// the next two steps then have a lower order, and should be short.
    State                 previous, oldest;
    std::array<double, 2> lengths{};
    unsigned int          n_past = 2;

  private:
    State &state;
    State  corrected;
  };
} // namespace gsf
