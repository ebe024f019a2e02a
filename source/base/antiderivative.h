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
        if (std::abs(value) < 1e-9 * std::max(1., 1e-1 * slope) && next >= low && next <= high)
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
    /// Between the first and the last of @p edges, of which one is 0.
    Antiderivative(const std::function<double(double)> &rate, const std::vector<double> &edges);

    double
    operator()(double x) const;

    /// For a positive rate. It stays at the end of the range beyond that.
    double
    inverse(double value) const;

    /// At the ends of the panels.
    std::vector<double> values;

  private:
    /// The second holds the integrals from each panel's lower end.
    ChebyshevTable<1> rates, integrals;
  };
} // namespace gsf
