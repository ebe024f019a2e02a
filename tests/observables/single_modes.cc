#include "../helpers.h"

#include <gsf/base/lagrange.h>
#include <gsf/observables/plane_metric.h>

#include "observables/path_force.h"

#include <span>

using namespace gsf;
using namespace gsf::tests;

TEST(Force, RetardedModesMatchTheReference)
{
  for (Row row : reference("retarded_l_modes.tsv"))
    if (const int l = int(row["l"]); l >= 0 && (row["e"] == 0 || l < 2))
      {
        const GeodesicWorldline orbit({row["p"], row["e"]});
        const ModeObserver      observer(orbit, 4);
        Contribution            sum(4);
        for (int m = 0; m <= l; ++m)
          sum.add(1, observer.observe({l, m}, solve_mode({row["p"], row["e"]}, {l, m},
                                                         {"Tolerance=1e-9",
                                                          row["e"] == 0 ? "Solver=frequency domain"
                                                                        : "Solver=time domain"})
                                                .steady));
        for (unsigned int a = 0; a < 3; ++a)
          EXPECT_NEAR(sum.force[a][int(row["k"]) / 4], row[std::string("F^") + force_names[a]],
                      1e-11)
            << "l = " << l;
        if (row["e"] == 0)
          {
            EXPECT_NEAR(sum.h_uu, row["h_uu"], 1e-11);
          }
      }
}

// The two gauges share l >= 2. The inner side comes from the solution's profile, and not from the
// jumps that give the force in the hole's frame. At periastron only the radial slope jumps.
TEST(Force, InTheHolesFrameIsTheLorenzOneLessItsInnerLowMultipoles)
{
  for (const OrbitalElements elements : {OrbitalElements{10, 0}, {7, 0.2}})
    {
      const GeodesicWorldline orbit(elements);
      const ModeObserver      observer(orbit, 1);
      const ForceSamples      samples(orbit, {0});
      const WorldlinePoint    point = orbit.at(0);
      Contribution            expected(1), found(1), punctures(1);
      for (const Mode mode : {Mode{0, 0}, {1, 0}, {1, 1}})
        {
          const ModeSolution solution =
            solve_mode(elements, mode, {"Tolerance=1e-9", "Map=scaling"});
          const auto          count = std::size_t(solution.record.degree) + 1;
          const auto          last  = std::ranges::find_if(solution.profile, [&](const auto &node) {
            return node.radius > point.r * (1 - 1e-10);
          });
          const std::span     element(last + 1 - std::ptrdiff_t(count), count);
          std::vector<double> radii;
          for (const ProfilePoint &node : element)
            radii.push_back(node.radius);
          const std::vector<double> slopes = lagrange_slopes(radii, count, point.r);

          // Along the slice, t + 2 ln(r - 2) is constant.
          FieldState inner = solution.steady[0].at_particle;
          for (const unsigned int i : mode.fields())
            {
              inner.d_x[i] = 2 / point.r * inner.d_t[i];
              for (std::size_t j = 0; j < count; ++j)
                inner.d_x[i] += point.f() * slopes[j] * element[j].retarded[i];
            }
          expected.add(1, observer.observe(mode, solution.steady));
          expected.add(-1, samples.force_of(mode, {inner}));
          punctures.add(1, observer.observe_puncture(mode));
        }
      for (const int l : {0, 1})
        found.add(1, samples.known_part(l));
      found.add(1, punctures);
      for (unsigned int a = 0; a < 3; ++a)
        EXPECT_NEAR(found.force[a][0], expected.force[a][0], 1e-8) << elements.e << " " << a;
      EXPECT_NEAR(found.force[1][0], -2 * point.energy / square(point.r), 1e-14);
    }
}

