#include "../helpers.h"

#include <gsf/discretization/kernel.h>
#include <gsf/solvers/stationary/frequency_domain.h>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  const std::string direct = "Solver=frequency domain";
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
      const OrbitProblem problem    = problem_for({7, 0}, mode, {direct, "Source=TES"});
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

TEST(LowMultipoles, DipoleAgreesWithTheDgOperator)
{
  const Mode         mode{1, 1};
  const OrbitProblem problem = problem_for({6, 0}, mode, {direct, "Tolerance=1e-11", "Degree=18"});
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
      for (const std::string map : {"Map=scaling", "Map=quadratic"})
        EXPECT_LT(ModeObserver(GeodesicWorldline(elements), 1)
                    .gauge_violation(mode, solve_mode(elements, mode, {map}).steady),
                  1e-9)
          << elements.p << " " << map;
}
