#include <gsf/discretization/mesh.h>

#include "discretization/scaling/scaling_mapping.h"

#include <gtest/gtest.h>

using namespace gsf;

TEST(AleMapping, PinsTheParticleAndHasTheRightDerivatives)
{
  const GeodesicWorldline orbit({10, 0.5});
  const OrbitExtent       extent(orbit);
  const Grid              grid = make_grid(default_domain(extent), extent, {{4, 4}, 6});
  const Mesh              mesh(grid);
  const auto              mapping_at = [&](const double t) {
    return AleMapping(grid.domain, tortoise(orbit.at(t).r), orbit.at(t).velocity());
  };

  const double t = 40, h = 1e-4;
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
    {
      const auto position = [&](const double time, const double s) {
        return mapping_at(time).transform_unit_to_real_cell(cell, dealii::Point<1>(s))[0];
      };
      const double size = cell->vertex(1)[0] - cell->vertex(0)[0],
                   xi   = cell->vertex(0)[0] + 0.3 * size;
      const double jacobian =
        1 + (tortoise(orbit.at(t).r) - grid.domain.particle) * grid.domain.shift_slope(xi);
      EXPECT_NEAR((position(t, 0.3 + h) - position(t, 0.3 - h)) / (2 * h * size), jacobian, 1e-9);
      EXPECT_NEAR((position(t + h, 0.3) - position(t - h, 0.3)) / (2 * h),
                  mapping_at(t).grid_velocity(xi), 1e-8);
      if (cell->active_cell_index() == grid.particle_face)
        {
          EXPECT_NEAR(position(t, 0), tortoise(orbit.at(t).r), 1e-13);
        }
    }
}

// The geometry against the definitions h = dt/dx, w = drho/dx, v = w dx/dtau and N = dt/dtau - h
// dx/dtau.
TEST(ScalingMapping, HasTheGeometryOfItsSlices)
{
  for (const double cut : {0., 0.3})
    {
      const ScalingGrid         grid{5, {{0.4, 0.6}}, {0.3, 0.7}, 6, 2, cut, 0.7};
      const ScalingGrid::Motion motion{11, 0.2};
      const Mesh                mesh({0, 1, 2, 3, 4, 5}, grid.degree);
      ScalingMapping            mapping(grid);
      for (const auto &cell : mesh.triangulation.active_cell_iterators())
        {
          // t and x
          const auto event = [&](const double tau, const double unit) {
            const double r_p = motion.radius + motion.velocity * tau;
            mapping.move_particle(r_p, motion.velocity);
            const double r = ScalingGrid::radius(
              r_p, mapping.transform_unit_to_real_cell(cell, dealii::Point<1>(unit))[0]);
            return dealii::Point<2>(tau - ingoing_time(0, r_p) + grid.height(r_p, r), tortoise(r));
          };
          const double d = 1e-5, unit = 0.4;
          const auto   along = (event(0, unit + d) - event(0, unit - d)) / (2 * d),
                     later   = (event(d, unit) - event(-d, unit)) / (2 * d);
          const double h = along[0] / along[1], w = 1 / along[1],
                       r = radius_at_tortoise(event(0, unit)[1]);

          std::vector<ScalingGrid::Edge> edges;
          grid.move_edges(motion, edges);
          const FluxGeometry<double> g = grid.geometry(motion, edges, cell->index(), unit);
          EXPECT_NEAR(g.boost, h, 1e-8);
          EXPECT_NEAR(g.mobility, w / (1 - h * h), 1e-8);
          EXPECT_NEAR(g.velocity, w * later[1], 1e-8);
          EXPECT_NEAR(g.lapse, later[0] - h * later[1], 1e-7);
          EXPECT_NEAR(g.potential_factor, metric_f(r) / (r * r * w), 1e-8);
          EXPECT_NEAR(g.outgoing_factor, 1 / (r * r * (1 - h)), 1e-8);
        }
    }
}
