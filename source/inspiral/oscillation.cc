#include "inspiral/oscillation.h"

#include <gsf/base/fourier.h>

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    /// f grows like 1/e, while e f and everything that is reported stay finite.
    constexpr double smallest_eccentricity = 1e-7;

    /// Harmonics of chi decay as far as the poles of r and the branch point of dphi/dchi allow.
    unsigned int
    sample_count(const OrbitalElements &orbit)
    {
      const double decay = std::acosh(std::min(1., (orbit.p - 6) / 2) / orbit.e);
      unsigned int n     = 32;
      while (n * decay < 40)
        n *= 2;
      return n;
    }

    Complex
    mean_of(const std::vector<Complex> &samples)
    {
      return std::accumulate(samples.begin(), samples.end(), Complex()) / double(samples.size());
    }

    /// The amplitudes of the integral of the oscillating part of @p samples.
    std::vector<Complex>
    integral_amplitudes(const std::vector<Complex> &samples)
    {
      std::vector<Complex> amplitudes = fourier_amplitudes(samples);
      const int            n          = int(samples.size());
      for (int k = 0; k < n; ++k)
        amplitudes[k] *= Complex(0, k % (n / 2) == 0 ? 0. : 1. / (k < n / 2 ? k : k - n));
      return amplitudes;
    }

    /// That integral, at the same points.
    std::vector<Complex>
    integral(const std::vector<Complex> &samples)
    {
      std::vector<Complex> values = fourier_amplitudes(integral_amplitudes(samples));
      std::reverse(values.begin() + 1, values.end());
      for (Complex &value : values)
        value *= double(values.size());
      return values;
    }
  } // namespace

  void
  Offsets::add(const double factor, const Offsets &other)
  {
    geodesic_clocks += factor * other.geodesic_clocks;
    clocks += factor * other.clocks;
    p += factor * other.p;
    z += factor * other.z;
  }

  Offsets
  OffsetSeries::at(const Complex turn) const
  {
    Offsets sum;
    Complex harmonic = turn;
    for (const auto &[cosine, sine] : harmonics)
      {
        sum.add(harmonic.real(), cosine);
        sum.add(harmonic.imag(), sine);
        harmonic *= turn;
      }
    return sum;
  }

  Oscillation::Oscillation(const ForceTableData  &table,
                           const OrbitalElements &mean,
                           const bool             has_force)
    : orbit{mean.p, std::max(mean.e, smallest_eccentricity)}
  {
    const unsigned int n = sample_count(orbit);
    for (unsigned int j = 0; j < n; ++j)
      turns.push_back(phase_factor(2 * pi * j / n));
    p_rate = z_rate = Samples(n);
    if (has_force)
      {
        auto rates = forcing(table, orbit);
        p_rate.swap(rates[0]);
        z_rate.swap(rates[1]);
      }
    p_offset = integral(p_rate);
    z_offset = integral(z_rate);
    for (unsigned int j = 0; j < n; ++j)
      {
        const OsculatingOrbit geodesic(orbit.p, orbit.e * turns[j]);
        clock_rate.push_back(geodesic.clock_rates());
        clock_change.push_back(
          geodesic.clock_variation({p_offset[j].real(), z_offset[j] * turns[j]}));
      }

    const Complex z_drift = mean_of(z_rate) / orbit.e;
    first_order           = {mean_of(p_rate).real(), z_drift.real()};
    chi_drift             = z_drift.imag();
    clock_rates           = mean_of(clock_rate);
    clock_drifts          = mean_of(clock_change);
  }

  std::array<Oscillation::Samples, 2>
  Oscillation::forcing(const ForceTableData &table, const OrbitalElements &at) const
  {
    const OrbitForce       force(table, at);
    std::array<Samples, 2> rates{Samples(turns.size()), Samples(turns.size())};
    for (std::size_t j = 0; j < turns.size(); ++j)
      {
        const ElementChange change =
          OsculatingOrbit(at.p, at.e * turns[j]).forced_rates(force.at(turns[j]));
        rates[0][j] = change.p;
        rates[1][j] = change.z * std::conj(turns[j]);
      }
    return rates;
  }

  OffsetSeries
  Oscillation::offsets() const
  {
    // The geodesic's offset Z moves with the mean elements, which the force's offset makes up for:
    // its derivative is clock_change - <f> Z' - <F> dZ/dX.
    const std::size_t n = turns.size();
    Samples           moved(n);
    for (std::size_t j = 0; j < n; ++j)
      {
        const Complex z = orbit.e * turns[j];
        moved[j] =
          OsculatingOrbit(orbit.p, z).clock_variation({first_order.p, first_order.log_e * z});
      }
    Samples forced = integral(moved);
    for (std::size_t j = 0; j < n; ++j)
      forced[j] = clock_change[j] - chi_drift * clock_rate[j] - forced[j];

    const std::array amplitudes{integral_amplitudes(clock_rate), integral_amplitudes(forced),
                                integral_amplitudes(p_rate), integral_amplitudes(z_rate)};
    OffsetSeries     series;
    for (std::size_t k = 1; k < n / 2; ++k)
      {
        const auto combined = [&](const Complex plus, const Complex minus) {
          const auto of = [&](const Samples &a) { return plus * a[k] + minus * a[n - k]; };
          return Offsets{of(amplitudes[0]), of(amplitudes[1]), of(amplitudes[2]).real(),
                         of(amplitudes[3])};
        };
        series.harmonics.push_back({combined(1, 1), combined(-imaginary_unit, imaginary_unit)});
      }
    return series;
  }

  std::array<double, 2>
  Oscillation::second_order(const ForceTableData &table) const
  {
    // <dF/dX delta X + F' delta chi>, whose last term is -<(F - <F>) f> by parts.
    const double step  = 1e-5 * std::min(1., height_above_separatrix(orbit));
    const auto [p, e]  = orbit;
    const auto p_above = forcing(table, {p + step, e}), p_below = forcing(table, {p - step, e}),
               e_above = forcing(table, {p, e + step}), e_below = forcing(table, {p, e - step});
    std::array<double, 2> sums{};
    for (unsigned int a = 0; a < 2; ++a)
      {
        const Samples &rate = a == 0 ? p_rate : z_rate;
        const Complex  mean = mean_of(rate);
        for (std::size_t j = 0; j < turns.size(); ++j)
          sums[a] += ((p_above[a][j] - p_below[a][j]).real() * p_offset[j].real() +
                      (e_above[a][j] - e_below[a][j]).real() * z_offset[j].real()) /
                       (2 * step) -
                     (rate[j] - mean).real() * z_rate[j].imag() / e;
        sums[a] /= double(turns.size());
      }
    return sums;
  }
} // namespace gsf
