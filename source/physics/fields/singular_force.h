#pragma once

#include "physics/orbits/forced_motion.h"

namespace gsf
{
  /**
   * The limit B = B0 + B1 a of the force's l-modes at large l, for a particle with the
   * acceleration a. About the foot of the perpendicular on the worldline, the singular field is
   * that of Puncture, with u and the worldline bent by a, times 1 - a_b delta^b / 2. B is the mean
   * over directions of the part of its force that falls like 1 / (angular distance).
   *
   * With s = sin(beta), psi = (r^2 + L^2 s^2)^(-1/2), <> for the mean over beta, and P = g + u u:
   *
   *   B0^a   = P^a_r f <r psi^3 / 2 - psi / r> + P^a_phi u^r L <s^2 psi^3 / r - 3 r s^2 psi^5 / 2>
   *   B1 a^a = a^a <7 psi + L^2 s^2 psi^3> / 2 + P^a_phi a_phi <s^2 psi^3 - 3 L^2 s^4 psi^5> / 2
   */
  class SingularForce
  {
  public:
    explicit SingularForce(const WorldlinePoint &point);

    /// B0 + B1 a
    Push
    at(const Push &a) const;

    /// The x for which x + weight B1 x is @p right.
    Push
    solve(double weight, const Push &right) const;

  private:
    /// B0
    Push geodesic;

    /// B1 a = diagonal a + per_torque a_phi
    double diagonal = 0;
    Push   per_torque;
  };
} // namespace gsf
