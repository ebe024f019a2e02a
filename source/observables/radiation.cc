#include "observables/radiation.h"

#include "observables/momentum_terms.h"

#include <gsf/base/lagrange.h>
#include <gsf/physics/fields/field_equations.h>

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    /// 0 to @p n - 1
    std::vector<double>
    whole_numbers(const int n)
    {
      std::vector<double> numbers(n);
      std::iota(numbers.begin(), numbers.end(), 0.);
      return numbers;
    }

    /// The rest of a geometric series that ends with @p previous and @p last. Its ratio is kept
    /// within @p largest, where two terms say little.
    Complex
    rest_after(const Complex previous, const Complex last, const double largest)
    {
      if (previous == 0.)
        return 0;
      Complex ratio = last / previous;
      ratio *= std::min(1., largest / (std::abs(ratio) + 1e-300));
      return last * ratio / (1. - ratio);
    }

    /// What follows three terms, and how much that changes the sum from what follows two of them.
    Extrapolated
    rest_after(const Complex a, const Complex b, const Complex c, const double largest)
    {
      const Complex rest = rest_after(b, c, largest);
      return {rest, std::abs(c + rest - rest_after(a, b, largest))};
    }

    /// What lies beyond the end at which the iterator @p outermost starts. The blocks are half an
    /// e-fold of the time, over which every integrand falls at least like its inverse.
    template <typename Iterator>
    Extrapolated
    beyond(const Iterator outermost, const std::ptrdiff_t block)
    {
      const auto sum = [&](const int k) {
        return std::accumulate(outermost + k * block, outermost + (k + 1) * block, Complex());
      };
      constexpr double largest_ratio = 0.7;
      // The changes that further blocks would make add up to more than the last one.
      constexpr double   later_changes = 2.5;
      const Extrapolated rest          = rest_after(sum(2), sum(1), sum(0), largest_ratio);
      return {rest.value, later_changes * rest.error};
    }
  } // namespace

  Wave::Wave(const Passage       &passage,
             const int            first,
             const int            subdivision,
             std::vector<Complex> values)
    : passage(&passage)
    , first(first)
    , subdivision(subdivision)
    , values(std::move(values))
  {
  }

  Wave
  Wave::rate(const int half_width) const
  {
    const int  n = int(values.size());
    const auto central =
      lagrange_slopes(whole_numbers(2 * half_width + 1), 2 * half_width + 1, half_width);
    Wave                result = *this;
    std::vector<double> at_end;
    for (int k = 0; k < n; ++k)
      {
        // Wide one-sided differences would magnify noise, and the ends are smooth.
        const int   room = std::min(k, n - 1 - k), width = 2 * std::clamp(room, 3, half_width) + 1;
        const int   begin   = std::clamp(k - width / 2, 0, n - width);
        const auto &weights = room >= half_width
                                ? central
                                : at_end = lagrange_slopes(whole_numbers(width), width, k - begin);
        result.values[k] =
          std::inner_product(weights.begin(), weights.end(), values.begin() + begin, Complex()) *
          (subdivision / passage->spacing(position(k)));
      }
    return result;
  }

  Wave
  Wave::integral(const int half_width) const
  {
    // The integrals over one step of the polynomial through the samples around it, by Gauss's rule.
    std::vector<double> weights(2 * half_width);
    for (int j = 0; j < 2 * half_width; ++j)
      weights[j] = boost::math::quadrature::gauss<double, 7>::integrate(
        [&](const double x) {
          return lagrange_weights(whole_numbers(2 * half_width), 2 * half_width, x)[j];
        },
        half_width - 1., 1. * half_width);
    Wave    result = *this;
    Complex sum;
    for (int k = 0; k < int(values.size()); ++k)
      {
        result.values[k] = sum;
        for (int j = 0; j < 2 * half_width; ++j)
          {
            const int sample = std::clamp(k + 1 - half_width + j, 0, int(values.size()) - 1);
            sum += weights[j] * values[sample] * passage->spacing(position(sample)) /
                   double(subdivision);
          }
      }
    return result;
  }

  template <typename Body>
  int
  Wave::for_common_samples(const Wave &other, const Body &body) const
  {
    const int common = std::min(subdivision, other.subdivision);
    const int stride = subdivision / common, other_stride = other.subdivision / common;
    const int begin = std::max(first / stride, other.first / other_stride),
              last  = std::min((first + int(values.size()) - 1) / stride,
                               (other.first + int(other.values.size()) - 1) / other_stride);
    for (int j = begin; j <= last; ++j)
      body(values[j * stride - first], other.values[j * other_stride - other.first],
           passage->spacing(double(j) / common) / common);
    return common;
  }

  double
  Wave::distance(const Wave &other) const
  {
    double difference = 0, size = 1e-300;
    for_common_samples(other, [&](const Complex a, const Complex b, const double dt) {
      difference += dt * std::abs(a - b) * (std::abs(a) + std::abs(b)) / 2;
      size += dt * std::norm(a);
    });
    return difference / size;
  }

  Extrapolated
  Wave::overlap(const Wave &other, const Part part) const
  {
    std::vector<Complex> terms;
    const int            common =
      for_common_samples(other, [&](const Complex a, const Complex b, const double dt) {
        const Complex term = dt * a * std::conj(b);
        terms.push_back(part == imaginary ? term.imag() : term);
      });
    const int          block = common * Passage::e_fold / 2;
    const Extrapolated early = beyond(terms.begin(), block), late = beyond(terms.rbegin(), block);
    return {std::accumulate(terms.begin(), terms.end(), early.value + late.value),
            early.error + late.error};
  }

  std::vector<Complex>
  Wave::transform(const double spacing, const std::size_t count) const
  {
    std::vector<Complex> sums(count);
    const auto           add = [&](const std::ptrdiff_t k, Complex term) {
      // Far out the samples are too sparse for a high frequency, of which the wave has nothing
      // there. A smooth window leaves them out.
      const double rate     = passage->spacing(position(k)),
                   sparsity = std::abs(spacing) * (rate - passage->step);
      const Complex turn    = phase_factor(spacing * passage->time(position(k)));
      term *= rate / subdivision;
      for (std::size_t j = 0; j < count && double(j) * sparsity < 5.5; ++j, term *= turn)
        sums[j] += double(j) * sparsity < 0.1
                               ? term
                               : term * (std::erfc((double(j) * sparsity - 2.6) / 0.7) / 2);
    };
    const auto n = std::ssize(values);
    for (std::ptrdiff_t k = 0; k < n; ++k)
      add(k, values[k]);

    // The lowest frequencies need the power laws beyond the samples. None is slower than t^(-5/3).
    const std::ptrdiff_t e_fold = std::ptrdiff_t(Passage::e_fold) * subdivision;
    for (const auto &[end, outwards] : {std::pair<std::ptrdiff_t, int>(0, -1), {n - 1, 1}})
      {
        const double fall =
          std::abs(values[end - outwards * e_fold / 2]) / (std::abs(values[end]) + 1e-300);
        const double power = std::max(5. / 3, 2 * std::log(fall));
        for (std::ptrdiff_t k = 1;
             k < 12 * e_fold && (outwards < 0 || !passage->worldline.plunges()); ++k)
          add(end + outwards * k, values[end] * std::exp(-power * double(k) / double(e_fold)));
      }
    return sums;
  }

  Wave
  horizon_flow(const Mode &mode, const Wave &horizon, const int half_width)
  {
    return mode.parity() == Parity::even ? horizon.rate(half_width) : horizon;
  }

  ModeRadiation
  mode_radiation(const Mode &mode, const Wave &waveform, const Wave &horizon)
  {
    const auto evaluate = [&](const int half_width) {
      const Wave                  rate = waveform.rate(half_width);
      std::array<Extrapolated, 4> sums{rate.overlap(rate), waveform.overlap(rate, Wave::imaginary)};
      if (!horizon.values.empty())
        {
          const Wave flow = horizon_flow(mode, horizon, half_width);
          sums[2]         = flow.overlap(flow);
          sums[3]         = (mode.parity() == Parity::even ? horizon : horizon.integral(half_width))
                      .overlap(flow, Wave::imaginary);
        }
      return sums;
    };

    const auto    sums = evaluate(6), cruder = evaluate(5);
    ModeRadiation radiation;
    for (unsigned int k = 0; k < radiation.size(); ++k)
      {
        const double factor = flux_factor(mode, k >= 2) * (k % 2 == 0 ? 1 : mode.m);
        radiation[k]        = {factor * sums[k].value.real(),
                               factor * (sums[k].error + std::abs(sums[k].value - cruder[k].value))};
      }
    return radiation;
  }

  Extrapolated
  linear_momentum(const int l, const MultipoleRates &rates, const MultipoleRates &below)
  {
    Extrapolated sum;
    for_each_momentum_term(l, [&](const double factor, const Mode &first, const Mode &second) {
      const MultipoleRates &a = first.l == l ? rates : below, &b = second.l == l ? rates : below;
      if (!a.contains(first.m) || !b.contains(second.m))
        return;
      const Extrapolated product = a.at(first.m).overlap(b.at(second.m));
      sum.value += factor * product.value;
      sum.error += std::abs(factor) * product.error;
    });
    return sum;
  }

  EnergySpectrum
  energy_spectrum(const Mode &mode, const Wave &waveform)
  {
    const Passage &passage = *waveform.passage;
    const double spacing  = pi / (2 * passage.step * (passage.steady_length + 4 * Passage::e_fold));
    const auto   count    = std::size_t(passage.highest_frequency(mode.l) / spacing);
    const Wave   rate     = waveform.rate();
    const auto   forwards = rate.transform(spacing, count),
               backwards  = rate.transform(-spacing, count);
    EnergySpectrum spectrum;
    for (std::size_t k = 0; k < count; ++k)
      {
        spectrum.frequency.push_back(spacing * double(k));
        spectrum.density.push_back(flux_factor(mode, false) / (2 * pi) *
                                   (std::norm(forwards[k]) + std::norm(backwards[k])));
      }
    return spectrum;
  }

  Extrapolated
  geometric_tail(const std::span<const Complex> terms)
  {
    const std::size_t n             = terms.size();
    constexpr double  largest_ratio = 0.97;
    const double      q =
      n < 2 ? largest_ratio
                 : std::min(largest_ratio, std::abs(terms[n - 1]) / (std::abs(terms[n - 2]) + 1e-300));
    if (n < 4)
      {
        // The later ratios may be twice the first ones.
        const double bound = std::min(largest_ratio, 2 * q);
        return {0, 2 * std::abs(terms.back()) * bound / (1 - bound)};
      }

    // The ratio drifts with l, so each further term would change the sum again, by a geometric
    // series of changes. The change before the last one guards against a chance agreement.
    const Extrapolated tail = rest_after(terms[n - 3], terms[n - 2], terms[n - 1], largest_ratio),
                       earlier =
                         rest_after(terms[n - 4], terms[n - 3], terms[n - 2], largest_ratio);
    return {tail.value, 2 * std::max(tail.error, q * earlier.error) * std::max(q, 0.25) / (1 - q)};
  }
} // namespace gsf
