#include "discretization/scaling/scaling_grid.h"

#include <gsf/physics/fields/jumps.h>

namespace gsf
{
  double
  ingoing_time_rate(const WorldlinePoint &point)
  {
    return advanced_time_rate(point) - point.ur;
  }

  ScalingGrid::Motion
  ScalingGrid::Motion::of(const WorldlinePoint &point, const double rate)
  {
    return {point.r, point.ur / ingoing_time_rate(point), rate};
  }

  ElementLayout
  ScalingGrid::layout() const
  {
    const unsigned int n_inner = inner_edges.size() + 1, n_outer = outer_edges.size() + 1;
    return {degree, n_inner + n_outer, n_inner, {cut > 0, false}};
  }

  void
  ScalingGrid::move_edges(const Motion &motion, std::vector<Edge> &edges) const
  {
    const auto end_at = [&](const double r_p) {
      return cut > 0 ? std::sqrt(std::hypot(square(inner_radius), square(cut * r_p)))
                     : inner_radius;
    };
    const double r_p = motion.radius, end = end_at(r_p), span = r_p - end;
    const double ratio        = cut * r_p / end,
                 end_velocity = cut * ratio * ratio * ratio * motion.velocity;

    edges.assign(1, {end, end_velocity});
    for (const auto &[fraction, power] : inner_edges)
      {
        const double share =
          power == 1
            ? fraction
            : fraction * std::pow(span / (reference_radius - end_at(reference_radius)), power - 1);
        edges.push_back(
          {end + share * span, end_velocity + power * share * (motion.velocity - end_velocity)});
      }
    edges.push_back({r_p, motion.velocity});
    for (const double rho : outer_edges)
      edges.push_back({r_p * (1 + rho), motion.velocity * (1 + rho)});
    edges.push_back({2 * r_p, 2 * motion.velocity});
  }

  FluxGeometry<double>
  ScalingGrid::geometry(const Motion            &motion,
                        const std::vector<Edge> &edges,
                        const unsigned int       element,
                        const double             unit) const
  {
    const Edge  &left = edges[element], &right = edges[element + 1];
    const double z        = std::lerp(left.position, right.position, unit),
                 jacobian = right.position - left.position;
    return element <= inner_edges.size()
             ? inner_geometry(motion, z, jacobian, std::lerp(left.velocity, right.velocity, unit))
             : outer_geometry(motion, z, jacobian);
  }

  double
  ScalingGrid::radius(const double r_p, const double z)
  {
    return z <= r_p ? z : r_p * r_p / (2 * r_p - z);
  }

  double
  ScalingGrid::coordinate(const double r_p, const double r)
  {
    return r <= r_p ? r : r_p * (2 - r_p / r);
  }

  double
  ScalingGrid::height(const double r_p, const double r) const
  {
    const double bent =
      r <= r_p ? 0 : r - r_p + 4 * std::log(r / r_p) - (bend * r_p + 4) * (1 - r_p / r);
    return bent - 2 * std::log((r - 2) / (r_p - 2));
  }

  double
  ScalingGrid::retarded_time(const double r_p, const double tau) const
  {
    return tau - r_p - 4 * std::log(r_p) - (bend * r_p + 4) + 2 * std::numbers::ln2;
  }

  double
  ScalingGrid::advanced_time(const double tau)
  {
    return tau + 2 - 2 * std::numbers::ln2;
  }

  double
  ScalingGrid::damping(const Motion &motion)
  {
    // A few e-folds in the time that light takes to cross the orbit.
    return 3 * motion.rate / motion.radius;
  }

  double
  ScalingGrid::spectral_radius(const Motion &motion, const int l, const double rotation) const
  {
    std::vector<Edge> edges;
    move_edges(motion, edges);
    double radius = 0;
    for (unsigned int e = 0; e + 1 < edges.size(); ++e)
      for (const double unit : {0.15, 0.85})
        {
          const FluxGeometry<double> g = geometry(motion, edges, e, unit);
          const double               a = g.lapse * g.mobility, b = g.velocity - g.boost * a;
          // A fit with a few per cent to spare, which `gsf_benchmark steps` measures. An element
          // that carries waves both ways has the wider spectrum.
          const double fast = a + std::abs(b), slow = std::abs(a - std::abs(b));
          double       speed = 0.16 * fast + 0.34 * std::sqrt(fast * slow);
          // Outgoing waves start from rest on the horizon, which narrows it again.
          if (e == 0 && ends_on_the_horizon())
            speed = std::min(speed, 0.1 * fast + 0.7 * slow);
          // The spectrum shrinks more slowly below ten nodes.
          const double n           = degree + 1,
                       transport   = std::pow(n, 1.6) * std::pow(std::max(n, 10.), 0.3) * speed;
          const double oscillation = 0.3 * (l + 2) * std::sqrt(a * g.lapse * g.potential_factor);
          radius                   = std::max(radius, transport + oscillation + damping(motion));
        }
    return radius + std::abs(rotation);
  }
} // namespace gsf
