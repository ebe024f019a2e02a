#pragma once

#include <gsf/engine/orbit_problem.h>
#include <gsf/jobs/bound_orbit/mode_measurement.h>
#include <gsf/observables/results.h>

namespace gsf
{
  /// The finished modes of one periodic orbit: whole in the checkpoint folder, and their
  /// measurements in memory. For programs with a loop of their own; solve() needs none.
  class ModeStore
  {
  public:
    using Measurement = ModeMeasurement;

    explicit ModeStore(const OrbitProblem &problem);
    ~ModeStore();

    /// Save and measure a new solution. Throws if it is not finite. Safe from several threads.
    void
    add(int level, const ModeSolution &solution);

    /// Take the mode from the checkpoint, unless it is known already. False if it has to be solved.
    bool
    recover(const Mode &mode, int level);

    /// The whole solution, from the checkpoint.
    ModeSolution
    load(const Mode &mode, int level) const;

    const Measurement &
    measurement(const Mode &mode, int level) const;

    /// The retarded field's contribution less the puncture's.
    Contribution
    regular(const Mode &mode, int level);

    /// The sum over m at @p level, with errors from its difference to the level below.
    Multipole
    multipole(int l, int level);

    /// timing.tsv
    std::string
    timing_table() const;

  private:
    struct Implementation;
    const std::unique_ptr<Implementation> implementation;
  };
} // namespace gsf
