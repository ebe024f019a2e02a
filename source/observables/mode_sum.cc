#include <gsf/base/dense.h>
#include <gsf/base/larger.h>
#include <gsf/base/numbers.h>
#include <gsf/observables/mode_sum.h>

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    double
    dot(const std::vector<double> &weights, const std::vector<double> &values)
    {
      return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.);
    }
  } // namespace

  std::vector<double>
  tail_weights(const int l_max, const int n_terms, const int n_modes)
  {
    std::vector<double> weights(l_max + 1, 1.);
    if (n_terms == 0)
      return weights;

    const auto factor = [](const int l, const int j) { return square(2.L * l + 1) - 4 * j * j; };
    const int  first = l_max + 1 - n_modes, next = l_max + 1;
    Matrix<std::complex<long double>> basis(n_modes, n_terms), tails(1, n_terms);
    for (int n = 1; n <= n_terms; ++n)
      {
        // Each term is scaled to 1 at l = next. Its sum from there on telescopes.
        tails(0, n - 1) = next * (2.L * next + 1 + 2 * n) / ((2 * n - 1) * (2 * next + 1));
        for (int k = 0; k < n_modes; ++k)
          basis(k, n - 1) =
            (n == 1 ? 1.L : basis(k, n - 2)) * factor(next, n) / factor(first + k, n);
      }
    const auto fit = least_squares_weights(basis, tails);
    for (int k = 0; k < n_modes; ++k)
      weights[first + k] += double(fit[k].real());
    return weights;
  }

  TailFit::TailFit(const int l_max, const int n_terms, const int n_modes)
    : n_terms(n_terms)
    , n_modes(n_modes)
    , weights(tail_weights(l_max, n_terms, n_modes))
  {
    const auto add_probe = [&](const double factor, std::vector<double> other) {
      other.resize(weights.size());
      for (unsigned int l = 0; l < weights.size(); ++l)
        other[l] = factor * (weights[l] - other[l]);
      probes.push_back(std::move(other));
    };
    if (l_max - n_modes < 4)
      {
        // Too few modes for comparisons: the whole tail is in doubt.
        add_probe(3, tail_weights(l_max, 0, 0));
        add_probe(3, tail_weights(l_max - 1, 0, 0));
        return;
      }
    // The fit with the least error gets chosen, which favours probes that vanish by chance. So
    // there are several, with factors at which none of 1300 sums of precise modes fell short.
    add_probe(4, tail_weights(l_max, n_terms + 1, n_modes + 1));
    add_probe(0.02, tail_weights(l_max, n_terms - 1, n_modes - 1));
    // The error falls like l^-(2 n_terms + 1), so the last modes change it by a known fraction.
    for (const int dropped : {1, 2, 3})
      add_probe(std::pow(3., 2 - dropped) * (l_max + 1) / (2 * n_terms + 1),
                tail_weights(l_max - dropped, n_terms, n_modes));
  }

  std::vector<TailFit>
  TailFit::candidates(const int l_max)
  {
    std::vector<TailFit> fits{{l_max, 1, 1}};
    // More modes than terms average their numerical errors, but reach to lower l.
    for (int n_terms = 2; n_terms <= 12; ++n_terms)
      for (const int extra : {0, 2, 5, 10, 15, 20, 25, 30})
        if (l_max - n_terms - extra >= std::max(n_terms, 4))
          fits.emplace_back(l_max, n_terms, n_terms + extra);
    return fits;
  }

  SeriesSum
  TailFit::sum(const ModeSeries &series) const
  {
    SeriesSum result{dot(weights, series.values)};
    for (const auto &probe : probes)
      result.truncation_error =
        larger(result.truncation_error, std::abs(dot(probe, series.values)));
    for (unsigned int l = 0; l < weights.size(); ++l)
      result.numerical_error += square(weights[l] * series.errors[l]);
    result.numerical_error = std::sqrt(result.numerical_error);
    return result;
  }

  double
  geometric_remainder(const double before_last, const double last, const double ratio)
  {
    // Terms that have sunk into numerical noise no longer show their ratio.
    const double fall = std::clamp(last / (before_last + 1e-300), ratio, (1 + ratio) / 2);
    return 2 * last * fall / (1 - fall);
  }

  std::vector<double>
  envelope(const std::vector<double> &values)
  {
    const int           n = int(values.size());
    std::vector<double> result(n, 0.1 * std::ranges::max(values));
    for (int k = 0; k < n; ++k)
      for (int j = k - n / 8; j <= k + n / 8; ++j)
        result[k] = std::max({result[k], values[(j + n) % n], values[(2 * n - j) % n]});
    return result;
  }
} // namespace gsf
