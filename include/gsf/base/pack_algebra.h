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

  Matrix<Pack>
  operator*(const Matrix<Pack> &a, const Matrix<Pack> &b);

  /**
   * Overwrite @p right with the solution, by elimination with each mode's own row pivots. LAPACK
   * takes one mode at a time, and is slow on systems of a few dozen rows.
   */
  void
  solve_in_place(Matrix<Pack> &matrix, Matrix<Pack> &right);
} // namespace gsf
