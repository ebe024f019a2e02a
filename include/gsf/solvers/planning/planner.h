#pragma once

#include <gsf/solvers/evolution/settling.h>
#include <gsf/solvers/options.h>

namespace gsf
{
  class Solver;

  /// What the results ask of the modes.
  struct Aims
  {
    /// The typical sizes of the results.
    Errors sizes{};

    /// Whether the force is among them.
    bool force = false;

    /// How a periodic orbit's evolution measures its transient; see Planner::allowance().
    std::function<Verdict(const Mode &, int level, const SteadyState &, const SteadyState &)>
      settling{};
  };

  /**
   * The modes that one orbit needs, the accuracy of each, and the solver that gets it. The rules
   * for the grids and the steps stand beside it, in solvers/planning.
   *
   * Each level is finer than the one before, and two adjacent levels give a mode's value and its
   * error. If the user has set part of the discretisation, level 1 is theirs, and level 0 is a
   * finer automatic one that checks it. No mode's plan depends on l_max, so that saved modes stay
   * valid when it changes.
   */
  class Planner
  {
  public:
    /// @p preferred serves unless the options name a map or need the quadratic one. Throws
    /// InputError if they do not suit the orbit.
    Planner(const SolverOptions &options, const Worldline &worldline, GridMap preferred, Aims aims);
    Planner(const Planner &) = delete;
    ~Planner();

    /// The modes to solve for one l.
    std::vector<Mode>
    modes(int l) const;

    const Solver &
    solver_for(int l) const;
    std::string
    solver_name(int l) const;

    /// The level, counted so that it rises towards finer also where level 0 checks a user's run.
    int
    fineness(const int level) const
    {
      return manual ? 2 - level : level;
    }

    /// The relative accuracy that the results should reach at @p level.
    double
    accuracy_at(int level) const;

    /// @name For a periodic orbit
    /// @{

    /// The samples per period, for modes up to this @p m.
    unsigned int
    sample_count(int m, int level) const;

    /// The width of the ramp that switches the source on, in the variable of the sampling.
    double
    ramp_width(const Mode &mode, int level) const;

    /// The ramp of that width.
    Ramp
    ramp(double width, int level) const;

    /// The transient that one mode may keep, given its own fluxes.
    Errors
    allowance(const Mode &mode, int level, const std::array<double, 4> &own_flux) const;

    SettlingTest
    settling_test(int level) const;

    /// A mode whose fields still change by more than this is taken to be unstable.
    double
    largest_transient() const;
    /// @}

    const SolverOptions &options;
    const Worldline     &worldline;
    const OrbitExtent    extent;
    const Aims           aims;

    /// Quadratic or scaling.
    const GridMap map;

    /// Whether the user has set part of the discretisation.
    const bool manual;

    /// The tolerance, but no tighter than rounding allows.
    const double accuracy;

    const std::shared_ptr<const Sampling> sampling;

    /// The l_max to start with.
    int first_l_max = 0;

  private:
    /// The l_max that should meet the tolerance.
    int
    expected_l_max() const;

    std::map<std::string, std::unique_ptr<Solver>> solvers;
    unsigned int                                   base_samples = 0;
  };

  /// Runs of eight m share a resolution, and so can share a pack. This is the top of @p mode's run.
  Mode
  pack_leader(const Mode &mode);
} // namespace gsf
