#pragma once

#include <gsf/physics/fields/fields.h>

namespace gsf
{
  /**
   * The spin-weighted harmonics of one mode at theta = pi/2, phi = 0, where they are real.
   * Y_lm has the Condon-Shortley phase, and eth Y_s = +sqrt((l-s)(l+s+1)) Y_(s+1).
   */
  class EquatorialHarmonics
  {
  public:
    explicit EquatorialHarmonics(const Mode &mode);

    /// Zero for |s| > l.
    double
    spin(int s) const;

    /// dY_lm / dtheta
    double
    theta_derivative() const;

    const Mode mode;

  private:
    std::vector<double> nonnegative_spins;
  };
} // namespace gsf
