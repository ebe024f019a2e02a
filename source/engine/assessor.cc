#include "jobs/bound_orbit/periodic_assessor.h"
#include "jobs/open_orbit/open_assessor.h"

#include <algorithm>

namespace gsf
{
  std::unique_ptr<const Assessor>
  make_assessor(const OrbitProblem &problem)
  {
    if (!problem.worldline->is_periodic())
      return make_open_assessor(problem);
    return std::make_unique<PeriodicAssessor>(problem);
  }

  Measurement
  measure_finite(const Assessor &assessor, const ModeSolution &solution, const int level)
  {
    throw_if_interrupted();
    Measurement measurement = assessor.measure(solution, level);
    if (!std::ranges::all_of(measurement, [](const double x) { return std::isfinite(x); }))
      throw std::runtime_error("The solution of the mode " + solution.mode.name() +
                               " is not finite.");
    return measurement;
  }
} // namespace gsf
