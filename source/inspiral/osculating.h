#pragma once

#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// A change of p, and of z = e exp(i chi).
  struct ElementChange
  {
    double  p = 0;
    Complex z;
  };

  /**
   * The geodesic that touches the worldline at one instant, given by p and z = e exp(i chi), which
   * are regular at e = 0. Rates are per unit of the parameter s along which chi would advance on
   * that geodesic (Pound and Poisson, Phys. Rev. D 77, 044013).
   */
  class OsculatingOrbit
  {
  public:
    OsculatingOrbit(const double p, const Complex z)
      : p(p)
      , e_cos(z.real())
      , e_sin(z.imag())
      , barrier(p - 6 - 2 * e_cos)
      , d(p - 3 - std::norm(z))
      , n(square(p - 2) - 4 * std::norm(z))
    {
    }

    /// With phi = 0.
    WorldlinePoint
    point() const
    {
      return {p / (1 + e_cos), e_sin * std::sqrt(barrier / (p * d)), 0, std::sqrt(n / (p * d)),
              p / std::sqrt(d)};
    }

    /// dt/ds + i dphi/ds
    Complex
    clock_rates() const
    {
      return Complex(square(p / (1 + e_cos)) * std::sqrt(n) / (p - 2 - 2 * e_cos), std::sqrt(p)) /
             std::sqrt(barrier);
    }

    /// The change of clock_rates() with the elements, to first order.
    Complex
    clock_variation(const ElementChange &change) const
    {
      const double  cos_change = change.z.real(), closing = change.p - 2 * cos_change;
      const double  square_change = 2 * (e_cos * cos_change + e_sin * change.z.imag());
      const Complex rates         = clock_rates();
      return {rates.real() * (2 * change.p / p + ((p - 2) * change.p - 2 * square_change) / n -
                              closing / (2 * barrier) - 2 * cos_change / (1 + e_cos) -
                              closing / (p - 2 - 2 * e_cos)),
              rates.imag() * (change.p / p - closing / barrier) / 2};
    }

    /// The rates that F^r and F^phi cause: they change u^r and L, and leave r as it is.
    ElementChange
    forced_rates(const std::array<double, 2> &force) const
    {
      // With dtau/ds = r^2 sqrt(d / (p barrier)): the rate of L over L, and that of u^r over
      // u^r / (e sin chi).
      const double r2       = square(p / (1 + e_cos)),
                   momentum = force[1] * r2 * r2 * d / (p * std::sqrt(p * barrier)),
                   radial   = force[0] * r2 * d / barrier;
      const double log_p    = 2 * barrier * ((p - 3 - e_cos * e_cos) * momentum - e_sin * radial) /
                           (square(p - 6) - 4 * (e_cos * e_cos + e_sin * e_sin));
      return {p * log_p,
              {(1 + e_cos) * log_p, radial - e_sin * (momentum + log_p * (2 - barrier) / barrier)}};
    }

  private:
    double p, e_cos, e_sin, barrier, d, n;
  };
} // namespace gsf
