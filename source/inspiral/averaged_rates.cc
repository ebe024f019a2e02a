#include "inspiral/averaged_rates.h"

#include <algorithm>

#include "inspiral/oscillation.h"

namespace gsf
{
  namespace
  {
    /// Enough that this second interpolation adds nothing to the table's error.
    constexpr unsigned int n_points_in_x = 36, n_points_in_y = 24;

    /// How far beyond the square's edges the series are continued.
    constexpr double margin = 0.02;

    /// How each term grows at large p, and towards the separatrix.
    AveragedRates::Values
    term_scales(const OrbitalElements &orbit)
    {
      const auto [p, e] = orbit;
      const double pole = p * p / (square(p - 6) - 4 * e * e), axis = p / (1 - e * e),
                   period = axis * std::sqrt(axis), loss = pole / (p * std::sqrt(p));
      return {loss,     loss / p,      1 / p, period, 1,           loss,
              loss / p, period * pole, pole,  pole,   loss * pole, loss * pole / p};
    }
  } // namespace

  AveragedRates::AveragedRates(const ForceTableData &table)
    : region(table.region)
  {
    const auto xs = ChebyshevSurface::gauss_points(n_points_in_x),
               ys = ChebyshevSurface::gauss_points(n_points_in_y);
    std::vector<std::vector<double>> samples;
    for (const double x : xs)
      for (const double y : ys)
        {
          const OrbitalElements orbit = region.elements({x, y});
          const Oscillation     local(table, orbit);
          const ElementRates    per_radian = rates_from_fluxes(table, orbit);
          const auto            second     = local.second_order(table);

          Values values{};
          values[time]             = local.clock_rates.real();
          values[phi]              = AzimuthalMeans(orbit).azimuth_rate;
          values[p]                = values[phi] * per_radian.p;
          values[log_e]            = values[phi] * per_radian.log_e;
          values[p_correction]     = values[p] - local.first_order.p;
          values[log_e_correction] = values[log_e] - local.first_order.log_e;
          values[alpha]            = redshift_and_alpha(table, orbit)[1];
          values[time_drift]       = local.clock_drifts.real();
          values[phi_drift]        = local.clock_drifts.imag();
          values[chi_drift]        = local.chi_drift;
          values[p_second]         = second[0];
          values[e_second]         = second[1];
          std::ranges::transform(values, term_scales(orbit),
                                 std::back_inserter(samples.emplace_back()), std::divides());
        }
    series = ChebyshevSurface::interpolate(xs, ys, samples);
  }

  bool
  AveragedRates::reaches(const OrbitalElements &orbit) const
  {
    const auto [x, y] = region.coordinates(orbit);
    return x < 1 + margin && y < 1 + margin;
  }

  AveragedRates::Values
  AveragedRates::at(const OrbitalElements &orbit, const Term first, const Term last) const
  {
    const auto [x, y] = region.coordinates(orbit);
    Values values{};
    series.evaluate(
      {std::clamp(x, -1 - margin, 1 + margin), std::clamp(y, -1 - margin, 1 + margin)},
      std::span(values).subspan(first, last - first), first);
    std::ranges::transform(values, term_scales(orbit), values.begin(), std::multiplies());
    return values;
  }
} // namespace gsf
