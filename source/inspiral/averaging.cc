#include "inspiral/averaging.h"

#include <gsf/base/fourier.h>

#include <algorithm>
#include <numeric>

#include "inspiral/osculating.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  namespace
  {
    /// f grows like 1/e, while e f and everything that is reported stay finite.
    constexpr double smallest_eccentricity = 1e-7;

    /// How far beyond the square's edges the averaged rates are continued.
    constexpr double margin = 0.02;

    /// A function of chi, at equal steps.
    using Samples = std::vector<Complex>;

    Complex
    mean_of(const Samples &samples)
    {
      return std::accumulate(samples.begin(), samples.end(), Complex()) / double(samples.size());
    }

    /// The amplitudes of the integral of the oscillating part of @p samples.
    Samples
    integral_amplitudes(const Samples &samples)
    {
      Samples   amplitudes = fourier_amplitudes(samples);
      const int n          = int(samples.size());
      for (int k = 0; k < n; ++k)
        amplitudes[k] *= Complex(0, k % (n / 2) == 0 ? 0. : 1. / (k < n / 2 ? k : k - n));
      return amplitudes;
    }

    /// That integral, at the same points.
    Samples
    integral(const Samples &samples)
    {
      Samples values = fourier_amplitudes(integral_amplitudes(samples));
      std::reverse(values.begin() + 1, values.end());
      for (Complex &value : values)
        value *= double(values.size());
      return values;
    }

    /// The motion around one mean orbit, per mass ratio.
    struct Oscillation
    {
      Oscillation(const ForceTableData &table, const OrbitalElements &mean, const bool has_force)
        : table(table)
        , orbit{mean.p, std::max(mean.e, smallest_eccentricity)}
      {
        // Harmonics decay as far as the poles of r and the branch point of dphi/dchi allow.
        unsigned int n = 32;
        while (n * std::acosh(std::min(1., (orbit.p - 6) / 2) / orbit.e) < 40)
          n *= 2;
        for (unsigned int j = 0; j < n; ++j)
          turns.push_back(phase_factor(2 * pi * j / n));
        rates   = has_force ? forcing(orbit) : std::array{Samples(n), Samples(n)};
        offsets = {integral(rates[0]), integral(rates[1])};
        p_drift = mean_of(rates[0]).real();
        z_drift = mean_of(rates[1]) / orbit.e;
        for (unsigned int j = 0; j < n; ++j)
          {
            const Complex         z = orbit.e * turns[j];
            const OsculatingOrbit geodesic(orbit.p, z);
            clock_rate.push_back(geodesic.clock_rates());
            clock_change.push_back(
              geodesic.clock_variation({offsets[0][j].real(), offsets[1][j] * turns[j]}));
            clock_motion.push_back(geodesic.clock_variation({p_drift, z_drift.real() * z}));
          }
      }

      /// F_p, and F_e + i e f, around the orbit @p at.
      std::array<Samples, 2>
      forcing(const OrbitalElements &at) const
      {
        const OrbitForce       force(table, at);
        std::array<Samples, 2> values;
        for (const Complex turn : turns)
          {
            const auto [p, z] = OsculatingOrbit(at.p, at.e * turn).forced_rates(force.at(turn));
            values[0].emplace_back(p);
            values[1].push_back(z * std::conj(turn));
          }
        return values;
      }

      /// The terms in q^2 of dp/ds and de/ds: <dF/dX delta X + F' delta chi>, whose last term is
      /// -<(F - <F>) f> by parts.
      std::array<double, 2>
      second_order() const
      {
        const double step  = 1e-5 * std::min(1., height_above_separatrix(orbit));
        const auto [p, e]  = orbit;
        const auto p_above = forcing({p + step, e}), p_below = forcing({p - step, e}),
                   e_above = forcing({p, e + step}), e_below = forcing({p, e - step});
        const std::array      means{p_drift, e * z_drift.real()};
        std::array<double, 2> sums{};
        for (const int a : {0, 1})
          for (std::size_t j = 0; j < turns.size(); ++j)
            sums[a] += (((p_above[a][j] - p_below[a][j]).real() * offsets[0][j].real() +
                         (e_above[a][j] - e_below[a][j]).real() * offsets[1][j].real()) /
                          (2 * step) -
                        (rates[a][j].real() - means[a]) * rates[1][j].imag() / e) /
                       double(turns.size());
        return sums;
      }

      const ForceTableData &table;
      const OrbitalElements orbit;

      /// The forcing, and its integrals.
      std::array<Samples, 2> rates, offsets;

      /// <F_p>, and <F_e> / e + i <f>.
      double  p_drift = 0;
      Complex z_drift;

      /// exp(i chi); d(t + i phi)/ds; and how the offsets and the mean rates of p and e change it.
      Samples turns, clock_rate, clock_change, clock_motion;
    };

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

  FourierSeries<InspiralState>
  offset_series(const ForceTableData &table, const double q, const InspiralState &mean)
  {
    // The geodesic's offset Z of the clocks moves with the mean elements, which the force's offset
    // makes up for: its derivative is clock_change - <f> Z' - <F> dZ/dX.
    const Oscillation local(table, {mean[unknown::p], mean[unknown::e]}, q > 0);
    const double      alpha      = redshift_and_alpha(table, local.orbit)[1];
    const std::size_t n          = local.turns.size();
    Samples           clock_rate = integral(local.clock_motion);
    for (std::size_t j = 0; j < n; ++j)
      clock_rate[j] = (1 - q * local.z_drift.imag()) * local.clock_rate[j] +
                      q * (local.clock_change[j] - clock_rate[j]);

    const Samples p = integral_amplitudes(local.rates[0]), z = integral_amplitudes(local.rates[1]),
                  clocks = integral_amplitudes(clock_rate);
    FourierSeries<InspiralState> series;
    for (std::size_t k = 1; k < n / 2; ++k)
      {
        const auto combined = [&](const Complex plus, const Complex minus) -> InspiralState {
          const auto of = [&](const Samples &a) { return plus * a[k] + minus * a[n - k]; };
          return {q * of(p).real(),  q * of(z).real(),  q * of(z).imag(),
                  of(clocks).real(), of(clocks).imag(), q * alpha * of(clocks).real()};
        };
        series.push_back({combined(1, 1), combined(-imaginary_unit, imaginary_unit)});
      }
    return series;
  }

  InspiralPoint
  osculating_point(const InspiralState &mean, const double s, const InspiralState &offsets)
  {
    using namespace unknown;
    const Complex z(mean[e] + offsets[e], offsets[chi]);
    const double  t = mean[unknown::time] + offsets[unknown::time];
    return {t,
            t + mean[lead] + offsets[lead],
            mean[p] + offsets[p],
            std::sqrt(std::norm(z)),
            s + mean[chi] + std::arg(z),
            mean[phi] + offsets[phi]};
  }

  InspiralState
  mean_state(const ForceTable &table, const double q, const InspiralPoint &point)
  {
    // Each pass gains a factor q. It runs on z = e exp(i chi), since chi is not defined at e = 0.
    using namespace unknown;
    const InspiralState osculating{point.p,    point.e,   point.chi,
                                   point.time, point.phi, point.observer_time - point.time};
    InspiralState       mean = osculating;
    for (int pass = 0; pass < 30; ++pass)
      {
        const auto    offsets = offset_series(table, q, mean).at(phase_factor(mean[chi]));
        const Complex turn    = phase_factor(mean[chi] - point.chi),
                      z       = point.e - Complex(offsets[e], offsets[chi]) * turn;
        const double change =
          std::abs(point.p - offsets[p] - mean[p]) + std::abs(z - mean[e] * turn);
        add(mean = osculating, -1, offsets);
        mean[e]   = std::abs(z);
        mean[chi] = point.chi + std::arg(z);
        if (change < 1e-13 || !table.averaged_rates().reaches({mean[p], mean[e]}))
          break;
      }
    return mean;
  }

  AveragedRates::AveragedRates(const ForceTableData &table)
    : region(table.region)
  {
    // Enough that this second interpolation adds nothing to the table's error.
    const auto xs = ChebyshevSurface::gauss_points(36), ys = ChebyshevSurface::gauss_points(24);
    std::vector<std::vector<double>> samples;
    for (const double x : xs)
      for (const double y : ys)
        {
          const OrbitalElements orbit = region.elements({x, y});
          const Oscillation     local(table, orbit, true);
          const ElementRates    per_radian = rates_from_fluxes(table, orbit);
          const auto            second     = local.second_order();

          Values values{};
          values[time]             = mean_of(local.clock_rate).real();
          values[phi]              = AzimuthalMeans(orbit).azimuth_rate;
          values[p]                = values[phi] * per_radian.p;
          values[log_e]            = values[phi] * per_radian.log_e;
          values[p_correction]     = values[p] - local.p_drift;
          values[log_e_correction] = values[log_e] - local.z_drift.real();
          values[alpha]            = redshift_and_alpha(table, orbit)[1];
          values[time_drift]       = mean_of(local.clock_change).real();
          values[phi_drift]        = mean_of(local.clock_change).imag();
          values[chi_drift]        = local.z_drift.imag();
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
