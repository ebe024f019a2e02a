#include "../helpers.h"

#include <gsf/engine/solve.h>
#include <gsf/physics/fields/field_equations.h>
#include <gsf/solvers/evolution/time_domain.h>

using namespace gsf;
using namespace gsf::tests;

TEST(Packs, ModeDoesNotDependOnItsPack)
{
  for (const std::string solver : {"Map=quadratic", "Map=scaling", "Solver=frequency domain"})
    {
      const OrbitProblem problem(make_settings("test", {}, {"Radius=8", "Tolerance=1e-4", solver}),
                                 0);
      const Task         pack = problem.tasks(problem.plan.modes(8), 1)[0];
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
    return solve_mode(
             {10, 0}, {2, 2},
             {"Solver=frequency domain", "Worldline=driven", "Worldline options=rate: " + rate})
      .steady[0]
      .at_particle;
  };
  EXPECT_LT(
    difference(solve("1"),
               solve_mode({10, 0}, {2, 2}, {"Solver=frequency domain"}).steady[0].at_particle),
    1e-11);
  EXPECT_GT(lorenz_violation(2, 10, solve("1.5")), 1e-3);
  EXPECT_THROW(solve_mode({10, 0}, {1, 1}, {"Worldline=driven", "Worldline options=rate: 1"}),
               InputError);
}

// The runs are short and far from settled, which a difference of the operators would show all the
// same.
TEST(AssembledOperator, EvolvesAsTheKernelDoes)
{
  const std::vector<std::string> brief{"Degree=4", "End time=420", "Ramp width=2",
                                       "Tolerance=1e-2"};
  for (auto [e, keys] : {std::pair{0., std::vector<std::string>{"Source=TES"}},
                         {0.1, {"Source=PPLES"}},
                         {0.1, {"Source=TES"}},
                         {0.3, {"Map=scaling", "Tolerance=1e-2", "Degree=5"}}})
    {
      if (keys.size() == 1)
        keys.insert(keys.end(), brief.begin(), brief.end());
      const Mode         mode{5, e == 0 ? 5 : 4};
      const ModeSolution kernel = solve_mode({9, e}, mode, keys);
      keys.emplace_back("Operator=assembled");
      const ModeSolution assembled = solve_mode({9, e}, mode, keys);

      const double change =
        difference(assembled.steady[0].at_particle, kernel.steady[0].at_particle);
      EXPECT_LT(change, 1e-9) << keys[0];
      EXPECT_GT(change, 0) << "Their rounding differs, so the assemblers have not run.";
      EXPECT_LT(std::abs(assembled.steady[0].strain - kernel.steady[0].strain), 1e-9) << keys[0];
    }
}

TEST(Settling, WaitsForTheWavesToReachTheHorizon)
{
  const Solution solution =
    solve(settings_for({10, 0}, {2, 2}, {"Inner end=-300", "Tolerance=1e-3"}));
  const Estimate flux     = solution.results.flux[1];
  const double   expected = reference("mode_flux.tsv")[2]["Edot_hor"];
  EXPECT_NEAR(flux.value, expected, flux.error);
  EXPECT_LT(flux.error, 1e-3 * expected);
}

TEST(Limits, HoldForWhatThePlanDerives)
{
  for (const auto &[keys, cause] : std::vector<std::pair<std::vector<std::string>, std::string>>{
         {{"Radius=10", "Outer end=1e7", "Solver=frequency domain"}, "2000 elements"},
         {{"Radius=10", "Outer end=1e7"}, "2000 elements"},
         {{"List=76 0.95", "Map=quadratic"}, "sweeps too far"},
         {{"List=2000 0.6", "Source=TES"}, "sweeps too far"},
         {{"Radius=10", "Map=scaling", "Source=TES"}, "takes PPLES"}})
    try
      {
        const OrbitProblem problem(make_settings("test", {}, keys), 0, GridMap::automatic);
        ADD_FAILURE() << "accepted: " << keys[0] << ", " << keys[1];
      }
    catch (const InputError &error)
      {
        EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
      }
}
