#pragma once

#include <gsf/observables/ledger.h>

namespace gsf::internal
{
  /// The last multipoles of a circular orbit radiate far less than the tolerance, so that their
  /// local dissipative force is only noise. Put in the value that their fluxes give.
  void
  replace_negligible_dissipation(std::vector<Multipole> &multipoles,
                                 const WorldlinePoint   &point,
                                 double                  negligible_flux);

  /// Fill in the force of @p result, whose balance is known. @p loss is that of E and of L, by the
  /// fluxes.
  void
  sum_force(const std::vector<Multipole>  &multipoles,
            const ModeObserver            &observer,
            const std::vector<TailFit>    &fits,
            const double                   ratio,
            const std::array<Estimate, 2> &loss,
            Ledger                        &ledger,
            SelfForce                     &result);
} // namespace gsf::internal
