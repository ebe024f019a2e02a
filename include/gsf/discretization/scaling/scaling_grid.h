#pragma once

#include <gsf/discretization/mesh_tables.h>
#include <gsf/discretization/wave_system.h>

namespace gsf
{
  /**
   * A grid and a slicing that grow and shrink with the particle's radius r_p.
   *
   * At the particle and inside it, tau is the ingoing Kerr-Schild time t + 2 ln(r - 2), and the
   * coordinate z is r. Outside, r = r_p / (1 - rho) and z = r_p (1 + rho), so null infinity is at
   * z = 2 r_p. There the slice bends towards it straight from the particle:
   *
   *   t + 2 ln(r - 2) = tau + r - r_p + 4 ln(r / r_p) - K rho,   K = bend r_p + 4.
   *
   * Each element is linear in z.
   */
  struct ScalingGrid
  {
    /// r_p and dr_p/dtau.
    struct Motion
    {
      double radius = 0, velocity = 0;

      static Motion
      of(const WorldlinePoint &point);
    };

    /// z and dz/dtau.
    struct Edge
    {
      double position, velocity;
    };

    /**
     * An edge between the inner end and the particle. At the reference radius it is at this
     * fraction of the way. Its distance from the end grows like this power of the particle's, so a
     * small power keeps an element near the hole.
     */
    struct InnerEdge
    {
      double fraction, power = 1;
    };

    unsigned int degree = 0;

    std::vector<InnerEdge> inner_edges{};

    /// rho of the edges between the particle and null infinity.
    std::vector<double> outer_edges{};

    double reference_radius = 0;

    /// The inner end is at (inner_radius^4 + (cut r_p)^4)^(1/4). A high multipole falls off so
    /// steeply inwards that a cut leaves the field at the particle unchanged.
    double inner_radius = 2, cut = 0;

    /// The lapse at null infinity is 1 - (1 + bend + 4/r_p) dr_p/dtau, and must stay positive.
    double bend = 1;

    ElementLayout
    layout() const;

    bool
    ends_on_the_horizon() const
    {
      return inner_radius == 2 && cut == 0;
    }

    double
    inner_end(const double r_p) const
    {
      return cut > 0 ? std::sqrt(std::hypot(square(inner_radius), square(cut * r_p)))
                     : inner_radius;
    }

    void
    move_edges(const Motion &motion, std::vector<Edge> &edges) const;

    /// At @p z inside the particle, where dz/d(unit cell) = @p jacobian and dz/dtau = @p velocity.

    template <typename Number>
    [[gnu::always_inline]] static FluxGeometry<Number>
    inner_geometry(const Number &z, const Number &jacobian, const Number &velocity)
    {
      const Number y = 1. / z, mobility = z / (jacobian * (z + 2.));
      const Number inverse_jacobian = mobility * (1. + 2. * y), area = y * y * jacobian;
      return {y,    -2. * y,        mobility, Number{} + 1., velocity * inverse_jacobian,
              area, area * mobility};
    }

    /// The same outside, where the edges keep their rho.
    template <typename Number>
    [[gnu::always_inline]] FluxGeometry<Number>
    outer_geometry(const Motion &motion, const Number &z, const Number &jacobian) const
    {
      const double r_p = motion.radius, inverse = 1 / r_p, height = (bend * r_p + 4) * r_p;
      const Number rho = z * inverse - 1., y = (1. - rho) * inverse, cells = r_p / jacobian;
      // 1 - h = y^2 d
      const Number d = 8. + (1. - 2. * y) * height, inverse_d = 1. / d;
      const Number lapse = 1. - motion.velocity * (1 - bend + rho * (2 * bend + 4 * inverse));
      return {y,
              1. - y * y * d,
              r_p * cells * inverse_d / (2. + 4. * y - height * y * y),
              lapse,
              motion.velocity * y * cells,
              jacobian * (inverse * inverse),
              inverse_d};
    }

    /// At the point @p unit of an element.
    FluxGeometry<double>
    geometry(const Motion            &motion,
             const std::vector<Edge> &edges,
             unsigned int             element,
             double                   unit) const;

    /// r at @p z, and the reverse.
    static double
    radius(double r_p, double z);
    static double
    coordinate(double r_p, double r);

    /// t at the radius @p r, less t at the particle.
    double
    height(double r_p, double r) const;

    /// t - x at null infinity, and t + x on the horizon.
    double
    retarded_time(double r_p, double tau) const;
    static double
    advanced_time(double tau);

    /// The constraint damping gamma.
    static double
    damping(double r_p);

    /// The nodes short of null infinity, with the particle at @p r_p: r, and t less that of the
    /// particle. On and inside the horizon, t + x stands for t.
    std::vector<std::array<double, 2>>
    nodes(double r_p) const;
  };

  /// tau = t + 2 ln(r - 2)
  inline double
  ingoing_time(const double t, const double r)
  {
    return t + 2 * std::log(r - 2);
  }

  /// dtau/d(proper time)
  double
  ingoing_time_rate(const WorldlinePoint &point);
} // namespace gsf
