#pragma once

#include <gsf/engine/settings.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/resolution.h>

#include <mutex>

namespace gsf
{
  /**
   * Turns the settings of one orbit into a Resolution for each mode and level.
   *
   * Each level is finer than the one before in degree, time step, sampling and run length, and
   * two adjacent levels give a mode's value and its error. If the user has set part of the
   * discretisation, level 1 is theirs, and level 0 is a finer automatic one that checks it.
   * Nothing depends on l_max, so that checkpoints stay valid when it changes.
   */
  class Plan
  {
  public:
    /// Throws InputError if the settings do not suit the orbit.
    Plan(const Settings &settings, const Worldline &worldline);

    /// Runs of eight m share a resolution, and so can share a pack. This is the top of @p mode's
    /// run.
    static Mode
    leader(const Mode &mode);

    Resolution
    resolution(const Mode &mode, int level) const;

    /// The transient that one mode may keep, given its own fluxes.
    Errors
    allowance(const Mode &mode, int level, const std::array<double, 4> &own_flux) const;

    /// A model of the CPU seconds that one pack takes.
    double
    cost(const Mode &first, unsigned int n_modes, const Resolution &resolution) const;

    /// The run length that cost() assumes.
    double
    expected_end_time(int l, const Resolution &resolution) const;

    /// Whether the mode's waves may not have reached null infinity yet. Checkpoints of version
    /// 0.1.0 can hold such solutions.
    bool
    ended_too_soon(const ModeSolution &solution) const;

    /// The modes to solve for one l.
    std::vector<Mode>
    modes(int l) const;

    const Settings   &settings;
    const Worldline  &worldline;
    const OrbitExtent extent;

    /// The tolerance, but no tighter than rounding allows.
    const double accuracy;

    /// Whether the user has set part of the discretisation.
    const bool manual;

    /// That of the solutions which are reported.
    const Domain domain;

    /// The l_max to start with.
    int first_l_max = 0;

  private:
    void
    check_combinations() const;
    void
    check_size() const;
    Resolution
    choose_resolution(const Mode &mode, int level) const;
    unsigned int
    sample_count(int m, int level) const;
    void
    choose_times(const Mode &mode, bool by_user, Resolution &resolution) const;

    Errors       sizes;
    unsigned int base_samples;

    /// Choosing a grid takes about as long as a solve in the frequency domain.
    struct Cache
    {
      std::mutex                                 mutex;
      std::map<std::pair<Mode, int>, Resolution> resolutions;
    };
    std::shared_ptr<Cache> cache = std::make_shared<Cache>();
  };
} // namespace gsf
