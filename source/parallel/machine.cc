#include "parallel/machine.h"

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <experimental/simd>

namespace gsf
{
  namespace
  {
    /// What probe_seconds() takes on the machine of doc/speed.md, to which the costs are fitted.
    /// To refit it, multiply it by the "machine factor" that `gsf_solver --dry-run` prints there.
    constexpr double reference_seconds = 1e-4;

    /// Small matrices applied to SIMD packs, as in the kernel. The count of packs is fixed, because
    /// the costs already know that narrower packs hold fewer modes.
    double
    probe_seconds()
    {
      using Pack                  = std::experimental::native_simd<double>;
      constexpr std::size_t     n = 12, n_passes = 4096;
      static volatile double    entry = 1. / n;
      std::array<double, n * n> matrix{};
      std::array<Pack, n>       values{}, result{};
      for (double &value : matrix)
        value = entry;
      values.fill(Pack(1.));

      const auto start = std::chrono::steady_clock::now();
      for (std::size_t pass = 0; pass < n_passes; ++pass)
        {
          result.fill(Pack(0.));
          for (std::size_t j = 0; j < n; ++j)
            for (std::size_t i = 0; i < n; ++i)
              result[i] += matrix[j * n + i] * values[j];
          values = result;
        }
      entry = reduce(values[0]) / double(n * Pack::size());
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
  } // namespace

  double
  machine_slowness()
  {
    // Other load only ever adds time.
    static const double slowness =
      std::min({probe_seconds(), probe_seconds(), probe_seconds(), probe_seconds()}) /
      reference_seconds;
    return slowness;
  }

  void
  stop_blas_threads()
  {
    if (void *const symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
      reinterpret_cast<void (*)(int)>(symbol)(1);
    // Its threads have started already, one for each core, and would spin for a while.
    if (void *const symbol = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_"))
      reinterpret_cast<int (*)()>(symbol)();
  }
} // namespace gsf
