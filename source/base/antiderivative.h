#pragma once

#include <array>
#include <functional>
#include <vector>

namespace gsf
{
  /// The integral from 0 of an analytic function, to rounding, as Chebyshev series on panels that
  /// shrink where the function is sharp.
  class Antiderivative
  {
  public:
    /// On [@p low, @p high], which holds 0.
    Antiderivative(const std::function<double(double)> &rate, double low, double high);

    double
    operator()(double x) const;

    /// The ends of the panels, and the integral at each.
    std::vector<double> edges, values;

  private:
    static constexpr unsigned int n_terms = 20;
    using Series                          = std::array<double, n_terms + 1>;

    void
    cover(const std::function<double(double)> &rate, double low, double high);

    /// Of the integral from each panel's lower end.
    std::vector<Series> panels;
  };
} // namespace gsf
