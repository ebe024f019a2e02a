#include "jobs/self_consistent/plan.h"

#include <gsf/observables/mode_sum.h>
#include <gsf/physics/orbits/orbit_specification.h>

#include <algorithm>
#include <cmath>
#include <numeric>

// The fitted numbers here affect the cost, and no stated error: errors are measured between levels.
namespace gsf::self_consistent
{
  namespace
  {
    /// Well inside the horizon, so that the particle can cross it.
    constexpr double inner_radius = 1.5;

    /// The fit magnifies the fast part of the force by the sum of the weights' sizes. Times q, that
    /// has held at 12, and failed at 20.
    bool
    is_stable(const std::vector<double> &weights, const double mass_ratio)
    {
      const auto size = [](const double weight) { return std::abs(weight); };
      return mass_ratio *
               std::transform_reduce(weights.begin(), weights.end(), 0., std::plus(), size) <=
             12;
    }

    /// More terms would magnify the dissipative force of the last multipoles, which is no part of
    /// the series, by more than they gain.
    std::vector<double>
    weights_for(const int l_max, const double mass_ratio)
    {
      if (l_max > 12 && is_stable(tail_weights(l_max, 3, 4), mass_ratio))
        return tail_weights(l_max, 3, 4);
      const int n_terms = l_max < 6 ? 1 : 2;
      return tail_weights(l_max, n_terms, n_terms);
    }

    /// That of level 0. Each level adds two.
    constexpr int first_l_max = 7;

    /// The largest bend for which the lapse at null infinity stays above 0.1, wherever a particle
    /// of this E and L may recede.
    double
    largest_bend(const WorldlinePoint &closest, const double r_max)
    {
      const ConstantsOfMotion constants{square(closest.energy) - 1, closest.angular_momentum};
      double                  bend = 1;
      if (closest.energy >= 1 &&
          closest.angular_momentum < 0.8 * capture_angular_momentum(closest.energy))
        return bend;
      for (WorldlinePoint point = closest; point.r < r_max; point.r *= 1.1)
        {
          point.ur = std::sqrt(std::max(1e-12, constants.radial_speed_squared(1 / point.r)));
          bend = std::min(bend, 0.88 / ScalingGrid::Motion::of(point).velocity - 1 - 4 / point.r);
        }
      return bend;
    }

    /// With the particle at @p r_max.
    std::vector<double>
    inner_edge_radii(const ScalingGrid &grid, const int l, const double r_max)
    {
      // A wider element has growing modes while it lies on the horizon. A cut leaves the horizon
      // behind as the particle recedes.
      constexpr double hole_zone = 3.5;
      const double     end       = grid.inner_end(r_max);
      double           widest    = square(grid.degree) * std::min(0.8 / l, l == 2 ? 0.05 : 0.15);
      if (grid.cut > 0)
        widest *= (r_max - end) / (hole_zone / grid.cut - hole_zone);

      // In ln r. The field falls by a factor of e^(l + 1/2) over each unit.
      const double        nearest = std::min(0.9, 6.5 / (l + 0.5)), longest = 1.7;
      std::vector<double> radii{
        std::min(end + widest, std::max(r_max * std::exp(-nearest), std::sqrt(end * r_max)))};
      const double depth = std::log(r_max / radii[0]);
      const int    n     = int(std::ceil((depth - 1.25 * nearest) / longest));
      for (int j = 1; j <= n; ++j)
        radii.push_back(radii[0] * std::exp(depth * j * longest / (nearest + n * longest)));
      return radii;
    }
  } // namespace

  int
  largest_stable_l(const double mass_ratio)
  {
    int l_max = 4;
    while (l_max < 24 && is_stable(weights_for(l_max + 1, mass_ratio), mass_ratio))
      ++l_max;
    return l_max;
  }

  std::array<int, 2>
  level_range(const Problem &problem, const double tolerance)
  {
    // Each level gains a factor of about seven.
    constexpr int finest = 6;
    const int     wanted =
      std::clamp(int(std::ceil(std::log(0.05 / tolerance) / std::log(7.))), 1, finest);
    if (problem.l_max)
      {
        const int level = std::max(wanted, (*problem.l_max + 1 - first_l_max) / 2);
        return {level, level};
      }
    const int last = std::min(finest, (largest_stable_l(problem.mass_ratio) - first_l_max) / 2);
    return {std::min(wanted, last), last};
  }

