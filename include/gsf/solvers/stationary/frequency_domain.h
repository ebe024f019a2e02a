#pragma once

#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/sources/source.h>

namespace gsf
{
  /**
   * The state at which the rates of Kernel vanish, for a circular orbit; that is, the DG
   * equations with d/dtau = -i m Omega. It needs layers and, for m = 0, constraint damping.
   */
  State
  solve_stationary(const PackSetup        &setup,
                   const CoefficientTable &coefficients,
                   const Forcing          &forcing);

  /// Solve one pack of a circular orbit's modes directly.
  std::vector<ModeSolution>
  solve_directly(const PackSetup &setup);
} // namespace gsf
