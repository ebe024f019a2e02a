#include <gsf/observables/force_sum.h>

namespace gsf::internal
{
  namespace
  {
    /// F^r passes through zero near r = 4.04, where no effort reaches a relative tolerance. The
    /// refinement stops at that of this share of its typical size.
    constexpr double least_force_share = 0.02;

    /// What rounding lets a force resolve of the terms that it is made of.
    constexpr double least_resolved_share = 1e-12;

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
      if (ledger.tolerance * std::pow(point.r, -2.5) >= least_resolved_share)
        ledger.enter("", force.peak(), 1, local, errors);
    }
  } // namespace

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
        if (const SummedForce sum(splits[a], candidate, ratio); !circular || a == quantity::force_r)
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
            judge_circular_dissipation(a, observer.phase_points[0], loss, sum.worst, errors, ledger,
                                       result);
            continue;
          }
        const double strictness = std::min(1., force.peak() / (least_force_share * sizes[a]));
        ledger.enter(force_name(a), force.peak(), strictness, sum.worst, errors, fit.weights);
      }
  }
} // namespace gsf::internal
