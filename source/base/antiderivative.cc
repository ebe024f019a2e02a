#include "base/antiderivative.h"

#include <gsf/base/numbers.h>

#include <boost/math/special_functions/chebyshev.hpp>

#include <algorithm>

namespace gsf
{
  namespace
  {
    template <typename Series>
    double
    sum(const Series &series, const double x)
    {
      return boost::math::chebyshev_clenshaw_recurrence(series.data(), series.size(), x);
    }
  } // namespace

  Antiderivative::Antiderivative(const std::function<double(double)> &rate,
                                 const double                         low,
                                 const double                         high)
    : edges{low}
  {
    while (edges.back() < high)
      cover(rate, edges.back(), std::min(std::floor(edges.back()) + 1, high));

    // Summing away from 0 keeps the relative accuracy everywhere.
    const std::size_t origin = std::ranges::find(edges, 0.) - edges.begin();
    values.resize(edges.size());
    for (std::size_t k = origin; k < panels.size(); ++k)
      values[k + 1] = values[k] + sum(panels[k], 1);
    for (std::size_t k = origin; k-- > 0;)
      values[k] = values[k + 1] - sum(panels[k], 1);
  }

  void
  Antiderivative::cover(const std::function<double(double)> &rate,
                        const double                         low,
                        const double                         high)
  {
    static const auto cosines = [] {
      std::array<double, std::size_t(4) * n_terms> table{};
      for (unsigned int j = 0; j < table.size(); ++j)
        table[j] = double(std::cos(std::numbers::pi_v<long double> * j / (2 * n_terms)));
      return table;
    }();
    const double                    middle = (low + high) / 2, half = (high - low) / 2;
    std::array<double, n_terms + 2> c{};
    for (unsigned int j = 1; j < 2 * n_terms; j += 2)
      {
        const double sample = 2. / n_terms * rate(middle + half * cosines[j]);
        for (unsigned int k = 0; k < n_terms; ++k)
          c[k] += sample * cosines[std::size_t(j) * k % cosines.size()];
      }

    // The rounding of the nodes themselves shows on a narrow panel.
    const double noise = 1e-15 * std::abs(c[0]) * (1 + std::abs(middle) / half);
    if (std::abs(c[n_terms - 1]) + std::abs(c[n_terms - 2]) > noise && half > 1e-12)
      {
        cover(rate, low, middle);
        cover(rate, middle, high);
        return;
      }
    Series &series = panels.emplace_back();
    for (unsigned int k = 1; k <= n_terms; ++k)
      series[k] = half * (c[k - 1] - c[k + 1]) / (2 * k);
    series[0] = -2 * sum(series, -1);
    edges.push_back(high);
  }

  double
  Antiderivative::operator()(const double x) const
  {
    const std::size_t k =
      std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin() - 1;
    if (x == edges[k])
      return values[k];
    return values[k] +
           sum(panels[k], std::clamp(2 * (x - edges[k]) / (edges[k + 1] - edges[k]) - 1, -1., 1.));
  }
} // namespace gsf