  Plan::Plan(const Problem &problem, const int level, const bool checks)
    : problem(problem)
    , level(level)
    , start(problem.approach, problem.mass_ratio, 0.75 + 0.25 * level)
    , l_max(problem.l_max ? std::max(3, *problem.l_max - (checks ? 2 : 0))
                          : first_l_max + 2 * level)
    , weights(weights_for(l_max, problem.mass_ratio))
    , r_max(std::max(problem.approach.r_max, start.first_point.r))
    , exit_radius(r_max)
  {
    if (problem.approach.kind == Approach::from_infinity)
      {
        // A particle that may be captured can lose so little that its first orbit is very wide.
        const double q = problem.mass_ratio;
        r_max =
          std::max(start.first_point.r,
                   problem.approach.closest.energy < 1 + 0.3 * q ? std::min(40 / q, 4000.) : 0);
        exit_radius = 2 * problem.approach.at(start.end).r;
      }
    bend = largest_bend(problem.approach.closest, std::min(problem.approach.r_max, 1e5));
  }

  double
  Plan::expected_end() const
  {
    const Approach       &approach = problem.approach;
    const WorldlinePoint &closest  = approach.closest;
    constexpr double      ending   = 250;
    if (approach.kind == Approach::from_infinity)
      return std::min(problem.duration.value_or(1e300) + ending,
                      closest.r > 3 ? -2 * start.end : ending);

    // The quadrupole formula, bent to vanish at the separatrix.
    const double r = closest.r, e = (approach.r_max - r) / (approach.r_max + r), p = r * (1 + e);
    const double inspiral =
      square(p * (p - 6 - 2 * e)) * (0.0195 + 0.42 / p) / std::sqrt(1 - e * e);
    const double wait =
      approach.kind == Approach::quasi_circular ? 8 * r * r / std::sqrt(r - 5.9) : 0;
    return wait + std::min(problem.duration.value_or(1e300) + 3 * approach.r_max,
                           inspiral / problem.mass_ratio +
                             ending / std::pow(100 * problem.mass_ratio, 0.2));
  }

  ScalingGrid
  Plan::grid(const int l) const
  {
    // The short burst of a fast particle leaks back into the force unless the grid resolves it.
    const int   for_speed = std::max(0, int(6 * (1 - 1 / square(problem.approach.closest.energy))));
    ScalingGrid grid{.degree           = unsigned(5 + level + for_speed + (l == 2 ? 1 : 0)),
                     .reference_radius = 2,
                     .inner_radius     = inner_radius,
                     .bend             = bend};

    // A cut at r = c r_p changes the force by 25 c^(2l - 1/2). One that stayed between the horizon
    // and the light ring would ring, so it is inside the horizon for the last orbits.
    const double cut = std::min(0.15, std::pow(4e-7 * std::pow(0.2, level), 1 / (2 * l - 0.5)));
    if (l > 2 && cut * r_max > 6)
      grid.cut = cut;

    // On the horizon, equal elements allow the longest step. Powers that rise from edge to edge,
    // but not past 1, keep the edges in order.
    const std::vector<double> radii = inner_edge_radii(grid, l, r_max);
    const double end = grid.inner_end(r_max), growth = (r_max - end) / (2 - grid.inner_end(2));
    double       power = 0;
    for (unsigned int j = 0; j < radii.size(); ++j)
      {
        const double far   = (radii[j] - end) / (r_max - end),
                     equal = (j + 1.) / double(radii.size() + 1);
        power =
          std::clamp(1 + std::log(far / equal) / std::log(growth), grid.cut > 0 ? 1 : power, 1.);
        grid.inner_edges.push_back({far * std::pow(growth, 1 - power), power});
      }

    // The last waves of a plunge pile up on the horizon, and then have to pass the light ring's
    // barrier with the grid at its smallest.
    grid.outer_edges = l < 4   ? std::vector{0.2, 0.48, 0.72, 0.88}
                       : l < 7 ? std::vector{0.28, 0.6, 0.84}
                               : std::vector{0.36, 0.74};
    return grid;
  }

  double
  Plan::force_step(const WorldlinePoint &point) const
  {
    // The force of the last multipole changes as fast as light crosses its wavelength.
    const double speed = std::abs(ScalingGrid::Motion::of(point).velocity);
    return std::min(0.7 * point.r / sharpness(), 0.05 * (point.r - inner_radius) / (speed + 1e-9));
  }
} // namespace gsf::self_consistent
