#include <gsf/base/dense.h>
#include <gsf/base/simd.h>
#include <gsf/inspiral/chebyshev_surface.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gsf
{
  namespace
  {
    using Polynomials = std::array<double, ChebyshevSurface::largest_size>;

    Polynomials
    polynomials(const double x, const std::size_t n)
    {
      Polynomials t{1, x};
      for (std::size_t k = 2; k < n; ++k)
        t[k] = 2 * x * t[k - 1] - t[k - 2];
      return t;
    }

    /// The coefficients of the polynomials through @p values, whose slowest index is that of the
    /// @p points. In the result it has become the fastest.
    std::vector<double>
    analyse(const std::vector<double> &points, std::vector<double> values)
    {
      const unsigned int n = points.size(), n_polynomials = values.size() / n;
      if (n > ChebyshevSurface::largest_size)
        throw std::invalid_argument("A Chebyshev series has too many terms.");
      Matrix<Complex> synthesis(n, n), right(n, n_polynomials);
      for (unsigned int i = 0; i < n; ++i)
        {
          const Polynomials t = polynomials(points[i], n);
          for (unsigned int k = 0; k < n; ++k)
            synthesis(i, k) = t[k];
          for (unsigned int f = 0; f < n_polynomials; ++f)
            right(i, f) = values[i * n_polynomials + f];
        }
      std::ranges::transform(solve(synthesis, right).entries, values.begin(),
                             [](const Complex c) { return c.real(); });
      return values;
    }

    double
    dot(const double *const a, const double *const b, const std::size_t n)
    {
      const auto product = [&](const std::size_t k) {
        Pack left, right;
        std::memcpy(&left, a + k, sizeof(Pack));
        std::memcpy(&right, b + k, sizeof(Pack));
        return left * right;
      };
      Pack        even{}, odd{};
      std::size_t k = 0;
      for (; k + 2 * pack_width <= n; k += 2 * pack_width)
        {
          even += product(k);
          odd += product(k + pack_width);
        }
      even += odd;
      double sum = 0;
      for (unsigned int lane = 0; lane < pack_width; ++lane)
        sum += even[lane];
      for (; k < n; ++k)
        sum += a[k] * b[k];
      return sum;
    }
  } // namespace

  ChebyshevSurface::ChebyshevSurface(const unsigned int  n_x,
                                     const unsigned int  n_y,
                                     std::vector<double> coefficients)
    : n_x(n_x)
    , n_y(n_y)
    , coefficients(std::move(coefficients))
  {
    if (n_x == 0 || n_y == 0 || n_x > largest_size || n_y > largest_size ||
        this->coefficients.size() % (n_x * n_y) != 0)
      throw std::invalid_argument("A Chebyshev series has the wrong number of terms.");
  }

  ChebyshevSurface
  ChebyshevSurface::interpolate(const std::vector<double>              &x,
                                const std::vector<double>              &y,
                                const std::vector<std::vector<double>> &values)
  {
    std::vector<double> all;
    for (const std::vector<double> &at_point : values)
      all.insert(all.end(), at_point.begin(), at_point.end());
    return {unsigned(x.size()), unsigned(y.size()), analyse(y, analyse(x, all))};
  }

  std::vector<double>
  ChebyshevSurface::gauss_points(const unsigned int n)
  {
    std::vector<double> points(n);
    for (unsigned int k = 0; k < n; ++k)
      points[k] = -std::cos(pi * (k + 0.5) / n);
    return points;
  }

  std::size_t
  ChebyshevSurface::size() const
  {
    return coefficients.size() / (n_x * n_y);
  }

  void
  ChebyshevSurface::evaluate(const SquarePoint      &point,
                             const std::span<double> values,
                             const std::size_t       first) const
  {
    const Polynomials in_x = polynomials(point.x, n_x), in_y = polynomials(point.y, n_y);
    alignas(Pack) std::array<double, largest_size * largest_size> basis;
    for (std::size_t i = 0; i < n_x; ++i)
      for (std::size_t j = 0; j < n_y; ++j)
        basis[i * n_y + j] = in_x[i] * in_y[j];
    const std::size_t n = n_x * n_y;
    for (std::size_t f = 0; f < values.size(); ++f)
      values[f] = dot(basis.data(), &coefficients[(first + f) * n], n);
  }
} // namespace gsf
