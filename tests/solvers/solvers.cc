#include "../helpers.h"

#include <gsf/base/fourier.h>
#include <gsf/discretization/kernel.h>
#include <gsf/physics/jumps.h>
#include <gsf/solvers/frequency_domain.h>
#include <gsf/solvers/time_domain.h>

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

TEST(FrequencyDomain, ConvergesExponentiallyWithTheDegree)
{
  const auto solve = [](const int degree) {
    return solve_mode({10, 0}, {4, 2},
                      {direct, "Tolerance=1e-11", "Degree=" + std::to_string(degree)})
      .steady[0]
      .at_particle;
  };
  const FieldState exact = solve(20);
  for (const int degree : {3, 5, 7})
    EXPECT_LT(difference(solve(degree + 2), exact), difference(solve(degree), exact) / 30)
      << degree;
}

TEST(FrequencyDomain, IsAFixedPointOfTheKernel)
{
  for (const Mode mode : {Mode{2, 0}, Mode{6, 4}})
    {
      const OrbitProblem problem(settings_for({7, 0}, mode, {direct, "Source=TES"}), 0);
      const Resolution   resolution = problem.plan.resolution(mode, 1);
      const MeshTables   mesh(resolution.grid);
      const PackSetup setup{std::span(&mode, 1), *problem.worldline, problem.observer().punctures,
                            resolution, mesh};
      const WorldlinePoint   point = problem.worldline->at(0);
      const CoefficientTable coefficients(mesh, mode.l, Parity::even, tortoise(point.r));
      const auto             source = make_source(setup, coefficients);
      source->update(0, point, {1.});
      const State state = solve_stationary(setup, coefficients, source->forcing);

      OperatorInput input{resolution.damping, {}, &source->forcing};
      input.rotation.set(0, mode.m * point.angular_velocity());
      Kernel<Parity::even>(mesh, coefficients)
        .apply(input, state,
               [&](const std::size_t i, const Variables<Pack> &, const Variables<Pack> &rate) {
                 const bool is_probe = i >= mesh.nodes.size() * max_field_count;
                 for (const Pack &value : {rate.psi, rate.pi, rate.phi})
                   EXPECT_TRUE(is_probe || std::abs(get_mode(value, 0)) < 1e-10)
                     << get_mode(value, 0);
               });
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

TEST(Packs, ModeDoesNotDependOnItsPack)
{
  for (const std::string solver : {"time", "frequency"})
    {
      const OrbitProblem problem(
        make_settings("test", {}, {"Radius=8", "Tolerance=1e-4", "Solver=" + solver + " domain"}),
        0);
      const Task pack = problem.tasks(problem.plan.modes(8), 1)[0];
      EXPECT_EQ(difference(problem.solve(pack).back().steady[0].at_particle,
                           problem.solve({0, 1, {pack.modes.back()}})[0].steady[0].at_particle),
                0)
        << solver;
    }
}

TEST(Packs, OnlyAModeThatFailsGetsAShorterStep)
{
  const OrbitProblem problem(make_settings("test", {}, {"Radius=8", "Tolerance=1e-3"}), 0);
  const Task         pack       = problem.tasks(problem.plan.modes(8), 1)[0];
  Resolution         resolution = problem.plan.resolution(pack.modes[0], 1);
  const MeshTables   mesh(resolution.grid);
  const PackSetup    setup{pack.modes, *problem.worldline, problem.observer().punctures, resolution,
                        mesh};
  const SettlingTest first_is_restless = [](const Mode &mode, const SteadyState &,
                                            const SteadyState &) {
    Verdict verdict{{}, 0};
    verdict.errors[quantity::fields] = mode.m == 8 ? 1 : 0;
    return verdict;
  };

  const std::vector<ModeSolution> solutions =
    evolve_with_retries(setup, first_is_restless, 1, 1e-3);
  for (const ModeSolution &solution : solutions)
    EXPECT_EQ(solution.record.time_step < resolution.time_step(), solution.mode.m == 8);

  resolution.steps_per_sample = (resolution.steps_per_sample + 1) / 2;
  EXPECT_THROW(evolve(setup, first_is_restless), UnstableEvolution);
  EXPECT_LT(
    difference(evolve_with_retries(setup, first_is_restless, 2, 10).back().steady[0].at_particle,
               solutions.back().steady[0].at_particle),
    1e-6);
}

namespace
{
  /// A plugin that does not claim to be a geodesic. It moves at a multiple of the geodesic's rate.
  class DrivenCircle : public Worldline
  {
  public:
    DrivenCircle(const OrbitalElements &elements, const PluginOptions &options)
      : r(elements.p)
      , omega(options.get("rate") * std::pow(r, -1.5))
    {
    }

    WorldlinePoint
    at(const double t) const override
    {
      const double ut = 1 / std::sqrt(metric_f(r) - square(omega * r));
      return {r, 0, omega * t, metric_f(r) * ut, r * r * omega * ut};
    }

    double
    period() const override
    {
      return 2 * pi / omega;
    }

  private:
    double r, omega;
  };

  GSF_REGISTER_WORLDLINE(DrivenCircle, "driven");
} // namespace

TEST(WorldlinePlugin, KeepsTheLorenzGaugeOnlyOnAGeodesic)
{
  const auto solve = [](const std::string &rate) {
    return solve_mode({10, 0}, {2, 2},
                      {direct, "Worldline=driven", "Worldline options=rate: " + rate})
      .steady[0]
      .at_particle;
  };
  EXPECT_LT(difference(solve("1"), solve_mode({10, 0}, {2, 2}, {direct}).steady[0].at_particle),
            1e-11);
  EXPECT_GT(lorenz_violation(2, 10, solve("1.5")), 1e-3);
  EXPECT_THROW(solve_mode({10, 0}, {1, 1}, {"Worldline=driven", "Worldline options=rate: 1"}),
               InputError);
}

TEST(LowMultipoles, DipoleAgreesWithTheDgOperator)
{
  const Mode         mode{1, 1};
  const OrbitProblem problem(settings_for({6, 0}, mode, {direct, "Tolerance=1e-11", "Degree=18"}),
                             0);
  const Resolution   resolution = problem.plan.resolution(mode, 1);
  const MeshTables   mesh(resolution.grid);
  ModeSolution       dg = solve_directly(
          {std::span(&mode, 1), *problem.worldline, problem.observer().punctures, resolution, mesh})[0];
  const ModeSolution series = problem.solve({0, 1, {mode}})[0];

  // hbar7 does not exist for l = 1, and decouples.
  ASSERT_EQ(dg.profile.size(), series.profile.size());
  for (unsigned int node = 0; node < dg.profile.size(); ++node)
    EXPECT_LT(difference(dg.profile[node].retarded, series.profile[node].retarded), 1e-6)
      << dg.profile[node].radius;
  EXPECT_LT(difference(dg.steady[0].at_particle, series.steady[0].at_particle), 1e-10);
}

TEST(LowMultipoles, PassSmoothlyThroughAResonance)
{
  // Find Omega_phi = 2 Omega_r to the last bit.
  const double e        = 0.1;
  double       resonant = 7.9;
  for (int k = 1; k < 55; ++k)
    if (const GeodesicWorldline orbit({resonant + std::ldexp(1., -k), e});
        orbit.at(orbit.period()).phi > 4 * pi)
      resonant += std::ldexp(1., -k);

  const auto dipole = [&](const double p) {
    return solve_mode({p, e}, {1, 1}, {"Tolerance=1e-7"});
  };
  const ModeSolution exact = dipole(resonant);
  EXPECT_LT(ModeObserver(GeodesicWorldline({resonant, e}), 1).gauge_violation({1, 1}, exact.steady),
            1e-10);
  FieldState mean;
  for (const double offset : {-1e-6, 1e-6})
    mean.add(0.5, dipole(resonant + offset).steady[0].at_particle);
  EXPECT_LT(difference(exact.steady[0].at_particle, mean), 1e-9);
}

TEST(LowMultipoles, LorenzConditionsHoldOnRandomOrbits)
{
  for (const OrbitalElements &elements : random_orbits(3, 0.4))
    for (const Mode mode : {Mode{0, 0}, Mode{1, 0}, Mode{1, 1}})
      EXPECT_LT(ModeObserver(GeodesicWorldline(elements), 1)
                  .gauge_violation(mode, solve_mode(elements, mode).steady),
                1e-9)
        << elements.p;
}
