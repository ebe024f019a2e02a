#include <gsf/base/dense.h>
#include <gsf/base/simd.h>
#include <gsf/inspiral/chebyshev_surface.h>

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

    /// The matrix that turns values at @p points into coefficients.
    Matrix<double>
    analysis_matrix(const std::vector<double> &points)
    {
      const unsigned int n = points.size();
      if (n > ChebyshevSurface::largest_size)
        throw std::invalid_argument("A Chebyshev series has too many terms.");
      Matrix<Complex> synthesis(n, n), identity(n, n);
      for (unsigned int i = 0; i < n; ++i)
        {
          const Polynomials t = polynomials(points[i], n);
          for (unsigned int k = 0; k < n; ++k)
            synthesis(i, k) = t[k];
          identity(i, i) = 1;
        }
      const Matrix<Complex> inverse = solve(synthesis, identity);
      Matrix<double>        analysis(n, n);
      for (unsigned int k = 0; k < n * n; ++k)
        analysis.entries[k] = inverse.entries[k].real();
      return analysis;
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
    const unsigned int   n_x = x.size(), n_y = y.size();
    const Matrix<double> in_x = analysis_matrix(x), in_y = analysis_matrix(y);
    std::vector<double>  coefficients;
    for (std::size_t f = 0; f < values.at(0).size(); ++f)
      {
        Matrix<double> samples(n_y, n_x);
        for (unsigned int k = 0; k < n_x * n_y; ++k)
          samples.entries[k] = values.at(k).at(f);
        const Matrix<double> half = in_y * samples;
        for (unsigned int i = 0; i < n_x; ++i)
          for (unsigned int j = 0; j < n_y; ++j)
            {
              double &sum = coefficients.emplace_back();
              for (unsigned int k = 0; k < n_x; ++k)
                sum += in_x(i, k) * half(j, k);
            }
      }
    return {n_x, n_y, std::move(coefficients)};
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
