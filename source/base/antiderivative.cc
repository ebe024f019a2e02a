#include "base/antiderivative.h"

namespace gsf
{
  Antiderivative::Antiderivative(const std::function<double(double)> &rate,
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
  Antiderivative::operator()(const double x) const
  {
    const std::size_t k = integrals.panel_of(x);
    return x == integrals.edges[k] ? values[k] : values[k] + integrals(x)[0];
  }

  double
  Antiderivative::inverse(double value) const
  {
    value = std::clamp(value, values.front(), values.back());
    const std::size_t k =
      std::upper_bound(values.begin() + 1, values.end() - 1, value) - values.begin();
    const double low = rates.edges[k - 1], high = rates.edges[k];
    return find_root([&](const double x) { return std::pair((*this)(x)-value, rates(x)[0]); }, low,
                     high,
                     std::lerp(low, high, (value - values[k - 1]) / (values[k] - values[k - 1])));
  }
} // namespace gsf
