#pragma once

#include <gsf/observables/mode_sum.h>
#include <gsf/observables/totals.h>

namespace gsf
{
  /**
   * de/dt as a sum of its own over the modes. The loss of E and that of L cancel in it to e^2 of
   * either, and so do their errors, which the bound from the totals cannot know.
   */
  class EccentricityRate
  {
  public:
    explicit EccentricityRate(const Worldline &worldline);

    /// What these fluxes add to de/dt.
    double
    term(const FluxValues &flux) const;

    /// A bound on the errors of term() that two levels may share. @p error is that of the fluxes,
    /// and @p transient the part of it that is not periodic.
    double
    shared_error(int               l,
                 const FluxValues &flux,
                 const FluxValues &error,
                 const FluxValues &transient) const;

    /// Put the error of the sum in place of the assessment's, if it is smaller, and let the
    /// refinement aim at the tolerance for it.
    void
    sum(const ModeSeries &series, const SumOptions &options, Assessment &assessment) const;

  private:
    /// The same sum without its cancellation.
    double
    bound(const FluxValues &flux) const;

    double                e;
    std::array<double, 2> per_loss{};
  };
} // namespace gsf
