#include <gsf/solvers/solver.h>

#include <cstdio>

namespace gsf
{
  std::map<std::string, std::function<std::unique_ptr<Solver>(const Planner &)>> &
  solver_factories()
  {
    static std::remove_reference_t<decltype(solver_factories())> factories;
    return factories;
  }

  void
  Solver::check_effort(const double n_steps, const double bytes) const
  {
    const SolverOptions &options  = planner.options;
    constexpr double     gibibyte = 1 << 30, largest_step_count = 1e10;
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
