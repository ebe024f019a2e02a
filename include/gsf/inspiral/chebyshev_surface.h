#pragma once

#include <span>
#include <vector>

namespace gsf
{
  /// A point of the square [-1, 1]^2.
  struct SquarePoint
  {
    double x = 0, y = 0;
  };

  /// Functions on the square, each a sum of c_ij T_i(x) T_j(y).
  class ChebyshevSurface
  {
  public:
    /// The most terms in x or in y.
    static constexpr unsigned int largest_size = 48;

    ChebyshevSurface() = default;

    ChebyshevSurface(unsigned int n_x, unsigned int n_y, std::vector<double> coefficients);

    /// The polynomials through @p values, where values[i * y.size() + j][f] is function f at
    /// (x[i], y[j]).
    static ChebyshevSurface
    interpolate(const std::vector<double>              &x,
                const std::vector<double>              &y,
                const std::vector<std::vector<double>> &values);

    /// The zeros of T_n, in rising order.
    static std::vector<double>
    gauss_points(unsigned int n);

    /// The number of functions.
    std::size_t
    size() const;

    /// Fill @p values with the functions from number @p first on.
    void
    evaluate(const SquarePoint &point, std::span<double> values, std::size_t first = 0) const;

    unsigned int n_x = 1, n_y = 1;

    /// By function, then i, then j.
    std::vector<double> coefficients;
  };
} // namespace gsf
