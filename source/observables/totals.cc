#include <gsf/discretization/quadratic/domain.h>
#include <gsf/observables/element_rates.h>
#include <gsf/observables/force_sum.h>

#include "solvers/planning/horizon_ratio.h"

#include <algorithm>

namespace gsf
{
  using namespace internal;

  namespace
  {
    /// An inspiral's phase needs the mean losses more accurately than the oscillating force.
    constexpr double loss_strictness = 10;

    /// Of the tolerance: what the multipoles whose local dissipation is left out may radiate.
    constexpr double negligible_share = 0.1;

    void
    sum_redshift(const std::vector<Multipole> &multipoles,
                 const ModeObserver           &observer,
                 const std::vector<TailFit>   &fits,
                 const SumOptions             &options,
                 Ledger                       &ledger,
                 SelfForce                    &result)
    {
      const ModeSeries series = series_of(multipoles, [](const Contribution &c) { return c.h_uu; });
      const TailFit    fit    = best_fit(fits, series);
      const SeriesSum  h_uu   = fit.sum(series);
      result.h_uu             = estimate_of(h_uu);
      result.alpha            = options.alpha.value;

      // Delta U = U0 (<h_uu>/2 + alpha E U0), with h_uu of the monopole that has no mass inside the
      // orbit. The asymptotically flat one has 2 alpha more.
      const double u0 = mean_ut(observer.points(observer.worldline.resolving_sample_count(1e-10)));
      const double per_alpha =
        u0 * (observer.phase_points[0].energy * u0 -
              (options.convention == MonopoleConvention::asymptotically_flat ? 1 : 0));
      result.redshift = {u0 * h_uu.value / 2 + per_alpha * options.alpha.value,
                         u0 * result.h_uu.error / 2 + std::abs(per_alpha) * options.alpha.error};
      ledger.enter("the redshift", std::abs(2 * result.redshift.value / u0), 1, h_uu, series.errors,
                   fit.weights);
    }

    /// A multipole whose grid stops short of the horizon has no flux there. Bound it by the last
    /// one that was measured, and the ratio that was measured before that.
    void
    bound_lost_flux(std::vector<Multipole> &multipoles, const double expected_ratio)
    {
      constexpr double margin = 3;
      for (const unsigned int k : {1, 3})
        {
          double bound = 0, before = 0, ratio = expected_ratio;
          for (std::size_t l = 2; l < multipoles.size(); ++l)
            if (const double flux = std::abs(multipoles[l].regular.flux[k]); flux > 0)
              {
                bound  = flux;
                ratio  = before > 0 ? std::clamp(flux / before, expected_ratio, 1.) : ratio;
                before = flux;
              }
            else
              {
                multipoles[l].error.flux[k] += margin * (bound *= ratio);
                before = 0;
              }
        }
    }

    std::string
    flux_name(const std::size_t k)
    {
      return std::string("the flux ") + flux_names[k];
    }

    void
    sum_fluxes(const std::vector<Multipole> &multipoles,
               const double                  ratio,
               const double                  strictness,
               const FluxValues             &smallest,
               Ledger                       &ledger)
    {
      for (unsigned int k = 0; k < flux_names.size(); ++k)
        {
          const ModeSeries series =
            series_of(multipoles, [&](const Contribution &c) { return c.flux[k]; });
          const SeriesSum sum               = plain_sum(series, ratio);
          ledger.assessment.results.flux[k] = estimate_of(sum);
          ledger.enter(flux_name(k), std::max(std::abs(sum.value), smallest[k]), strictness, sum,
                       series.errors);
        }
    }

    /**
     * The local force is a witness that no wave was lost on its way out. An imbalance that neither
     * side's error explains is added to the error of the flux @p k, and returned. One that is
     * explained is refined only if that can help.
     */
    double
    judge_balance(const std::size_t k,
                  const double      balance,
                  const Estimate   &radiated,
                  const ModeSeries &local,
                  const double      strictness,
                  const bool        is_within_reach,
                  Ledger           &ledger)
    {
      const double imbalance = std::abs(balance * radiated.value);
      // The local errors leave out the transients, which the tolerance covers.
      const bool is_explained = imbalance <= radiated.error +
                                               3 * plain_sum(local, 0).numerical_error +
                                               ledger.tolerance * radiated.value;
      if (!is_explained || is_within_reach)
        ledger.enter(is_explained ? "" : flux_name(k), radiated.value, strictness,
                     {0, 0, imbalance}, local.errors);
      if (is_explained)
        return 0;
      ledger.assessment.results.flux[k].error += imbalance;
      return imbalance;
    }
  } // namespace

