#include <gsf/discretization/quadratic/domain.h>

#include <algorithm>

namespace gsf
{
  Domain::Domain(const double a, const double particle, const double b, const bool has_layers)
    : a(a)
    , particle(particle)
    , b(b)
    , has_layers(has_layers)
    , r_a(radius_at_tortoise(a))
    , f_a(metric_f_at_tortoise(a))
    , r_b(radius_at_tortoise(b))
    , f_b(metric_f_at_tortoise(b))
  {
  }

  double
  Domain::first() const
  { // ln(r_a / 2) = -ln(1 - f_a)
    return has_layers ? a + r_a * std::log1p(-f_a) / f_a : a;
  }

  double
  Domain::last() const
  {
    return has_layers ? b + r_b / f_b : b;
  }

  Region
  Domain::region(const double rho) const
  {
    return rho < a ? Region::inner_layer : rho > b ? Region::outer_layer : Region::middle;
  }

  double
  Domain::coordinate(const double r) const
  {
    if (has_layers && r < r_a)
      return first() + r_a / f_a * std::log(r / 2);
    if (has_layers && r > r_b)
      return last() - r_b * r_b / (f_b * r);
    return tortoise(r);
  }

  PointGeometry<double>
  Domain::geometry(const Region region, const double rho) const
  {
    if (region == Region::middle)
      return PointGeometry<double>::middle(metric_f_at_tortoise(rho), 1 / radius_at_tortoise(rho));

    PointGeometry<double> g;
    if (region == Region::inner_layer)
      {
        const double scale = f_a / r_a;
        g.f                = -std::expm1(-scale * std::max(0., rho - first()));
        g.inverse_radius   = (1 - g.f) / 2;
        g.stretch          = g.f * g.inverse_radius / scale;
        g.boost            = g.stretch - 1;
        g.outgoing_factor  = square(g.inverse_radius);
        g.boost_slope      = g.inverse_radius * (1 - 2 * g.f);
        g.potential_factor = scale * g.inverse_radius;
      }
    else
      {
        g.potential_factor = f_b / (r_b * r_b);
        g.inverse_radius   = g.potential_factor * std::max(0., last() - rho);
        g.f                = 1 - 2 * g.inverse_radius;
        g.stretch          = g.f * square(g.inverse_radius) / g.potential_factor;
        g.boost            = 1 - g.stretch;
        g.outgoing_factor  = (1 + g.boost) * g.potential_factor / g.f;
        g.boost_slope      = 2 * g.inverse_radius * (1 - 3 * g.inverse_radius);
      }
    g.mobility = 1 / (2 - g.stretch);
    return g;
  }

  double
  Domain::shift(const double xi) const
  {
    return region(xi) == Region::middle ? (xi - a) * (b - xi) / ((particle - a) * (b - particle))
                                        : 0.;
  }

  double
  Domain::shift_slope(const double xi) const
  {
    return region(xi) == Region::middle ? (a + b - 2 * xi) / ((particle - a) * (b - particle)) : 0.;
  }

  double
  Domain::fold_distance() const
  {
    return 1 / shift_slope(a);
  }

  OrbitExtent::OrbitExtent(const Worldline &worldline)
    : r_min(worldline.at(0).r)
    , r_max(r_min)
    , mean_angular_velocity(std::abs(worldline.is_periodic() ? worldline.azimuthal_frequency()
                                                             : worldline.at(0).angular_velocity()))
  {
    for (const WorldlinePoint &point : worldline.is_periodic()
                                         ? worldline.sample(worldline.is_circular() ? 1 : 256)
                                         : std::vector{worldline.at(0)})
      {
        r_min                = std::min(r_min, point.r);
        r_max                = std::max(r_max, point.r);
        max_velocity         = std::max(max_velocity, std::abs(point.velocity()));
        max_angular_velocity = std::max(max_angular_velocity, std::abs(point.angular_velocity()));
      }
    x_min = tortoise(r_min);
    x_max = tortoise(r_max);
  }
} // namespace gsf
