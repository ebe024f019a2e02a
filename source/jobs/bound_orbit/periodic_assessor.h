#pragma once

#include "engine/assessor.h"

#include <gsf/jobs/bound_orbit/mode_measurement.h>
#include <gsf/observables/mode_sum.h>

namespace gsf
{
  struct PeriodicMeasurement : ModeMeasurement
  {
    /// Zero unless it is asked for.
    double spin_precession = 0;

    template <typename Stream>
    void
    transfer(Stream &stream)
    {
      for (Contribution *const part : {&retarded, &puncture})
        {
          stream(part->h_uu, part->loss[0], part->loss[1]);
          std::apply(stream, part->force);
          std::apply(stream, part->flux);
        }
      std::apply(stream, transient);
      std::apply(stream, first_sample.at_particle.value);
      std::apply(stream, first_sample.at_particle.d_t);
      std::apply(stream, first_sample.at_particle.d_x);
      stream(first_sample.strain, first_sample.horizon, peak_amplitudes[0], peak_amplitudes[1],
             gauge_violation, alpha, spin_precession);
    }
  };

  /// The force, the redshift and the mean fluxes of a periodic orbit.
  class PeriodicAssessor : public AssessorOf<PeriodicMeasurement>
  {
  public:
    /// Throws InputError if an Observable does not suit the orbit.
    explicit PeriodicAssessor(const OrbitProblem &problem);

    /// The puncture is the same at every level, and is measured with the odd ones.
    PeriodicMeasurement
    observe(const ModeSolution &solution, int level) const override;

    bool
    accepts(const ModeSolution &solution) const override;
    Assessment
    assess(const Levels &levels) const override;
    void
    conclude(const Levels &levels, Solution &solution) const override;
    Contribution
    contribution(const Mode &mode, int level) const override;

    /// The sum over m at @p level, with errors from its difference to the level below.
    Multipole
    multipole(int l, int level) const;

  private:
    /// What the start of the evolution, or rounding, has left in the modes of one l.
    Errors
    transient(int l, int level) const;

    /// The sums over m of term(measurement), with errors from the difference of the levels.
    template <typename Term>
    ModeSeries
    series(const Levels &levels, const Term &term) const;

    ModeSeries
    spin_precession(const Levels &levels) const;

    void
    sum_eccentricity_rate(const Levels     &levels,
                          const SumOptions &options,
                          Assessment       &assessment) const;

    const OrbitProblem &problem;
    const bool          wants_spin_precession;

    /// Two levels differ by about the error of the coarser. That is the reported one in a user's
    /// run.
    const double safety;
  };
} // namespace gsf
