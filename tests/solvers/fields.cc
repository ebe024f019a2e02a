#include "../helpers.h"

#include <gsf/base/fourier.h>
#include <gsf/physics/fields/jumps.h>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  const std::string direct = "Solver=frequency domain";

  FieldState
  at_time(const ModeSolution &solution, const double fraction)
  {
    FieldState state;
    const auto weights = trigonometric_weights(solution.steady.size(), fraction);
    for (unsigned int j = 0; j < weights.size(); ++j)
      state.add(weights[j], solution.steady[j].at_particle);
    return state;
  }

  /// The fields on both sides of the particle, and the Lorenz conditions.
  void
  expect_reference_fields(const double                    e,
                          const std::vector<std::string> &keys,
                          const double                    tolerance)
  {
    std::map<Mode, ModeSolution> solutions;
    for (Row row : reference("fields_at_particle.tsv"))
      if (row["e"] == e)
        {
          const GeodesicWorldline orbit({row["p"], e});
          const Mode              mode{int(row["l"]), int(row["m"])};
          if (!solutions.contains(mode))
            {
              solutions[mode] = solve_mode({row["p"], e}, mode, keys);
              EXPECT_LT(ModeObserver(orbit, 1).gauge_violation(mode, solutions[mode].steady),
                        10 * tolerance)
                << mode.name();
            }
          const double     t        = orbit.time_at_anomaly(row["k"] * pi / 8);
          const FieldState mean     = at_time(solutions[mode], t / orbit.period()),
                           jump     = PointSource(EquatorialHarmonics(mode)).jump(orbit.at(t));
          const unsigned int i      = int(row["i"]) - 1;
          const auto         expect = [&](const Complex value, const std::string &column) {
            const Complex expected(row[column + "_re"], row[column + "_im"]);
            EXPECT_LT(std::abs(value * phase_factor(-mode.m * orbit.at(t).phi) - expected),
                              tolerance * std::max(1., std::abs(expected)))
              << mode.name() << ", field " << i + 1 << ", " << column;
          };
          expect(mean.value[i], "h");
          expect(mean.d_t[i] + jump.d_t[i] / 2., "ht_outer");
          expect(mean.d_x[i] + jump.d_x[i] / 2., "hx_outer");
          expect(mean.d_x[i] - jump.d_x[i] / 2., "hx_inner");
        }
    EXPECT_GE(solutions.size(), 6);
  }
} // namespace

TEST(Fields, AreOnTheScalingMapByDefault)
{
  for (const double e : {0., 0.2})
    EXPECT_EQ(problem_for({10, e}, {2, 2}, {}).solver_name(2), "scaling evolution");
}

TEST(Fields, CircularInTheFrequencyDomain)
{
  expect_reference_fields(0, {direct, "Tolerance=1e-10"}, 1e-10);
}

TEST(Fields, CircularInTheTimeDomain)
{
  expect_reference_fields(0, {"Tolerance=1e-8"}, 1e-8);
}

TEST(Fields, EccentricWithPples)
{
  expect_reference_fields(0.2, {"Tolerance=1e-7"}, 1e-7);
}

TEST(Fields, EccentricWithTes)
{
  expect_reference_fields(0.2, {"Tolerance=1e-7", "Source=TES"}, 1e-7);
}

TEST(Fields, OnTheQuadraticMap)
{
  expect_reference_fields(0, {"Tolerance=1e-8", "Map=quadratic"}, 1e-8);
  expect_reference_fields(0.2, {"Tolerance=1e-7", "Map=quadratic"}, 1e-7);
}

TEST(Fields, AtHighEccentricity)
{
  for (Row row : reference("high_eccentricity_modes.tsv"))
    {
      const Mode         mode{int(row["l"]), int(row["m"])};
      const OrbitProblem problem = problem_for({10, 0.8}, mode, {"Tolerance=1e-7"});
      const SteadyState  steady  = problem.solve({0, 1, {mode}})[0].steady;
      EXPECT_NEAR(steady[0].at_particle.value[h1].real(), row["hbar1"], 1e-9) << mode.name();
      EXPECT_NEAR(steady[0].at_particle.d_x[h1].real(), row["hbar1_x"], 1e-9) << mode.name();
      EXPECT_NEAR(problem.observer().fluxes(mode, steady)[0] / row["Edot_inf"], 1, 1e-7)
        << mode.name();
      EXPECT_LT(problem.observer().gauge_violation(mode, steady), 1e-7) << mode.name();
    }
}

// Both runs end at the same time, and the same ramp gives them the same transient.
TEST(Tes, AgreesWithPplesInTheTimeDomain)
{
  const GeodesicWorldline orbit({10, 0});
  const ModeObserver      observer(orbit, 1);
  for (const Mode mode : {Mode{2, 2}, Mode{2, 1}})
    for (const std::string width : {"3", "8"})
      {
        const auto solve = [&](const std::string &source) {
          return solve_mode({10, 0}, mode,
                            {"Source=" + source, "Worldtube width=" + width, "Degree=15",
                             "Outer end=20", "End time=500", "Ramp width=20"});
        };
        const ModeSolution tes = solve("TES"), pples = solve("PPLES");
        EXPECT_LT(difference(tes.steady[0].at_particle, pples.steady[0].at_particle), 1e-9);
        for (unsigned int k = 0; k < 4; ++k)
          EXPECT_NEAR(observer.fluxes(mode, tes.steady)[k] / observer.fluxes(mode, pples.steady)[k],
                      1, 1e-9);

        // Both grids have an edge where the outer layer starts, and the same nodes from there on.
        ASSERT_NEAR(tes.profile.rbegin()[15].radius, pples.profile.rbegin()[15].radius, 1e-9);
        EXPECT_LT(
          difference(tes.profile.rbegin()[15].retarded, pples.profile.rbegin()[15].retarded), 1e-9);
        EXPECT_LT(difference(tes.profile[0].retarded, pples.profile[0].retarded), 1e-9);
      }
}

TEST(Tes, KeepsAnOffsetOnlyWithoutConstraintDamping)
{
  const FieldValues exact = solve_mode({10, 0}, {4, 4}, {direct}).steady[0].at_particle.value;
  const auto        error = [&](const std::string &damping) {
    const auto solution = solve_mode({10, 0}, {4, 4},
                                            {"Source=TES", "Ramp width=0", "End time=600",
                                      "Extrapolate tails=false", "Constraint damping=" + damping});
    return difference(solution.steady[0].at_particle.value, exact);
  };
  EXPECT_GT(error("0"), 0.1);
  EXPECT_LT(error("0.5"), 1e-6);
}
