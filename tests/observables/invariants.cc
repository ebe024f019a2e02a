#include "../helpers.h"

#include <gsf/engine/invariants.h>
#include <gsf/engine/solve.h>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  Results
  results_for(std::vector<std::string> keys)
  {
    keys.emplace_back("Threads=1");
    const Solution solution = solve(make_settings("test", {}, keys));
    EXPECT_TRUE(solution.converged()) << keys[0];
    return solution.results;
  }

  const std::string direct = "Solver=frequency domain", spin = "Observables=spin precession";
} // namespace

TEST(SpinPrecession, MatchesThePublishedValuesWithEitherMonopole)
{
  bool flat = false;
  for (Row row : reference("spin_precession.tsv"))
    {
      flat = !flat;
      auto found =
        results_for({"Radius=" + to_text(row["r0"]), direct, spin, "Tolerance=1e-5",
                     flat ? "Monopole=asymptotically flat" : "Monopole=no interior mass"})
          .observables.at("spin precession");
      EXPECT_NEAR(found["value"].at(0), row["value"], found["error"].at(0)) << row["r0"];
      EXPECT_LT(found["error"].at(0), 1e-5 * std::abs(row["value"])) << row["r0"];
    }
}

TEST(SpinPrecession, IsRefusedWhereItHasNoMeaning)
{
  EXPECT_THROW(results_for({"List=10 0.1", spin}), InputError);
  EXPECT_THROW(results_for({"Radius=10", "Modes=2 2", spin}), InputError);
}

TEST(PeriastronAdvance, MatchesAnIndependentForce)
{
  Row            row = reference("periastron_advance.tsv").at(2);
  const Estimate rho = periastron_advance(1 / row["r0"]);
  EXPECT_NEAR(rho.value, row["value"], rho.error + row["error"]);
  EXPECT_LT(rho.error, 1e-4 * rho.value);
  for (const double x : {0., 0.17, std::nan("")})
    EXPECT_THROW(periastron_advance(x), InputError);
}

TEST(EccentricityRate, KeepsItsDigitsOnANearlyCircularOrbit)
{
  // de/dt over e has a limit, which it nears like e^2.
  std::vector<Estimate> rates;
  for (const double e : {1e-3, 1e-4})
    {
      const Estimate rate =
        results_for({"List=20 " + to_text(e), "Tolerance=1e-3", "History samples=0"})
          .self_force.value()
          .rates.at("eccentricity");
      EXPECT_LT(rate.error, 1e-3 * std::abs(rate.value));
      rates.push_back({rate.value / e, rate.error / e});
    }
  EXPECT_NEAR(rates[0].value, rates[1].value,
              rates[0].error + rates[1].error + 3e-6 * std::abs(rates[0].value));

  // Peters's -304 e / (15 p^4), to the order of 1/p.
  EXPECT_NEAR(rates[1].value / (-304. / 15 / std::pow(20, 4)), 1, 0.15);
}

// Rounding in the frequency domain once passed the stated errors of these.
TEST(WideOrbits, FluxesLieWithinTheirErrors)
{
  for (const auto &[radius, modes, tolerance] : {std::array<std::string, 3>{"6500", "2 1", "1e-6"},
                                                 {"1500", "2 2", "1e-9"},
                                                 {"400", "2 1; 2 2; 3 3", "1e-9"}})
    {
      const std::array<std::string, 3> common{"Radius=" + radius, "Modes=" + modes, "Threads=1"};
      const auto                       with = [&](std::vector<std::string> keys) {
        keys.insert(keys.end(), common.begin(), common.end());
        return solve(make_settings("test", {}, keys));
      };
      // Without a history, the time domain leaves these modes to the sum over harmonics.
      const Solution truth = with({"History samples=0", "Tolerance=1e-12"});
      ASSERT_EQ(truth.records.begin()->second.end_time, 0);

      // An Inner end keeps them on the grid.
      for (const std::string end : {"auto", "2"})
        {
          const Results results =
            with({direct, "Tolerance=" + tolerance, "Inner end=" + end}).results;
          for (unsigned int k = 0; k < 4; ++k)
            EXPECT_NEAR(results.flux[k].value, truth.results.flux[k].value,
                        results.flux[k].error + truth.results.flux[k].error)
              << radius << " " << end << " " << flux_names[k];
        }
    }

  const Results loose = results_for({"Radius=400", direct, "Tolerance=1e-9"}),
                tight = results_for({"Radius=400", direct, "Tolerance=3e-11"});
  for (unsigned int k = 0; k < 4; ++k)
    EXPECT_NEAR(loose.flux[k].value, tight.flux[k].value, loose.flux[k].error) << flux_names[k];
}
