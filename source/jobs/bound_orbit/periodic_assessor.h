#pragma once

#include "engine/assessor.h"

#include <gsf/engine/mode_measurement.h>
#include <gsf/observables/mode_sum.h>

namespace gsf
{
  /// The force, the redshift and the mean fluxes of a periodic orbit.
  class PeriodicAssessor : public Assessor
  {
  public:
    /// Throws InputError if an Observable does not suit the orbit.
    explicit PeriodicAssessor(const OrbitProblem &problem);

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
    /// What the start of the evolution, or rounding, has left in the modes of one l.
    Errors
    transient(const MeasuredModes &modes, int l, int level) const;

    /// The sums over m of term(measurement), with errors from the difference of the levels.
    template <typename Term>
    ModeSeries
    series(const MeasuredModes &modes, const Term &term) const;

    ModeSeries
    spin_precession(const MeasuredModes &modes) const;

    void
    sum_eccentricity_rate(const MeasuredModes &modes,
                          const SumOptions    &options,
                          Assessment          &assessment) const;

    const OrbitProblem &problem;
    const bool          wants_spin_precession;

    /// Two levels differ by about the error of the coarser. That is the reported one in a user's
    /// run.
    const double safety;
  };
} // namespace gsf
