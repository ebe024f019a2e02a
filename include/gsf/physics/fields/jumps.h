#pragma once

#include <gsf/physics/fields/harmonics.h>
#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// d(t + x)/d(proper time) = (E + u^r) / f, in a form that holds on the horizon.
  inline double
  advanced_time_rate(const WorldlinePoint &point)
  {
    return (1 + square(point.angular_momentum / point.r)) / (point.energy - point.ur);
  }

  /**
   * The point source of one mode. Across a particle at rest, outer minus inner, hbar_x would
   * jump by -16 pi f s, where s_i = orbital_i(t) angular_i harmonic exp(-i m phi_p).
   */
  class PointSource
  {
  public:
    explicit PointSource(const EquatorialHarmonics &harmonics);

    /// -16 pi f orbital_i. Any number type will do, also one that carries derivatives.
    template <typename Number, typename Real>
    static std::array<Number, n_fields>
    orbital_factors(const Number &r,
                    const Number &ur,
                    const Real   &energy,
                    const Real   &angular_momentum)
    {
      return scaled_factors(Number(-16 * pi * metric_f(r) / r), r, ur, energy, angular_momentum);
    }

    /// -16 pi orbital_i of the evolved variables u, which is regular on the horizon.
    static std::array<double, n_fields>
    evolved_factors(const WorldlinePoint &point);

    /// The jumps of hbar across the moving particle, without the phase exp(-i m phi_p).
    FieldState
    jump(const WorldlinePoint &point) const;

    /// Whole numbers, and so exact in any precision.
    FieldValues angular_factors{};

    /// Y_lm for even parity and its theta derivative for odd.
    double harmonic;

  private:
    /// @p scale r orbital_i
    template <typename Number, typename Real>
    static std::array<Number, n_fields>
    scaled_factors(const Number &scale,
                   const Number &r,
                   const Number &ur,
                   const Real   &energy,
                   const Real   &angular_momentum)
    {
      const Number u_phi      = angular_momentum / r;
      const Number tangential = scale * u_phi * u_phi / energy;
      const Number shear      = -2. * scale * u_phi * ur / energy;
      return {Number(scale * (energy + ur * ur / energy)),
              Number(-2. * scale * ur),
              Number(scale / energy + tangential),
              Number(2. * scale * u_phi),
              shear,
              tangential,
              tangential,
              Number(2. * scale * u_phi),
              shear,
              Number(2. * tangential)};
    }
  };
} // namespace gsf
