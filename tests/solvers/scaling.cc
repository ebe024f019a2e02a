#include "../helpers.h"

#include <gsf/discretization/scaling/scaling_grid.h>
#include <gsf/engine/solve.h>

#include "physics/orbits/path_table.h"

using namespace gsf;
using namespace gsf::tests;

namespace
{
  OrbitProblem
  sum_of_all(const OrbitalElements &orbit, const std::string &tolerance)
  {
    return {make_settings(
              "test", {},
              {"List=" + to_text(orbit.p) + " " + to_text(orbit.e), "Tolerance=" + tolerance}),
            0, GridMap::scaling};
  }
} // namespace

TEST(PathTable, FollowsTheWorldlineAndItsAnomalyInverts)
{
  for (const OrbitalElements &elements : random_orbits(4, 0.95))
    {
      const GeodesicWorldline orbit(elements);
      const PathTable         path(orbit);
      const Sampling          sampling(orbit, Sampling::anomaly);
      for (const double fraction : {0., 0.013, 0.37, 0.5, 0.99, 2.2})
        {
          const double         t = sampling.time(fraction), d = 1e-6;
          const WorldlinePoint point = orbit.at(t), read = path(ingoing_time(t, point.r));
          EXPECT_NEAR(read.r / point.r, 1, 1e-11);
          EXPECT_NEAR(read.phi, point.phi, 1e-11);
          EXPECT_NEAR((sampling.time(fraction + d) - sampling.time(fraction - d)) /
                        (2 * d * sampling.length() * point.r / orbit.at(0).r),
                      1, 1e-7);
          EXPECT_NEAR(sampling.fraction(t), fraction, 1e-12);
        }
    }
}

// The two maps share no grid, slice, sampling or formula for the flux.
TEST(ScalingMap, GivesTheWavesOfTheQuadraticOne)
{
  for (const Mode mode : {Mode{3, 3}, Mode{3, 2}})
    {
      const Settings     settings = settings_for({8, 0.3}, mode, {"Tolerance=1e-6"});
      const OrbitProblem scaling(settings, 0, GridMap::scaling),
        quadratic(settings, 0, GridMap::quadratic);
      const ModeSolution ours   = scaling.solve({0, 1, {mode}})[0],
                         theirs = quadratic.solve({0, 1, {mode}})[0];
      for (unsigned int k = 0; k < flux_names.size(); ++k)
        EXPECT_NEAR(scaling.observer().fluxes(mode, ours.steady)[k] /
                      quadratic.observer().fluxes(mode, theirs.steady)[k],
                    1, 1e-6)
          << mode.name() << " " << flux_names[k];

      const auto waveform_at = [&](const OrbitProblem &problem, const ModeSolution &solution,
                                   const double u) {
        Complex sum;
        for (const Harmonic &harmonic : problem.observer().waveform(mode, solution))
          sum += harmonic.amplitude * phase_factor(-harmonic.frequency * u);
        return sum;
      };
      for (const double u : {0., 41., 200.})
        EXPECT_LT(std::abs(waveform_at(scaling, ours, u) / waveform_at(quadratic, theirs, u) - 1.),
                  1e-5)
          << u;
      EXPECT_LT(
        std::abs(waveform_at(scaling, ours, ours.retarded_time_offset) / ours.steady[0].strain -
                 1.),
        1e-8);
    }
}

TEST(ScalingMap, GivesThePictureOfTheQuadraticOne)
{
  const auto metric = [](const GridMap map) {
    const OrbitProblem problem(
      make_settings("test", {}, {"Radius=8", "Modes=1 1; 4 4", "Tolerance=1e-7"}), 0, map);
    return problem.plane_metric(
      {problem.solve({0, 1, {{1, 1}}})[0], problem.solve({0, 1, {{4, 4}}})[0]});
  };
  PlaneMetric scaling = metric(GridMap::scaling), quadratic = metric(GridMap::quadratic);
  for (const double r : {2.5, 6., 9., 30.})
    for (unsigned int c = 0; c < PlaneMetric::names.size(); ++c)
      EXPECT_NEAR(scaling.at(r, 0.7)[c], quadratic.at(r, 0.7)[c], 1e-5)
        << r << " " << PlaneMetric::names[c];
}

TEST(ScalingMap, BoundsTheHorizonFluxThatACutLeavesOut)
{
  for (const OrbitalElements &orbit : {OrbitalElements{7.45, 0.4}, {20, 0.3}, {6, 0}})
    {
      const Solution sum        = solve(make_settings(
               "test", {}, {"List=" + to_text(orbit.p) + " " + to_text(orbit.e), "Tolerance=1e-2"}));
      const auto    &multipoles = sum.results.multipoles;
      const auto     cut =
        std::find_if(multipoles.begin() + 2, multipoles.end(),
                     [](const Multipole &multipole) { return multipole.regular.flux[1] == 0; });
      ASSERT_NE(cut, multipoles.end()) << orbit.p;
      const Mode         mode{int(cut - multipoles.begin()), int(cut - multipoles.begin())};
      const OrbitProblem whole(settings_for(orbit, mode, {"Tolerance=1e-5"}), 0, GridMap::scaling);
      const FluxValues lost = whole.observer().fluxes(mode, whole.solve({0, 1, {mode}})[0].steady);
      // The lower m add less than as much again.
      for (const unsigned int k : {1, 3})
        {
          EXPECT_GT(cut->error.flux[k], 2 * lost[k]) << orbit.p;
          EXPECT_LT(cut->error.flux[k], 1e-3 * sum.results.flux[k].value) << orbit.p;
        }
    }
}

TEST(ScalingMap, KeepsTheLorenzGaugeOnRandomOrbits)
{
  int l = 5;
  for (const OrbitalElements &orbit : random_orbits(6, 0.95))
    {
      const OrbitProblem problem = sum_of_all(orbit, "1e-4");
      const Task         task    = problem.tasks(problem.plan.modes(l += 2), 1)[0];
      for (const ModeSolution &solution : problem.solve(task))
        EXPECT_LT(problem.observer().gauge_violation(solution.mode, solution.steady), 1e-6)
          << orbit.p << " " << orbit.e << " " << solution.mode.name();
    }
}

// A grid that reached the hole would be unstable for these.
TEST(ScalingMap, SolvesAListedModeOfHighL)
{
  for (const auto &[orbit, mode] :
       {std::pair{OrbitalElements{20, 0.3}, Mode{60, 60}}, {{100, 0}, {30, 3}}})
    {
      const OrbitProblem problem(settings_for(orbit, mode, {"Tolerance=1e-4"}), 0,
                                 GridMap::scaling);
      EXPECT_LT(problem.observer().gauge_violation(mode, problem.solve({0, 1, {mode}})[0].steady),
                1e-6)
        << orbit.p;
    }
}
