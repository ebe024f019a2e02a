#include <gsf/discretization/domain.h>
#include <gsf/observables/element_rates.h>
#include <gsf/observables/mode_sum.h>
#include <gsf/observables/totals.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Collects the errors of an Assessment, each relative to the size of its quantity.
    class Ledger
    {
    public:
      Ledger(const std::vector<Multipole> &multipoles,
             const ModeObserver           &observer,
             const double                  tolerance)
        : tolerance(tolerance)
      {
        assessment.results.multipoles = multipoles;
        assessment.multipole_excess.resize(multipoles.size());
        for (unsigned int k = 0; k < observer.phase_points.size(); ++k)
          assessment.results.chi.push_back(2 * pi * k / double(observer.phase_points.size()));
      }

      /// Refinement aims at @p strictness times less than the tolerance. Results without a name
      /// cannot fail a run.
      void
      enter(const std::string         &name,
            const double               size,
            const double               strictness,
            const SeriesSum           &sum,
            const std::vector<double> &errors,
            const std::vector<double> &weights = {})
      {
        const double relative = (sum.truncation_error + sum.numerical_error) / size,
                     goal     = tolerance * size / strictness;
        if (!name.empty() && !(relative <= assessment.results.relative_error))
          {
            assessment.results.relative_error = relative;
            assessment.results.least_accurate = name;
          }
        assessment.excess = std::max(assessment.excess, relative * size / goal);
        if (relative * size <= goal)
          return;
        assessment.truncation_excess =
          std::max(assessment.truncation_excess, sum.truncation_error / goal);
        for (unsigned int l = 0; l < errors.size(); ++l)
          assessment.multipole_excess[l] =
            std::max(assessment.multipole_excess[l],
                     errors[l] * (weights.empty() ? 1 : std::abs(weights[l])) / goal);
      }

      Assessment   assessment;
      const double tolerance;
    };

    template <typename Entry>
    ModeSeries
    series_of(const std::vector<Multipole> &multipoles, const Entry &entry)
    {
      ModeSeries series;
      for (const Multipole &multipole : multipoles)
        {
          series.values.push_back(entry(multipole.regular));
          series.errors.push_back(entry(multipole.error));
        }
      return series;
    }

    /// A sum whose terms fall by @p ratio from one l to the next; zero if nothing is cut off.
    SeriesSum
    plain_sum(const ModeSeries &series, const double ratio)
    {
      SeriesSum sum;
      for (unsigned int l = 0; l < series.values.size(); ++l)
        {
          sum.value += series.values[l];
          sum.numerical_error += series.errors[l];
        }
      if (ratio > 0)
        sum.truncation_error = geometric_remainder(std::abs(series.values.rbegin()[1]),
                                                   std::abs(series.values.back()), ratio);
      return sum;
    }

    Estimate
    estimate_of(const SeriesSum &sum)
    {
      return {sum.value, sum.truncation_error + sum.numerical_error};
    }

    /// One force component's modes at each phase, split at chi -> -chi.
    struct SplitForce
    {
      SplitForce(const std::vector<Multipole> &multipoles, const unsigned int a)
      {
        // Conservative: the even part of F^r, and the odd parts of F^t and F^phi.
        const double       sign = a == quantity::force_r ? 1 : -1;
        const unsigned int n    = multipoles[0].regular.force[a].size();
        for (unsigned int k = 0; k < n; ++k)
          for (auto *part : {&conservative, &dissipative})
            {
              const unsigned int mirror    = (n - k) % n;
              const double       part_sign = part == &conservative ? sign : -sign;
              const bool         vanishes  = mirror == k && part_sign < 0;
              ModeSeries        &series    = part->emplace_back();
              for (const Multipole &multipole : multipoles)
                {
                  series.values.push_back((multipole.regular.force[a][k] +
                                           part_sign * multipole.regular.force[a][mirror]) /
                                          2);
                  series.errors.push_back(
                    vanishes
                      ? 0
                      : (multipole.error.force[a][k] + multipole.error.force[a][mirror]) / 2);
                }
            }
      }

      std::vector<ModeSeries> conservative, dissipative;
    };

    /// A component summed with one tail fit. Its dissipative part converges exponentially, and
    /// needs none.
    struct SummedForce
    {
      SummedForce(const SplitForce &split, const TailFit &fit, const double ratio)
      {
        for (unsigned int k = 0; k < split.conservative.size(); ++k)
          {
            const SeriesSum fitted = fit.sum(split.conservative[k]),
                            plain  = plain_sum(split.dissipative[k], ratio);
            component.conservative.push_back(fitted.value);
            component.dissipative.push_back(plain.value);
            component.error.push_back(estimate_of(fitted).error + estimate_of(plain).error);
            if (component.error[k] >= estimate_of(worst).error)
              {
                worst       = {0, fitted.truncation_error + plain.truncation_error,
                               fitted.numerical_error + plain.numerical_error};
                worst_phase = k;
              }
          }
      }

      ForceComponent component;
      SeriesSum      worst;
      unsigned int   worst_phase = 0;
    };

    /// On a circular orbit, F^t or F^phi over the rate of loss of E or L.
    double
    force_per_loss(const WorldlinePoint &point, const unsigned int a)
    {
      return -point.ut() / (a == quantity::force_t ? point.f() : square(point.r));
    }

    /// The last multipoles of a circular orbit radiate far less than the tolerance, so that their
    /// local dissipative force is only noise. Put in the value that their fluxes give.
    void
    replace_negligible_dissipation(std::vector<Multipole> &multipoles,
                                   const WorldlinePoint   &point,
                                   double                  negligible_flux)
    {
      for (std::size_t l = multipoles.size(); l-- > 0;)
        {
          Multipole &multipole = multipoles[l];
          for (const Contribution *c : {&multipole.regular, &multipole.error})
            negligible_flux -= c->flux[0] + c->flux[1];
          if (negligible_flux < 0)
            return;
          for (Contribution *c : {&multipole.regular, &multipole.error})
            for (const std::size_t k : {0, 1})
              {
                const unsigned int a = k == 0 ? quantity::force_t : quantity::force_phi;
                c->loss[k]           = c->flux[2 * k] + c->flux[2 * k + 1];
                c->force[a][0] =
                  (c == &multipole.error ? -1 : 1) * force_per_loss(point, a) * c->loss[k];
              }
        }
    }

    std::string
    force_name(const unsigned int a)
    {
      return std::string("F^") + force_names[a];
    }

    /// Gives F^t, and then F^phi, of a circular orbit its error. If the local field misses the
    /// tolerance, the fluxes take its place.
    void
    judge_circular_dissipation(const unsigned int             a,
                               const WorldlinePoint          &point,
                               const std::array<Estimate, 2> &loss,
                               SeriesSum                      local,
                               const std::vector<double>     &errors,
                               Ledger                        &ledger,
                               SelfForce                     &result)
    {
      // One number can agree between two levels by chance; the balance is a second witness.
      ForceComponent &force = result.force[a];
      local.numerical_error =
        std::max(local.numerical_error, 2 * std::abs(result.balance[0]) * force.peak());
      force.error[0] = estimate_of(local).error;
      if (a == quantity::force_t)
        result.dissipation_from_fluxes =
          force.error[0] >
          std::max(ledger.tolerance, 2 * loss[0].error / loss[0].value) * force.peak();
      if (!result.dissipation_from_fluxes)
        return ledger.enter(force_name(a), force.peak(), 1, local, errors);

      const Estimate &flux   = loss[a == quantity::force_t ? 0 : 1];
      const double    factor = force_per_loss(point, a);
      force                  = {{0.}, {factor * flux.value}, {-factor * flux.error}};
      // The local force is r^-5/2 of the terms that it is made of. Refine it unless rounding
      // forbids.
      if (ledger.tolerance * std::pow(point.r, -2.5) >= 1e-12)
        ledger.enter("", force.peak(), 1, local, errors);
    }

    void
    sum_force(const std::vector<Multipole>  &multipoles,
              const ModeObserver            &observer,
              const std::vector<TailFit>    &fits,
              const double                   ratio,
              const std::array<Estimate, 2> &loss,
              Ledger                        &ledger,
              SelfForce                     &result)
    {
      const std::array splits{SplitForce(multipoles, 0), SplitForce(multipoles, 1),
                              SplitForce(multipoles, 2)};

      // One fit serves all components, so that u_a F^a = 0 survives the sum.
      const bool    circular = observer.worldline.is_circular();
      const TailFit fit      = std::ranges::min(fits, {}, [&](const TailFit &candidate) {
        double error = 0;
        for (unsigned int a = 0; a < 3; ++a)
          if (const SummedForce sum(splits[a], candidate, ratio);
              !circular || a == quantity::force_r)
            error = std::max(error, estimate_of(sum.worst).error / sum.component.peak());
        return error;
      });
      result.n_tail_terms    = fit.n_terms;
      result.n_tail_modes    = fit.n_modes;

      const Errors sizes = typical_sizes(observer.worldline);
      for (unsigned int a = 0; a < 3; ++a)
        {
          const SummedForce sum(splits[a], fit, ratio);
          ForceComponent   &force = result.force[a] = sum.component;
          force.error                               = envelope(force.error);
          const auto errors = series_of(multipoles, [&](const Contribution &c) {
                                return c.force[a][sum.worst_phase];
                              }).errors;
          if (circular && a != quantity::force_r)
            {
              judge_circular_dissipation(a, observer.phase_points[0], loss, sum.worst, errors,
                                         ledger, result);
              continue;
            }
          // F^r passes through zero near r = 4.04, where no effort reaches a relative tolerance.
          const double strictness = std::min(1., force.peak() / (0.02 * sizes[a]));
          ledger.enter(force_name(a), force.peak(), strictness, sum.worst, errors, fit.weights);
        }
    }

    void
    sum_redshift(const std::vector<Multipole> &multipoles,
                 const ModeObserver           &observer,
                 const std::vector<TailFit>   &fits,
                 const SumOptions             &options,
                 Ledger                       &ledger,
                 SelfForce                    &result)
    {
      const ModeSeries series = series_of(multipoles, [](const Contribution &c) { return c.h_uu; });
      const TailFit    fit    = std::ranges::min(fits, {}, [&](const TailFit &candidate) {
        return estimate_of(candidate.sum(series)).error;
      });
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
     * side's error explains is added to the error of the flux @p k, and returned.
     */
    double
    judge_balance(const std::size_t k,
                  const double      balance,
                  const Estimate   &radiated,
                  const ModeSeries &local,
                  const double      strictness,
                  Ledger           &ledger)
    {
      const double imbalance = std::abs(balance * radiated.value);
      // The local errors leave out the transients, which the tolerance covers.
      const bool is_explained = imbalance <= radiated.error +
                                               3 * plain_sum(local, 0).numerical_error +
                                               ledger.tolerance * radiated.value;
      ledger.enter(is_explained ? "" : flux_name(k), radiated.value, strictness, {0, 0, imbalance},
                   local.errors);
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
    // An inspiral's phase needs the mean losses more accurately than the oscillating force.
    const bool   circular   = observer.worldline.is_circular();
    const double strictness = circular ? 1 : 10;
    Ledger       ledger(multipoles, observer, options.tolerance);

    // The horizon's share falls like 1/r^4; below 1e-10 it is judged relative to that share.
    const Errors sizes = typical_sizes(observer.worldline);
    sum_fluxes(multipoles, options.flux_ratio, strictness,
               {0, 1e-10 * sizes[quantity::energy_infinity], 0,
                1e-10 * sizes[quantity::angular_momentum_infinity]},
               ledger);

    SelfForce   result;
    const auto &flux = ledger.assessment.results.flux;
    if (circular)
      replace_negligible_dissipation(multipoles, observer.phase_points[0],
                                     0.1 * options.tolerance * flux[0].value);
    std::array<Estimate, 2> loss;
    for (std::size_t k = 0; k < 2; ++k)
      {
        loss[k] = {flux[2 * k].value + flux[2 * k + 1].value,
                   flux[2 * k].error + flux[2 * k + 1].error};
        const ModeSeries series =
          series_of(multipoles, [&](const Contribution &c) { return c.loss[k]; });
        result.balance[k] = plain_sum(series, 0).value / loss[k].value - 1;
        if (!circular)
          loss[k].error +=
            judge_balance(2 * k, result.balance[k], loss[k], series, strictness, ledger);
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
