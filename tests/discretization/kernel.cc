#include "../helpers.h"

#include <gsf/discretization/kernel.h>
#include <gsf/discretization/quadratic/assembled_operator.h>
#include <gsf/discretization/quadratic/modal_filter.h>
#include <gsf/solvers/evolution/time_steppers.h>
#include <gsf/solvers/sources/source.h>

#include "discretization/flux_assembler.h"
#include "discretization/scaling/scaling_table.h"

using namespace gsf;
using namespace gsf::tests;

namespace
{
  template <Parity parity>
  void
  compare_with_matrix(const bool layers, const unsigned int degree, const SourceKind kind)
  {
    const GeodesicWorldline orbit({8, 0.3});
    const OrbitExtent       extent(orbit);
    const Domain            automatic = default_domain(extent);
    const Resolution        resolution{
             .grid =
        make_grid({automatic.a, automatic.particle, automatic.b, layers}, extent, {{5, 5}, degree}),
             .source    = kind,
             .n_samples = 8};
    const MeshTables        mesh(resolution.grid);
    const std::vector<Mode> modes{{5, parity == Parity::even ? 3 : 2}};

    const WorldlinePoint point = orbit.at(37);
    CoefficientTable     coefficients(mesh, 5, parity, extent.x_min);
    coefficients.move_particle(tortoise(point.r), point.velocity());
    const PunctureTables punctures(orbit);
    const auto source = make_source({modes, orbit, punctures, resolution, mesh}, coefficients);
    source->update(37, point, {0.8, 0.1, 0.01});

    Kernel<parity>      kernel(mesh, coefficients);
    State               state(kernel.state_size());
    std::vector<double> flat, expected;
    std::mt19937        generator(1);
    for (std::size_t i = 0; i + field_count(parity) < state.size(); ++i)
      for (Pack *variable : {&state[i].psi, &state[i].pi, &state[i].phi})
        (*variable)[0] = flat.emplace_back(std::uniform_real_distribution(-1., 1.)(generator));
    AssembledOperator(mesh.grid, 5, parity, 0.4, source->forcing, tortoise(point.r),
                      point.velocity())
      .apply(flat, expected);

    // The kernel has to cope with an update that overwrites the state.
    kernel.apply({0.4, {}, &source->forcing}, state,
                 [&](const std::size_t i, const Variables<Pack> &, const Variables<Pack> &rate) {
                   state[i] = rate;
                 });
    for (std::size_t i = 0; 3 * i < expected.size(); ++i)
      {
        ASSERT_NEAR(state[i].psi[0], expected[3 * i], 1e-11);
        ASSERT_NEAR(state[i].pi[0], expected[3 * i + 1], 1e-11);
        ASSERT_NEAR(state[i].phi[0], expected[3 * i + 2], 1e-11);
      }
  }

  /// hbar10 at the horizon end of the middle region, after a pulse has crossed a grid that sways by
  /// @p amplitude.
  double
  pulse_after_crossing(const double amplitude)
  {
    const Domain     domain(-20, 15, 60, true);
    const MeshTables mesh(
      make_grid(domain, OrbitExtent(GeodesicWorldline({12, 0})), {{2, 2}, 12, 20}));
    CoefficientTable    coefficients(mesh, 2, Parity::odd, domain.particle);
    Kernel<Parity::odd> kernel(mesh, coefficients);
    State               state(kernel.state_size());
    for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
      {
        const double z = (mesh.position(node, domain.particle) - 30) / 4, pulse = std::exp(-z * z);
        state[3 * node + 2] = {Pack{} + pulse, Pack{} - z / 2 * pulse, Pack{} - z / 2 * pulse};
      }

    const Forcing none;
    RungeKutta    stepper(state);
    const double  dt = 0.01, omega = 2 * pi / 50;
    for (unsigned int step = 0; step < 5000; ++step)
      stepper.step(step * dt, dt, [&](const double t, const auto &update) {
        coefficients.move_particle(domain.particle + amplitude * std::sin(omega * t),
                                   amplitude * omega * std::cos(omega * t));
        kernel.apply({0.5, {}, &none}, state, update);
      });
    const std::size_t element =
      std::ranges::find(mesh.grid.edges, domain.a) - mesh.grid.edges.begin();
    return state[3 * element * mesh.nodes_per_element + 2].psi[0];
  }
} // namespace

