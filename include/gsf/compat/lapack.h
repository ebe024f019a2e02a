#pragma once

#include <gsf/base/dense.h>
#include <gsf/base/numbers.h>

// deal.II's LAPACKFullMatrix has no complex band solver. These throw if the matrix is singular.
namespace gsf::lapack
{
  /// Overwrite @p right with the solution, and @p matrix with its factors.
  void
  solve(Matrix<Complex> &matrix, Matrix<Complex> &right);

  class BandMatrix
  {
  public:
    /// Entries with |i - j| <= @p width are stored.
    BandMatrix(const unsigned int size, const unsigned int width)
      : width(width)
      , storage(3 * width + 1, size)
    {
    }

    Complex &
    operator()(const unsigned int i, const unsigned int j)
    {
      return storage(2 * width + i - j, j);
    }

    /// Overwrite @p right with the solution, and the matrix with its factors.
    void
    solve(std::vector<Complex> &right);

  private:
    unsigned int    width;
    Matrix<Complex> storage;
  };

  /// The modes are shared among threads already, so OpenBLAS should not start its own.
  void
  use_one_thread();
} // namespace gsf::lapack
