#pragma once

#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  enum class Region
  {
    inner_layer,
    middle,
    outer_layer
  };

  /**
   * The background at one point of the grid. The slices are t = tau + H, and rho is the spatial
   * coordinate: the tortoise coordinate x in the middle, compactified in the layers.
   */
  template <typename Number>
  struct PointGeometry
  {
    Number f{}, inverse_radius{};
    Number stretch{};          ///< w = drho/dx
    Number boost{};            ///< h = dH/dx
    Number boost_slope{};      ///< dh/drho
    Number mobility{};         ///< w / (1 - h^2)
    Number potential_factor{}; ///< f / (r^2 w)
    Number outgoing_factor{};  ///< (1 + h) / (r^2 w)
    Number inverse_jacobian{}; ///< of the map from the unit cell to rho
    Number velocity{};         ///< of the grid, drho/dtau; zero in the layers

    /// A point between the layers, where rho = x and tau = t.
    static PointGeometry
    middle(const Number &f, const Number &inverse_radius)
    {
      const Number zero{}, inverse_r2 = inverse_radius * inverse_radius;
      return {f, inverse_radius, zero + 1., zero, zero, zero + 1., f * inverse_r2, inverse_r2};
    }
  };

  /**
   * The interval [a, b] of x in which the grid follows the particle, and what lies beyond it.
   *
   * In the inner layer rho is linear in ln r, which needs r(a) <= 4, and ingoing light has
   * drho/dtau = -1. In the outer layer it is linear in 1/r and outgoing light has drho/dtau = 1.
   * The layers end on the horizon and at null infinity, where nothing enters. Without them,
   * Sommerfeld conditions close a and b.
   */
  class Domain
  {
  public:
    Domain(double a, double particle, double b, bool has_layers);

    /// The ends of the grid.
    double
    first() const;
    double
    last() const;

    Region
    region(double rho) const;

    /// rho at the radius @p r.
    double
    coordinate(double r) const;

    /// All but the Jacobian and the velocity. The region tells the two sides of a and b apart.
    PointGeometry<double>
    geometry(Region region, double rho) const;

    /**
     * The ALE map of Field, Hesthaven and Lau (Class. Quantum Grav. 26, 165010): the reference
     * point @p xi lies at rho = xi + (x_p - particle) shift(xi).
     */
    double
    shift(double xi) const;
    double
    shift_slope(double xi) const;

    /// The map folds when |x_p - particle| reaches this.
    double
    fold_distance() const;

    double a, particle, b;
    bool   has_layers;

  private:
    double r_a, f_a, r_b, f_b;
  };

  /// What the choice of a grid needs to know of a worldline. If that is not periodic, it is just
  /// its point at t = 0.
  struct OrbitExtent
  {
    explicit OrbitExtent(const Worldline &worldline);

    double
    eccentricity() const
    {
      return (r_max - r_min) / (r_max + r_min);
    }

    double r_min, r_max, x_min, x_max;
    double max_velocity = 0, max_angular_velocity = 0, mean_angular_velocity;
  };
} // namespace gsf
