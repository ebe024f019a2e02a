#pragma once

#include "base/chebyshev_table.h"

namespace gsf
{
  /// The root in [low, high] of a rising function, which gives its value and slope.
  template <typename Function>
  double
  find_root(const Function &function, double low, double high, double w)
  {
    for (unsigned int iteration = 0; iteration < 100; ++iteration)
      {
        const auto [value, slope] = function(w);
        (value < 0 ? low : high)  = w;
        const double next         = w - value / slope;
        // A steep function can also bend sharply, as in a whirl. Its step has to be nearly
        // rounding.
        const double allowed = std::max(1e-9, 1e-13 * slope * std::abs(w));
        if (std::abs(value) < allowed && next >= low && next <= high)
          return next;
        w = next > low && next < high ? next : (low + high) / 2;
        if (!(w > low && w < high))
          break;
      }
    return w;
  }

  /// The integral from 0 of an analytic function, to rounding.
  class Antiderivative
  {
  public:
    /// Between the first and the last of @p first_edges, of which one is 0.
    Antiderivative(const std::function<double(double)> &rate,
                   const std::vector<double>           &first_edges)
      : rates([&](const double x) { return std::array{rate(x)}; }, first_edges)
      , integrals(rates)
    {
      using Table                      = ChebyshevTable<1>;
      const std::vector<double> &edges = rates.edges;
      for (std::size_t p = 0; p < rates.panels.size(); ++p)
        {
          const auto c = [&](const unsigned int k) {
            return k < Table::n_terms ? rates.panels[p][k][0] * (k == 0 ? 2 : 1) : 0;
          };
          Table::Series &series = integrals.panels[p] = {};
          for (unsigned int k = 1; k < Table::n_terms; ++k)
            series[k][0] = (edges[p + 1] - edges[p]) * (c(k - 1) - c(k + 1)) / (4 * k);
          series[0][0] = -Table::sum(series, -1)[0];
        }

      // Summing away from 0 keeps the relative accuracy everywhere.
      const std::size_t origin = std::ranges::find(edges, 0.) - edges.begin();
      values.resize(edges.size());
      for (std::size_t k = origin; k < integrals.panels.size(); ++k)
        values[k + 1] = values[k] + Table::sum(integrals.panels[k], 1)[0];
      for (std::size_t k = origin; k-- > 0;)
        values[k] = values[k + 1] - Table::sum(integrals.panels[k], 1)[0];
    }

    double
    operator()(const double x) const
    {
      const std::size_t k = integrals.panel_of(x);
      return x == integrals.edges[k] ? values[k] : values[k] + integrals(x)[0];
    }

    /// For a positive rate. It stays at the end of the range beyond that.
    double
    inverse(double value) const
    {
      value = std::clamp(value, values.front(), values.back());
      const std::size_t k =
        std::upper_bound(values.begin() + 1, values.end() - 1, value) - values.begin();
      const double low = rates.edges[k - 1], high = rates.edges[k];
      return find_root([&](const double x) { return std::pair((*this)(x)-value, rates(x)[0]); },
                       low, high,
                       std::lerp(low, high, (value - values[k - 1]) / (values[k] - values[k - 1])));
    }

    /// At the ends of the panels.
    std::vector<double> values;

  private:
    /// The second holds the integrals from each panel's lower end.
    ChebyshevTable<1> rates, integrals;
  };
} // namespace gsf
