#pragma once

#include <gsf/engine/orbit_problem.h>
#include <gsf/observables/results.h>

namespace gsf
{
  /// The finished modes of one orbit: whole in the checkpoint folder, and their measurements in
  /// memory.
  class ModeStore
  {
  public:
    /// What is kept in memory of one mode at one level.
    struct Measurement
    {
      Contribution retarded;
      Errors       transient;

      /// At periastron.
      Sample first_sample;

      /// The largest |strain| and |horizon| over the period.
      std::array<double, 2> peak_amplitudes;

      double      gauge_violation, alpha;
      SolveRecord record;
    };

    explicit ModeStore(const OrbitProblem &problem);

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
    std::filesystem::path
    file(const Mode &mode, int level) const;
    std::optional<ModeSolution>
    try_load(const Mode &mode, int level) const;
    void
    measure(int level, const ModeSolution &solution);

    const OrbitProblem                         &problem;
    mutable std::mutex                          mutex;
    std::map<std::pair<Mode, int>, Measurement> measurements;
    std::map<Mode, Contribution>                punctures;
  };
} // namespace gsf
