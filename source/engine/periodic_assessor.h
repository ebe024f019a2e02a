#pragma once

#include "engine/assessor.h"

#include <gsf/engine/mode_measurement.h>

namespace gsf
{
  /// The force, the redshift and the mean fluxes of a periodic orbit.
  class PeriodicAssessor : public Assessor
  {
  public:
    explicit PeriodicAssessor(const OrbitProblem &problem)
      : problem(problem)
    {
    }

    /// The puncture is the same at every level, and is measured with the odd ones.
    Measurement
    measure(const ModeSolution &solution, int level) const override;

    bool
    accepts(const ModeSolution &solution) const override;
    Assessment
    assess(const MeasuredModes &modes) const override;
    std::string
    conclude(const MeasuredModes &modes, Results &results) const override;
    Contribution
    contribution(const MeasuredModes &modes, const Mode &mode) const override;

    ModeMeasurement
    unpack(const Measurement &numbers) const;

    /// The sum over m at @p level, with errors from its difference to the level below.
    Multipole
    multipole(const MeasuredModes &modes, int l, int level) const;

  private:
    const OrbitProblem &problem;
  };
} // namespace gsf
