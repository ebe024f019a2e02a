#include <gsf/observables/force_sum.h>

#include "observables/split_force.h"

namespace gsf::internal
{
  namespace
  {
    /// F^r passes through zero near r = 4.04, where no effort reaches a relative tolerance. The
    /// refinement stops at that of this share of its typical size.
    constexpr double least_force_share = 0.02;

    /// What rounding lets a force resolve of the terms that it is made of.
    constexpr double least_resolved_share = 1e-12;

    /// On a circular orbit, F^t or F^phi over the rate of loss of E or L.
    double
    force_per_loss(const WorldlinePoint &point, const unsigned int a)
    {
      return -point.ut() / (a == quantity::force_t ? point.f() : square(point.r));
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

    const bool    circular = observer.worldline.is_circular();
    const TailFit fit =
      common_fit(fits, circular ? std::span(splits).subspan(quantity::force_r, 1) : splits, ratio);
    result.n_tail_terms = fit.n_terms;
    result.n_tail_modes = fit.n_modes;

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