  Assessment
  sum_all_modes(std::vector<Multipole> multipoles,
                const ModeObserver    &observer,
                const SumOptions      &options)
  {
    const bool   circular   = observer.worldline.is_circular();
    const double strictness = circular ? 1 : loss_strictness;
    bound_lost_flux(multipoles, horizon_ratio(OrbitExtent(observer.worldline)));
    Ledger ledger(multipoles, observer, options.tolerance);

    const Errors sizes = typical_sizes(observer.worldline);
    sum_fluxes(multipoles, options.flux_ratio, strictness,
               {0, least_horizon_share * sizes[quantity::energy_infinity], 0,
                least_horizon_share * sizes[quantity::angular_momentum_infinity]},
               ledger);

    SelfForce   result;
    const auto &flux = ledger.assessment.results.flux;
    if (circular)
      replace_negligible_dissipation(multipoles, observer.phase_points[0],
                                     negligible_share * options.tolerance * flux[0].value);
    // The local losses are r^-5/2 of the terms that they are made of.
    const bool is_within_reach =
      options.tolerance / strictness * std::pow(observer.phase_points[0].r, -2.5) >= 3e-11;
    std::array<Estimate, 2> loss;
    for (std::size_t k = 0; k < 2; ++k)
      {
        loss[k] = {flux[2 * k].value + flux[2 * k + 1].value,
                   flux[2 * k].error + flux[2 * k + 1].error};
        const ModeSeries series =
          series_of(multipoles, [&](const Contribution &c) { return c.loss[k]; });
        result.balance[k] = plain_sum(series, 0).value / loss[k].value - 1;
        if (!circular)
          loss[k].error += judge_balance(2 * k, result.balance[k], loss[k], series, strictness,
                                         is_within_reach, ledger);
      }
    result.rates = element_rates(observer.worldline, loss);

    const auto fits = TailFit::candidates(int(multipoles.size()) - 1);
    sum_force(multipoles, observer, fits, options.flux_ratio, loss, ledger, result);
    sum_redshift(multipoles, observer, fits, options, ledger, result);
    ledger.assessment.results.self_force = std::move(result);
    return ledger.assessment;
  }

  Assessment
  sum_listed_modes(const std::vector<Multipole> &multipoles,
                   const ModeObserver           &observer,
                   const double                  tolerance)
  {
    Ledger       ledger(multipoles, observer, tolerance);
    const Errors sizes = typical_sizes(observer.worldline);
    FluxValues   smallest{};
    for (unsigned int k = 0; k < smallest.size(); ++k)
      smallest[k] = smallest_flux_share * sizes[quantity::energy_infinity + k];
    sum_fluxes(multipoles, 0, 1, smallest, ledger);

    std::vector<double> errors(multipoles.size());
    std::ranges::transform(multipoles, errors.begin(), &Multipole::field_error);
    ledger.enter("the field at the particle", 1, 1, {0, 0, std::ranges::max(errors)}, errors);
    return ledger.assessment;
  }

  Errors
  typical_sizes(const Worldline &worldline)
  {
    const OrbitExtent extent(worldline);
    const double      r = extent.r_min, e = extent.eccentricity(), p = r * (1 + e);
    const double      dilution = std::pow(1 - e * e, 1.5), energy = 6.4 * std::pow(p, -5),
                 momentum = 6.4 * std::pow(p, -3.5);
    Errors sizes{};
    sizes[quantity::force_t]                   = energy + 0.7 * e * std::pow(p, -2.5);
    sizes[quantity::force_r]                   = 1.2 / (r * r);
    sizes[quantity::force_phi]                 = momentum / (r * r) + e * std::pow(p, -4);
    sizes[quantity::h_uu]                      = 2 / p;
    sizes[quantity::energy_infinity]           = energy * dilution * (1 + 3 * e * e);
    sizes[quantity::angular_momentum_infinity] = momentum * dilution;
    sizes[quantity::energy_horizon]            = sizes[quantity::energy_infinity] / std::pow(p, 4);
    sizes[quantity::angular_momentum_horizon] =
      sizes[quantity::angular_momentum_infinity] / std::pow(p, 4);
    sizes[quantity::fields] = 1;
    return sizes;
  }
} // namespace gsf
