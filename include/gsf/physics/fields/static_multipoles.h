#pragma once

#include <gsf/physics/fields/fields.h>
#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// The static monopole is fixed only up to a homogeneous solution, and the force depends on it.
  enum class MonopoleConvention
  {
    /// No mass perturbation inside the orbit; h_tt tends to -2 alpha at infinity.
    no_interior_mass,
    /// h_tt tends to zero; the black hole's mass is perturbed.
    asymptotically_flat
  };

  /// The convention's name in parameter files and outputs.
  std::string
  to_text(MonopoleConvention convention);

  /**
   * The zero-frequency part of the modes (0,0) and (1,0), in closed form. The odd dipole has
   * hbar8 proportional to r^2 inside the orbit and to 1/r outside, and hbar9 = 0.
   */
  class StaticMultipole
  {
  public:
    /// @p orbit holds equal steps of t over one period of a geodesic.
    StaticMultipole(int l, const std::vector<WorldlinePoint> &orbit, MonopoleConvention convention);

    /// The inner (0) or outer (1) solution. Each extends across the libration region.
    FieldState
    evaluate(unsigned int side, double r) const;

    /// alpha of MonopoleConvention::no_interior_mass, whichever convention is in use.
    double alpha = 0;

  private:
    int                                  l;
    std::array<std::array<double, 4>, 2> amplitudes{};
  };
} // namespace gsf
