#pragma once

#include "jobs/self_consistent/plan.h"
#include "jobs/self_consistent/record.h"

namespace gsf::self_consistent
{
  /// What is reported of a run, or its errors. Times and angles count from the run's origin.
  struct Totals
  {
    /// At the end of the path.
    double time = 0, observer_time = 0, phi = 0;
    double scattering_angle = 0;

    /// Radiated to infinity, per q^2.
    double energy = 0, angular_momentum = 0, momentum_x = 0, momentum_y = 0;

    /// The remnant's mass in M, its spin over its squared mass, and its speed.
    double mass = 0, spin = 0, kick = 0;
  };

  /// One finished run with its totals.
  struct Result
  {
    /// The origin's angle is reported as @p first_phi.
    Result(const Problem &problem, const Record &record, double first_phi);

    /// Set the errors from the differences to a @p coarser run.
    void
    compare(const Result &coarser);

    Record record;

    /// What turns the record's angles into the reported ones.
    double turn;

    Totals totals{}, errors{};

    /// The root mean square of the waves' error over that of the waves.
    double waveform_error = 0;

    /// What the tolerance bounds: the errors of the phase, the time and the waves' phase, over
    /// their own sizes or 100 radians. It is 1 if the coarser run ended in another way.
    double relative_error = 0;

  private:
    double mass_ratio;

    /// The energy of the last two multipoles, and a bound on that of the later ones over it.
    double last_energy = 0, remainder = 0;
  };
} // namespace gsf::self_consistent
