#include <gsf/discretization/mesh.h>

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
