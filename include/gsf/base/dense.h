#pragma once

#include <complex>
#include <vector>

// Small dense algebra in the extended precisions that LAPACK lacks.
namespace gsf
{
  /// A column-major matrix, in the layout that LAPACK takes.
  template <typename Number>
  class Matrix
  {
  public:
    Matrix() = default;

    Matrix(const unsigned int rows, const unsigned int columns)
      : n_rows(rows)
      , n_columns(columns)
      , entries(std::size_t(rows) * columns)
    {
    }

    Number &
    operator()(const unsigned int i, const unsigned int j)
    {
      return entries[i + std::size_t(j) * n_rows];
    }

    const Number &
    operator()(const unsigned int i, const unsigned int j) const
    {
      return entries[i + std::size_t(j) * n_rows];
    }

    unsigned int        n_rows = 0, n_columns = 0;
    std::vector<Number> entries;
  };

  /// |re| + |im|: a cheap norm.
  template <typename Real>
  Real
  magnitude(const std::complex<Real> &z)
  {
    using std::abs;
    return abs(z.real()) + abs(z.imag());
  }

  template <typename Number>
  Matrix<Number>
  operator*(const Matrix<Number> &a, const Matrix<Number> &b)
  {
    Matrix<Number> product(a.n_rows, b.n_columns);
    for (unsigned int j = 0; j < b.n_columns; ++j)
      for (unsigned int k = 0; k < a.n_columns; ++k)
        for (unsigned int i = 0; i < a.n_rows; ++i)
          product(i, j) += a(i, k) * b(k, j);
    return product;
  }

  /// The solution of a x = b, by elimination with row pivoting.
  template <typename Real>
  Matrix<std::complex<Real>>
  solve(Matrix<std::complex<Real>> a, Matrix<std::complex<Real>> b)
  {
    const unsigned int n = a.n_rows;
    for (unsigned int k = 0; k < n; ++k)
      {
        unsigned int pivot = k;
        for (unsigned int i = k + 1; i < n; ++i)
          if (magnitude(a(i, k)) > magnitude(a(pivot, k)))
            pivot = i;
        std::swap(a(k, k), a(pivot, k));
        const auto inverse   = std::conj(a(k, k)) / (a(k, k) * std::conj(a(k, k))).real();
        const auto eliminate = [&](auto &matrix, const unsigned int j) {
          std::swap(matrix(k, j), matrix(pivot, j));
          matrix(k, j) *= inverse;
          for (unsigned int i = k + 1; i < n; ++i)
            matrix(i, j) -= a(i, k) * matrix(k, j);
        };
        for (unsigned int j = k + 1; j < n; ++j)
          eliminate(a, j);
        for (unsigned int j = 0; j < b.n_columns; ++j)
          eliminate(b, j);
      }
    for (unsigned int j = 0; j < b.n_columns; ++j)
      for (unsigned int k = n; k-- > 0;)
        for (unsigned int i = 0; i < k; ++i)
          b(i, j) -= a(i, k) * b(k, j);
    return b;
  }

  /// Replace @p a by Q and return R, where a = Q R (Gram-Schmidt, applied twice).
  template <typename Real>
  Matrix<std::complex<Real>>
  orthonormalize(Matrix<std::complex<Real>> &a)
  {
    using std::sqrt;
    const auto dot = [&](const unsigned int k, const unsigned int j) {
      std::complex<Real> sum(0);
      for (unsigned int i = 0; i < a.n_rows; ++i)
        sum += std::conj(a(i, k)) * a(i, j);
      return sum;
    };
    Matrix<std::complex<Real>> r(a.n_columns, a.n_columns);
    for (unsigned int j = 0; j < a.n_columns; ++j)
      {
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (unsigned int k = 0; k < j; ++k)
            {
              const auto overlap = dot(k, j);
              r(k, j) += overlap;
              for (unsigned int i = 0; i < a.n_rows; ++i)
                a(i, j) -= overlap * a(i, k);
            }
        const Real length = sqrt(dot(j, j).real());
        r(j, j)           = length;
        for (unsigned int i = 0; i < a.n_rows; ++i)
          a(i, j) /= length;
      }
    return r;
  }

  /**
   * Fit data y to the columns of @p basis by least squares, and contract the coefficients with
   * @p functional: the result is sum_i w_i y_i. Returns w.
   */
  template <typename Real>
  std::vector<std::complex<Real>>
  least_squares_weights(Matrix<std::complex<Real>>        basis,
                        const Matrix<std::complex<Real>> &functional)
  {
    const auto                 r = orthonormalize(basis);
    Matrix<std::complex<Real>> adjoint(basis.n_columns, basis.n_rows);
    for (unsigned int i = 0; i < basis.n_rows; ++i)
      for (unsigned int j = 0; j < basis.n_columns; ++j)
        adjoint(j, i) = std::conj(basis(i, j));
    return (functional * solve(r, adjoint)).entries;
  }
} // namespace gsf
