#include "observables/eccentricity_rate.h"

#include <gsf/observables/element_rates.h>
#include <gsf/observables/ledger.h>

namespace gsf
{
  namespace
  {
    /// What rounding leaves in a flux, and in its factor.
    constexpr double rounding = 1e-15;
  } // namespace

  EccentricityRate::EccentricityRate(const Worldline &worldline)
    : e(worldline.elements().value().e)
  {
    for (unsigned int k = 0; k < 2; ++k)
      {
        std::array<Estimate, 2> loss{};
        loss[k].value = 1;
        per_loss[k]   = element_rates(worldline, loss)["eccentricity"].value;
      }
  }

  double
  EccentricityRate::term(const FluxValues &flux) const
  {
    return per_loss[0] * (flux[0] + flux[1]) + per_loss[1] * (flux[2] + flux[3]);
  }

  double
  EccentricityRate::bound(const FluxValues &flux) const
  {
    return std::abs(per_loss[0]) * (std::abs(flux[0]) + std::abs(flux[1])) +
           std::abs(per_loss[1]) * (std::abs(flux[2]) + std::abs(flux[3]));
  }

  double
  EccentricityRate::shared_error(const int         l,
                                 const FluxValues &flux,
                                 const FluxValues &error,
                                 const FluxValues &transient) const
  {
    // The harmonic n = 0 drops out, and the side bands carry about 2 l e^2 of the flux to de/dt. A
    // transient need not be as weak as they are, and beats with their amplitudes.
    const double size = bound(flux), left = bound(transient);
    return bound(error) * std::min(1., 2 * l * e * e) + rounding * size +
           left * std::min(1., 2 * e + left / (size + 1e-300));
  }

  void
  EccentricityRate::sum(const ModeSeries &series,
                        const SumOptions &options,
                        Assessment       &assessment) const
  {
    Results   &results = assessment.results;
    auto      &rates   = results.self_force.value().rates;
    const auto rate    = rates.find("eccentricity");
    if (rate == rates.end())
      return;

    // The totals' errors also hold what the balance with the local force has shown.
    FluxValues flux{}, error{};
    for (unsigned int k = 0; k < flux.size(); ++k)
      {
        flux[k]  = results.flux[k].value;
        error[k] = results.flux[k].error;
      }
    SeriesSum total = internal::plain_sum(series, options.flux_ratio);
    total.numerical_error += bound(error) * std::min(1., e * e) + rounding * bound(flux);
    if (internal::estimate_of(total).error >= rate->second.error)
      return;
    rate->second.error = internal::estimate_of(total).error;

    // It passes through zero near the separatrix. Where rounding leads, no effort helps.
    const double size = std::max(std::abs(total.value), e * e * bound(flux));
    if (100 * rounding * bound(flux) > options.tolerance * size)
      return;
    internal::Ledger ledger(std::move(assessment), options.tolerance);
    ledger.enter("", size, 1, total, series.errors);
    assessment = std::move(ledger.assessment);
  }
} // namespace gsf