TEST(Fluxes, MatchTheReferenceAndBalanceTheLocalForce)
{
  // The quadratic map gives these digits at a looser tolerance, but is slow at e = 0.5.
  for (const auto &[map, tolerance] :
       {std::pair{"Map=scaling", "Tolerance=1e-7"}, std::pair{"Map=quadratic", "Tolerance=1e-5"}})
    for (Row row : reference("mode_flux.tsv"))
      {
        if (row["e"] > 0.2 && std::string(map) == "Map=quadratic")
          continue;
        const GeodesicWorldline orbit({row["p"], row["e"]});
        const Mode              mode{2, int(row["m"])};
        const Contribution      c = ModeObserver(orbit, 1).observe(
               mode, solve_mode({row["p"], row["e"]}, mode, {tolerance, map}).steady);
        const FluxValues expected{row["Edot_inf"], row["Edot_hor"], row["Ldot_inf"],
                                  row["Ldot_hor"]};
        for (unsigned int k = 0; k < 4; ++k)
          EXPECT_NEAR(c.flux[k], expected[k], 1e-7 * expected[k] + (k < 2 ? 1e-13 : 2e-12))
            << row["p"] << " " << mode.name() << " " << flux_names[k] << " " << map;
        EXPECT_NEAR(c.loss[0], c.flux[0] + c.flux[1], 1e-10);
        EXPECT_NEAR(c.loss[1], c.flux[2] + c.flux[3], 1e-9);
      }
}

// The first orbit's waves arrive long after the ramp has ended. The second has a wide spectrum.
TEST(Fluxes, OfHighModesBalanceTheLocalForceAtHighEccentricity)
{
  for (const auto &[elements, mode, tolerance, bound] :
       {std::tuple{OrbitalElements{10, 0.8}, Mode{10, 10}, "1e-2", 0.03},
        std::tuple{OrbitalElements{7.1, 0.5}, Mode{14, 14}, "1e-4", 0.01}})
    for (const std::string map : {"Map=scaling", "Map=quadratic"})
      {
        const OrbitProblem problem =
          problem_for(elements, mode, {std::string("Tolerance=") + tolerance, map});
        ModeSolution       solution = problem.solve({0, 1, {mode}})[0];
        const Contribution c        = problem.observer().observe(mode, solution.steady);
        EXPECT_NEAR(c.flux[0] / c.loss[0], 1, bound) << elements.e << " " << map;

        EXPECT_FALSE(problem.plan.ended_too_soon(solution));
        solution.record.end_time = problem.worldline->period() - solution.retarded_time_offset / 2;
        // Only the quadratic map has stored results that ended so.
        EXPECT_EQ(problem.plan.ended_too_soon(solution), map == "Map=quadratic");
      }
}

TEST(Waveform, HasTheQuadrupoleAmplitudeAndPhase)
{
  // r h_22 = -8 sqrt(pi/5) v^2 exp(-2 i Omega (t - x)), up to terms in v^2 and v^3 ln v.
  const double       r        = 1000;
  const ModeSolution solution = solve_mode({r, 0}, {2, 2}, {"Solver=frequency domain"});
  const Complex      at_zero_retarded_time =
    solution.steady[0].strain * phase_factor(2 * std::pow(r, -1.5) * solution.retarded_time_offset);
  EXPECT_LT(std::abs(at_zero_retarded_time / (-8 * std::sqrt(pi / 5) / r) - 1.), 5e-3);
}

TEST(PlaneMetric, IsNewtonianOnAWideOrbit)
{
  const OrbitProblem        problem(make_settings("test", {},
                                                  {"Radius=1000", "Solver=frequency domain",
                                                   "Monopole=asymptotically flat", "Tolerance=1e-4"}),
                                    0);
  std::vector<ModeSolution> solutions;
  for (int l = 0; l <= 8; ++l)
    for (const Task &task : problem.tasks(problem.plan.modes(l), 1))
      if (task.modes[0] != Mode{1, 1})
        std::ranges::copy(problem.solve(task), std::back_inserter(solutions));

  // h_tt = h_xx = h_phiphi = 2/distance, less the dipole that was left out.
  PlaneMetric  metric(problem.plan.domain, solutions, problem.worldline->azimuthal_frequency());
  const double r = 2500, phi = 0.7,
               potential =
                 2 / std::abs(std::polar(r, phi) - 1000.) - 2000 * std::cos(phi) / (r * r);
  for (const unsigned int component : {0, 2, 5, 6})
    EXPECT_NEAR(metric.at(r, phi)[component] / potential, 1, 0.01) << PlaneMetric::names[component];
}
