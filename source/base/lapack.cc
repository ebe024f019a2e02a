#include <gsf/base/lapack.h>

#include <dlfcn.h>

#include <condition_variable>
#include <cstring>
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
    /// OpenBLAS aborts when more threads are inside it than it was built for.
    int
    largest_caller_count()
    {
      constexpr std::string_view key = "MAX_THREADS=";
      if (void *const symbol = dlsym(RTLD_DEFAULT, "openblas_get_config"))
        if (const char *found =
              std::strstr(reinterpret_cast<const char *(*)()>(symbol)(), key.data()))
          return std::max(1, std::atoi(found + key.size()));
      return 32;
    }

    /// Waits for room inside LAPACK. GCC 12's std::counting_semaphore can miss its wake-up.
    class Admission
    {
    public:
      Admission()
      {
        static const int limit = largest_caller_count();
        std::unique_lock lock(mutex);
        vacancy.wait(lock, [] { return n_inside < limit; });
        ++n_inside;
      }

      Admission(const Admission &) = delete;

      ~Admission()
      {
        const std::scoped_lock lock(mutex);
        --n_inside;
        vacancy.notify_one();
      }

    private:
      static inline std::mutex              mutex;
      static inline std::condition_variable vacancy;
      static inline int                     n_inside = 0;
    };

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
    const int        n = int(matrix.n_rows), n_right = int(right.n_columns);
    std::vector<int> pivots(n);
    int              info = 0;
    const Admission  admission;
    zgesv_(&n, &n_right, matrix.entries.data(), &n, pivots.data(), right.entries.data(), &n, &info);
    check(info);
  }

  void
  BandMatrix::solve(std::vector<Complex> &right)
  {
    const int n = int(storage.n_columns), band = int(width), leading = int(storage.n_rows), one = 1;
    std::vector<int> pivots(n);
    int              info = 0;
    const Admission  admission;
    zgbsv_(&n, &band, &band, &one, storage.entries.data(), &leading, pivots.data(), right.data(),
           &n, &info);
    check(info);
  }

  void
  use_one_thread()
  {
    if (void *const symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
      reinterpret_cast<void (*)(int)>(symbol)(1);
    // Its threads have started already, one for each core, and would spin for a while.
    if (void *const symbol = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_"))
      reinterpret_cast<int (*)()>(symbol)();
  }
} // namespace gsf::lapack
