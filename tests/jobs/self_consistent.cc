#include "../helpers.h"

#include <gsf/observables/mode_sum.h>

#include "jobs/self_consistent/run.h"
#include "physics/fields/singular_force.h"

using namespace gsf;
using namespace gsf::self_consistent;
using namespace gsf::tests;

TEST(SingularForce, IsTheLimitOfTheModesOnGeodesics)
{
  for (Row row : reference("retarded_l_modes.tsv"))
    if (row["l"] < 0)
      {
        const GeodesicWorldline orbit({row["p"], row["e"]});
        const WorldlinePoint    point = orbit.at(orbit.time_at_anomaly(row["k"] * pi / 8));
        const Push              limit = SingularForce(point).at({});
        EXPECT_NEAR(limit.radial, row["F^r"], 1e-13);
        EXPECT_NEAR(limit.torque, square(point.r) * row["F^phi"], 1e-12);
      }
}

// The particle is held at r = 8 with too little L, and spun up.
TEST(SingularForce, IsTheLimitOfTheModesOnAForcedCircle)
{
  constexpr double r = 8, growth = 0.005, step = 0.05, end = 170;
  const Trajectory trajectory = [&](const double tau) {
    const double momentum = 2 + growth * tau;
    return ParticleState{{r, 0, 0, std::sqrt(metric_f(r) * (1 + square(momentum / r))), momentum},
                         {Ramp{40, 10}(tau).value}};
  };
  const ScalingGrid    grid{9, {{0.5}}, {0.36, 0.74}, r, 1.5};
  const WorldlinePoint point = trajectory(end).point;

  // Two multipoles remove the term in 1 / (l + 1/2)^2.
  Push limit;
  for (const auto &[l, weight] : {std::pair(10, -110.25 / 46), {12, 156.25 / 46}})
    for (int m = 0; m <= l; ++m)
      {
        const std::vector<Mode> modes{{l, m}};
        const auto              evolution = make_evolution(grid, modes, 0);
        for (int k = 1; k <= std::lround(end / step); ++k)
          evolution->advance_to(k * step, trajectory);
        Traces traces;
        evolution->read(trajectory, traces);
        limit.add(weight, PackForce(modes)(point, traces.fields[Traces::particle]));
      }

  const Push          a{-radial_pull(r, point.angular_momentum), growth * ingoing_time_rate(point)};
  const SingularForce singular(point);
  const Push          expected = singular.at(a), of_a = Push(expected).add(-1, singular.at({}));
  EXPECT_NEAR(limit.radial, expected.radial, 1e-3 * of_a.radial);
  EXPECT_NEAR(limit.torque, expected.torque, 3e-3 * of_a.torque);
  const Push back = singular.solve(5, Push(a).add(5, of_a));
  EXPECT_NEAR(back.radial, a.radial, 1e-15);
  EXPECT_NEAR(back.torque, a.torque, 1e-15);
}

TEST(ForcedMotion, FollowsAGeodesicWithoutAForce)
{
  const GeodesicWorldline orbit({8, 0.5});
  ForcedMotion            motion(orbit.at_ingoing_time(0), 0);
  for (int k = 1; k <= 2000; ++k)
    {
      motion.advance_to(0.3 * k + 0.05 * std::sin(k));
      motion.set_acceleration({});
    }
  const double time = motion.time() - 0.1;
  EXPECT_NEAR(motion.at(time).r, orbit.at_ingoing_time(time).r, 1e-8);
  EXPECT_NEAR(motion.at(time).phi, orbit.at_ingoing_time(time).phi, 1e-8);
}

TEST(Team, DoesEachTaskOnceInEachRound)
{
  Team             team(Ranks(), 3, {1, 5, 2, 2, 1, 3, 1});
  std::vector<int> counts(7);
  for (int round = 1; round <= 200; ++round)
    for (const double count : team.run(
           1, [&](const std::size_t k, const std::span<double> out) { out[0] = ++counts[k]; }))
      ASSERT_EQ(count, round);
  EXPECT_THROW(team.run(0, [](std::size_t, std::span<double>) { throw InputError("no"); }),
               InputError);
}

// With wrong weights the orbit would still plunge, and look plausible.
TEST(SelfConsistent, WatchesTheForceAndTheEnergy)
{
  const auto complaint = [](const double q, const std::vector<double> &weights) -> std::string {
    self_consistent::Plan plan(
      {.approach   = Approach::of(std::make_shared<GeodesicWorldline>(OrbitalElements{7.5, 0})),
       .mass_ratio = q,
       .l_max      = int(weights.size()) - 1},
      1);
    plan.weights = weights;
    try
      {
        for (self_consistent::Run run(plan, Ranks(), 1); !run.has_ended();)
          run.advance();
      }
    catch (const UnstableEvolution &error)
      {
        return error.what();
      }
    return "";
  };
  EXPECT_NE(complaint(0.06, tail_weights(10, 4, 4)).find("rough"), std::string::npos);
  EXPECT_NE(complaint(0.001, {1, 1, 0, 1, 1}).find("lost an energy"), std::string::npos);
}
