#include <gsf/discretization/scaling/scaling_grid.h>

#include <gsf/physics/fields/jumps.h>

namespace gsf
{
  double
  ingoing_time_rate(const WorldlinePoint &point)
  {
    return advanced_time_rate(point) - point.ur;
  }

  ScalingGrid::Motion
  ScalingGrid::Motion::of(const WorldlinePoint &point)
  {
    return {point.r, point.ur / ingoing_time_rate(point)};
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

    const double r_p = motion.radius, end = inner_end(r_p), span = r_p - end;
    const double ratio        = cut * r_p / end,
                 end_velocity = cut * ratio * ratio * ratio * motion.velocity;

    edges.assign(1, {end, end_velocity});
    for (const auto &[fraction, power] : inner_edges)
      {
        const double share =
          power == 1 ? fraction
                     : fraction * std::pow(span / (reference_radius - inner_end(reference_radius)),
                                           power - 1);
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
             ? inner_geometry(z, jacobian, std::lerp(left.velocity, right.velocity, unit))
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
  ScalingGrid::damping(const double r_p)
  {
    // A few e-folds in the time that light takes to cross the orbit.
    return 3 / r_p;
  }

  std::vector<std::array<double, 2>>
  ScalingGrid::nodes(const double r_p) const
  {
    std::vector<Edge> edges;
    move_edges({r_p}, edges);
    std::vector<std::array<double, 2>> points;
    for (unsigned int e = 0; e + 1 < edges.size(); ++e)
      for (const double unit : UnitElement::of_degree(degree).unit_points)
        {
          const double r = radius(r_p, std::lerp(edges[e].position, edges[e + 1].position, unit));
          points.push_back({r, r > 2 ? height(r_p, r) : advanced_time(ingoing_time(0, r_p))});
        }
    points.pop_back();
    return points;
  }
} // namespace gsf
