#include "solvers/solver.h"

#include <cstdio>

namespace gsf
{
  std::map<std::string, SolverFactory> &
  solver_factories()
  {
    static std::map<std::string, SolverFactory> factories;
    return factories;
  }

  std::string
  grid_columns(const unsigned int n_elements,
               const unsigned int degree,
               const double       time_step,
               const double       run_length)
  {
    std::array<char, 80> text{};
    const int            n = std::snprintf(text.data(), text.size(), "%9u %7u", n_elements, degree);
    if (time_step > 0)
      std::snprintf(text.data() + n, text.size() - n, " %10.3g %11.0f", time_step, run_length);
    return text.data();
  }

  void
  check_effort(const SolverOptions &options, const double n_steps, const double bytes)
  {
    constexpr double gibibyte = 1 << 30, largest_step_count = 1e10;
    if (bytes > 4 * gibibyte)
      throw options.error({"Evolution/End time", "Grid/Elements"},
                          "The run would need " + to_text(bytes / gibibyte, 3) +
                            " GiB per thread, past the memory limit of 4 GiB.");
    if (n_steps > largest_step_count)
      throw options.error({"Evolution/Time step", "Evolution/End time"},
                          "One mode would take " + to_text(n_steps, 2) +
                            " time steps, past the limit of 1e10.");
  }
} // namespace gsf
