#pragma once

#include <gsf/physics/orbits/worldline.h>

#include <array>

namespace gsf
{
  /**
   * How a small force changes the angle chi by which a hyperbolic geodesic is deflected. With u =
   * 1/r and a prime for d/dphi, the changes of L and u obey
   *
   *   dL' = r^2 F_phi / L,      du'' + (1 - 6 u) du = -2 dL / L^3 - r^2 (F^r + u' F_phi) / L^2,
   *
   * and chi changes by -du/u' at the outgoing asymptote. That is an integral of the force against
   * the homogeneous solution w which has w = 0 and w' = 1 there.
   */
  class Deflection
  {
  public:
    /// The @p points go outwards from the periastron, and the last is as good as at infinity.
    explicit Deflection(const std::vector<WorldlinePoint> &points);

    /// The change of chi is the integral over phi of r^2 (first F^r + second F_phi). These are for
    /// the point @p k, or with a @p side of -1 for its mirror image.
    std::array<double, 2>
    weights(std::size_t k, double side) const;

    /// The derivatives of the geodesic's chi.
    double per_energy = 0, per_angular_momentum = 0;

  private:
    /// u and u'; the homogeneous solution c that is even about periastron, and c'; the integral of
    /// c.
    using State = std::array<double, 5>;

    /// w, and its integral from here on.
    std::array<double, 2>
    response(const State &state, double side) const;

    std::vector<State> states;
    double             angular_momentum, curvature;
  };
} // namespace gsf