TEST(Kernel, EqualsTheAssembledMatrix)
{
  compare_with_matrix<Parity::even>(true, 5, SourceKind::pples);
  compare_with_matrix<Parity::even>(false, 4, SourceKind::tes);
  compare_with_matrix<Parity::odd>(true, 8, SourceKind::tes);
  compare_with_matrix<Parity::odd>(false, 7, SourceKind::pples);
}

// The second grid reaches inside the horizon, where an edge outruns the light.
TEST(Kernel, EqualsTheAssemblersOnAScalingGrid)
{
  for (const ScalingGrid &grid : {ScalingGrid{6, {{0.5, 1}}, {0.4}, 6, 1.8, 0.4},
                                  ScalingGrid{5, {{0.05, 0.3}, {0.6, 0.7}}, {0.3, 0.7}, 6, 1.5}})
    {
      const ScalingGrid::Motion motion{9, -0.2};
      ScalingTable              coefficients(grid, 4, Parity::even);
      coefficients.move_particle(motion);
      const auto assembler = make_flux_assembler(grid, 4, Parity::even);
      assembler->move_particle(motion.radius, motion.velocity);

      Kernel<Parity::even, ScalingTable> kernel(grid.layout(), coefficients);
      State                              state(kernel.state_size());
      Forcing                            forcing{{{grid.layout().particle_face}}, {}};
      std::mt19937                       generator(2);
      for (const std::span<Variables<Pack>> values :
           {std::span(state), std::span<Variables<Pack>>(forcing.jumps[0].variables)})
        for (Variables<Pack> &u : values)
          for (Pack *variable : {&u.psi, &u.pi, &u.phi})
            for (unsigned int lane = 0; lane < pack_width; ++lane)
              (*variable)[lane] = std::uniform_real_distribution(-1., 1.)(generator);

      const OperatorInput input{0.4, ImaginaryFactor::unit(), &forcing};
      const State         expected = assembler->rates(input, state);
      kernel.apply(input, state,
                   [&](const std::size_t i, const Variables<Pack> &, const Variables<Pack> &rate) {
                     state[i] = rate;
                   });
      for (std::size_t i = 0; i < state.size(); ++i)
        for (const Pack &change : {state[i].psi - expected[i].psi, state[i].pi - expected[i].pi,
                                   state[i].phi - expected[i].phi})
          ASSERT_LT(std::abs(get_mode(change, modes_per_pack - 1)), 1e-11) << i;
    }
}

TEST(Kernel, FreeWaveDoesNotFeelTheMovingGrid)
{
  const double at_rest = pulse_after_crossing(0);
  EXPECT_GT(std::abs(at_rest), 0.01);
  EXPECT_NEAR(pulse_after_crossing(4), at_rest, 1e-8);
}

// Without the filter, this mode grows by many orders of magnitude around each apastron.
TEST(ModalFilter, KeepsACoarseGridStableInsideTheLightRing)
{
  const OrbitProblem problem(
    settings_for({10, 0.5}, {15, 1}, {"Degree=6", "End time=900", "Tolerance=1e-3"}), 0);
  const Resolution resolution = problem.plan.resolution({15, 1}, 1);
  EXPECT_FALSE(
    ModalFilter(MeshTables(resolution.grid), problem.plan.extent, 15, 0.1).elements.empty());
  const ModeSolution solution = problem.solve({0, 1, {{15, 1}}})[0];
  for (const Sample &sample : solution.steady)
    EXPECT_LT(std::abs(sample.horizon), 1e-6);
  EXPECT_LT(solution.transient[quantity::fields], 1e-7);
}

TEST(Grid, NeverFolds)
{
  for (const OrbitalElements &elements : random_orbits(20, 0.95))
    {
      const OrbitExtent extent(GeodesicWorldline{elements});
      const MeshTables  mesh(make_grid(default_domain(extent), extent, {{10, 10}, 3}));
      for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
        for (const double x_p : {extent.x_min, extent.x_max})
          ASSERT_GT(1 / (mesh.geometry(node, x_p).inverse_jacobian * mesh.nodes[node].jacobian),
                    0.2);
    }
}
