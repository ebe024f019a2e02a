#pragma once

#include <gsf/base/dense.h>
#include <gsf/base/simd.h>

// Complex algebra for all modes of a Pack at once. No mode's result depends on the others.
namespace gsf
{
  /// A Pack of complex numbers, ready to multiply many others.
  struct ComplexFactor
  {
    explicit ComplexFactor(const Pack &z)
      : real(permuted<0, 0>(z))
      , imaginary{ImaginaryFactor::unit().signed_parts * permuted<1, 1>(z)}
    {
    }

    Pack
    operator*(const Pack &pack) const
    {
      return real * pack + imaginary * pack;
    }

    Pack            real;
    ImaginaryFactor imaginary;
  };

  /// The real number @p value in every mode.
  inline Pack
  real_pack(const double value)
  {
    Pack pack{};
    for (unsigned int mode = 0; mode < modes_per_pack; ++mode)
      set_mode(pack, mode, value);
    return pack;
  }

  /// |z|^2, in both lanes of each mode.
  inline Pack
  squared_modulus(const Pack &z)
  {
    const Pack squares = z * z;
    return permuted<0, 0>(squares) + permuted<1, 1>(squares);
  }

  inline Pack
  reciprocal(const Pack &z)
  {
    return -ImaginaryFactor::unit().signed_parts * z / squared_modulus(z);
  }

  /// @p to += @p matrix times the vector @p from.
  void
  add_product(const Matrix<Pack> &matrix, const Pack *from, Pack *to);

  Matrix<Pack>
  operator*(const Matrix<Pack> &a, const Matrix<Pack> &b);

  /// The LU factors of a matrix, with each mode's own row pivots. LAPACK takes one mode at a time,
  /// and is slow on systems of a few dozen rows.
  class PackFactors
  {
  public:
    PackFactors() = default;
    explicit PackFactors(Matrix<Pack> matrix);

    /// Overwrite a vector, or each column of a matrix, with the solution.
    void
    solve(Pack *right, unsigned int n_columns = 1) const;
    void
    solve(Matrix<Pack> &right) const
    {
      solve(right.entries.data(), right.n_columns);
    }

  private:
    /// Its pivots, and the rows outside which it is zero.
    struct Column
    {
      Pack         pivot_rows;
      unsigned int begin, end;
      bool         exchanges = false;
    };

    /// The forward step @p k on one column.
    void
    eliminate(unsigned int k, Pack *column) const;

    Matrix<Pack>        factors;
    std::vector<Column> columns;
  };

  inline void
  solve_in_place(Matrix<Pack> &matrix, Matrix<Pack> &right)
  {
    PackFactors(matrix).solve(right);
  }
} // namespace gsf
