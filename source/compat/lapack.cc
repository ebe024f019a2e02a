#include "parallel/machine.h"

#include <gsf/compat/lapack.h>

#include <array>
#include <atomic>
#include <mutex>
#include <stdexcept>

extern "C"
{
  void
  zgesv_(const int    *n,
         const int    *n_right,
         gsf::Complex *a,
         const int    *lda,
         int          *pivots,
         gsf::Complex *b,
         const int    *ldb,
         int          *info);

  void
  zgbsv_(const int    *n,
         const int    *lower,
         const int    *upper,
         const int    *n_right,
         gsf::Complex *a,
         const int    *lda,
         int          *pivots,
         gsf::Complex *b,
         const int    *ldb,
         int          *info);
}

namespace gsf::lapack
{
  namespace
  {
    /// OpenBLAS aborts when too many threads are inside it. So each call holds one of a few locks.
    std::mutex &
    next_lock()
    {
      static std::array<std::mutex, 32> locks;
      static std::atomic<unsigned int>  n_calls{0};
      return locks[n_calls++ % locks.size()];
    }

    void
    check(const int info)
    {
      if (info != 0)
        throw std::runtime_error("The frequency-domain matrix is singular.");
    }
  } // namespace

  void
  solve(Matrix<Complex> &matrix, Matrix<Complex> &right)
  {
    const int              n = int(matrix.n_rows), n_right = int(right.n_columns);
    std::vector<int>       pivots(n);
    int                    info = 0;
    const std::scoped_lock lock(next_lock());
    zgesv_(&n, &n_right, matrix.entries.data(), &n, pivots.data(), right.entries.data(), &n, &info);
    check(info);
  }

  void
  BandMatrix::solve(std::vector<Complex> &right)
  {
    const int n = int(storage.n_columns), band = int(width), leading = int(storage.n_rows), one = 1;
    std::vector<int>       pivots(n);
    int                    info = 0;
    const std::scoped_lock lock(next_lock());
    zgbsv_(&n, &band, &band, &one, storage.entries.data(), &leading, pivots.data(), right.data(),
           &n, &info);
    check(info);
  }

  void
  use_one_thread()
  {
    stop_blas_threads();
  }
} // namespace gsf::lapack
