#pragma once

#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>
#include <vector>

namespace gsf
{
  /// @p n analytic functions to rounding, as Chebyshev series on panels that shrink where they are
  /// sharp.
  template <std::size_t n>
  class ChebyshevTable
  {
  public:
    static constexpr unsigned int n_terms = 18;
    using Values                          = std::array<double, n>;
    using Series                          = std::array<Values, n_terms>;

    /// The panels start as those between @p first_edges. Throws InputError if the function is not
    /// smooth.
    ChebyshevTable(const std::function<Values(double)> &function,
                   const std::vector<double>           &first_edges)
      : edges{first_edges[0]}
    {
      for (std::size_t k = 1; k < first_edges.size(); ++k)
        cover(function, first_edges[k], 1);
    }

    std::size_t
    panel_of(const double x) const
    {
      return std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin() - 1;
    }

    /// By Clenshaw's recurrence, for -1 <= @p z <= 1.
    static Values
    sum(const Series &series, const double z)
    {
      Values v{}, before{};
      for (unsigned int k = n_terms; k-- > 0;)
        for (unsigned int c = 0; c < n; ++c)
          before[c] = std::exchange(v[c], series[k][c] + (k > 0 ? 2 * z : z) * v[c] - before[c]);
      return v;
    }

    /// Beyond either end it stays at its value there.
    Values
    operator()(const double x) const
    {
      const std::size_t k = panel_of(x);
      return sum(panels[k],
                 std::clamp(2 * (x - edges[k]) / (edges[k + 1] - edges[k]) - 1, -1., 1.));
    }

    std::vector<double> edges;
    std::vector<Series> panels;

  private:
    void
    cover(const std::function<Values(double)> &function,
          const double                         high,
          const double                         parent_error)
    {
      static const auto cosines = [] {
        std::array<double, std::size_t(4) * n_terms> table{};
        for (unsigned int j = 0; j < table.size(); ++j)
          table[j] = double(std::cos(std::numbers::pi_v<long double> * j / (2 * n_terms)));
        return table;
      }();
      // Differences from the middle keep a constant exact.
      const double middle = (edges.back() + high) / 2, half = (high - edges.back()) / 2;
      const Values centre = function(middle);
      Series       series{};
      for (unsigned int j = 1; j < 2 * n_terms; j += 2)
        {
          const Values values = function(middle + half * cosines[j]);
          for (unsigned int k = 0; k < n_terms; ++k)
            for (unsigned int c = 0; c < n; ++c)
              series[k][c] += (k > 0 ? 2. : 1.) / n_terms * (values[c] - centre[c]) *
                              cosines[std::size_t(j) * k % cosines.size()];
        }
      double error = 0;
      for (unsigned int c = 0; c < n; ++c)
        {
          series[0][c] += centre[c];
          error += (std::abs(series[n_terms - 1][c]) + std::abs(series[n_terms - 2][c])) /
                   (1e-3 + std::abs(series[0][c]) + std::abs(series[1][c]));
        }

      // Where halving no longer helps, the error is the function's own rounding.
      if (error < 1e-15 * n || (error < 1e-9 && error > parent_error / 30))
        {
          panels.push_back(series);
          return edges.push_back(high);
        }
      if (!std::isfinite(error) || half < 1e-12 * (1 + std::abs(middle)) || panels.size() > 100000)
        throw InputError("The worldline is not smooth near " + to_text(middle, 6) + ".");
      cover(function, middle, error);
      cover(function, high, error);
    }
  };
} // namespace gsf
