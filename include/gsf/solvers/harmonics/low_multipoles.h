#pragma once

#include <gsf/discretization/mesh_tables.h>
#include <gsf/physics/fields/static_multipoles.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/planning/resolution.h>

namespace gsf
{
  /**
   * A mode with l < 2, as a sum over the frequencies m Omega_phi + n Omega_r of extended
   * homogeneous solutions (Barack, Ori and Sago, Phys. Rev. D 78, 084021). In time these modes
   * would grow. The mesh only says where to report the profile.
   */
  ModeSolution
  solve_low_multipole(const Mode        &mode,
                      const Worldline   &worldline,
                      const Resolution  &resolution,
                      const MeshTables  &mesh,
                      MonopoleConvention convention);
} // namespace gsf
