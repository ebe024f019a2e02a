#pragma once

#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/evolution/settling.h>

namespace gsf
{

  /// Evolve one pack from zero data until each of its modes has settled.
  std::vector<ModeSolution>
  evolve(const PackSetup &setup, const SettlingTest &test);

  /**
   * The same, but a mode that blows up gets up to @p n_retries more runs, each with a shorter step.
   * So does one whose fields still change by more than @p largest_transient, which is how a weak
   * instability shows. The others keep their step, so that no result depends on its pack.
   */
  std::vector<ModeSolution>
  evolve_with_retries(const PackSetup    &setup,
                      const SettlingTest &test,
                      unsigned int        n_retries,
                      double              largest_transient);
} // namespace gsf
