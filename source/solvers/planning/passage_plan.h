#pragma once

#include "physics/orbits/passage.h"
#include "physics/orbits/path_table.h"
#include "solvers/planning/step_plan.h"

namespace gsf
{
  /// At infinity; zero on a bound orbit.
  double
  squared_speed(const Worldline &worldline);

  /// About the ratio of the energies that successive l of an open orbit radiate to infinity.
  double
  passage_ratio(const Planner &planner);

  /// The times t at which all modes of an open orbit keep their field at the particle. For the
  /// force they reach far out, and mirror each other about a periastron.
  std::vector<double>
  field_times(const Planner &planner, const Passage &passage);

  /// Everything that fixes the evolution of one multipole of a scattering orbit or a plunge.
  class PassagePlan
  {
  public:
    /// @p times are the field_times().
    PassagePlan(const Planner             &planner,
                const Passage             &passage,
                const std::vector<double> &times,
                const Mode                &mode,
                int                        level);

    /// The particle at the ingoing time @p tau. Inside the horizon it comes to rest.
    ParticleState
    operator()(double tau) const;

    /// The waves' samples that the junk has left: their positions on the Passage, times
    /// subdivision.
    int first = 0, last = 0, subdivision = 1;

    /// The ingoing times at which the evolution starts, and at which its last sample is taken.
    double begin = 0, end = 0;

    ScalingGrid             grid;
    std::optional<StepPlan> steps;

    /// All of the steps are to be shortened by this factor.
    double step_factor = 1;

  private:
    /// It switches the source on, as a function of tau + r_p.
    Ramp ramp;

    std::optional<PathTable> path;
    double                   resting_from = std::numeric_limits<double>::infinity();
  };
} // namespace gsf
