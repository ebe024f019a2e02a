#include "physics/fields/singular_force.h"

#include <cmath>

namespace gsf
{
  SingularForce::SingularForce(const WorldlinePoint &point)
  {
    // The midpoint rule over a quarter turn is good to 1e-12 for L < 2 r.
    constexpr unsigned int n     = 16;
    static const auto      sines = [] {
      std::array<double, n> squares{};
      for (unsigned int j = 0; j < n; ++j)
        squares[j] = square(std::sin(pi / 2 * (j + 0.5) / n));
      return squares;
    }();

    const double r = point.r, ur = point.ur, momentum = point.angular_momentum;
    double       along_r = 0, along_phi = 0, inertia_phi = 0;
    for (const double s2 : sines)
      {
        const double psi2 = 1 / (r * r + square(momentum) * s2), psi = std::sqrt(psi2) / n,
                     boost = square(momentum) * s2 * psi2;
        along_r += psi * (r * psi2 / 2 - 1 / r);
        along_phi += psi * psi2 * s2 * (1 / r - 1.5 * r * psi2);
        diagonal += psi * (7 + boost) / 2;
        inertia_phi += psi * psi2 * s2 * (1 - 3 * boost) / 2;
      }

    const Push f_p_r{point.f() + ur * ur, momentum * ur},
      p_phi{momentum * ur, r * r + square(momentum)};
    geodesic.add(along_r, f_p_r).add(along_phi * ur * momentum, p_phi);
    per_torque.add(inertia_phi, p_phi);
  }

  Push
  SingularForce::at(const Push &a) const
  {
    return Push(geodesic).add(diagonal, a).add(a.torque, per_torque);
  }

  Push
  SingularForce::solve(const double weight, const Push &right) const
  {
    const double torque = right.torque / (1 + weight * (diagonal + per_torque.torque));
    return {(right.radial - weight * per_torque.radial * torque) / (1 + weight * diagonal), torque};
  }
} // namespace gsf
