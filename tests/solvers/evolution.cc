#include "../helpers.h"

#include <gsf/discretization/kernel.h>
#include <gsf/engine/solve.h>
#include <gsf/observables/ledger.h>
#include <gsf/physics/fields/field_equations.h>
#include <gsf/physics/orbits/open_geodesic.h>
#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/solver.h>

#include "discretization/resolvent.h"
#include "discretization/scaling/scaling_table.h"

using namespace gsf;
using namespace gsf::tests;

namespace
{
  const ScalingGrid to_horizon{8, {{0.4, 0.6}}, {0.4, 0.7}, 6},
    cut{6, {{0.5, 1}}, {0.25, 0.5, 0.8}, 8, 1.8, 0.45, 0.6},
    inside_horizon{7, {{0.3, 0.3}, {0.6, 0.7}}, {0.15, 0.4, 0.75}, 2, 1.5};

  Trajectory
  along(const Worldline &worldline, const Ramp ramp)
  {
    return [&worldline, ramp](const double tau) {
      return ParticleState{worldline.at_ingoing_time(tau), ramp(tau)};
    };
  }

  Sample
  present(Evolution &evolution, const Trajectory &trajectory)
  {
    Traces traces;
    evolution.read(trajectory, traces);
    return evolution.sample(traces, 0);
  }

  /// Take the steps from @p first up to @p last, of which number k ends at time(k).
  void
  take_steps(Evolution                        &evolution,
             const Trajectory                 &trajectory,
             const std::function<double(int)> &time,
             const int                         first,
             const int                         last,
             const bool                        is_implicit)
  {
    for (int k = first; k <= last; ++k)
      if (is_implicit)
        evolution.leap_to(time(k), time(k + 1), trajectory);
      else
        evolution.advance_to(time(k), trajectory);
  }

  template <Parity parity>
  void
  check_resolvent(const ScalingGrid &grid, const ScalingGrid::Motion &motion)
  {
    ScalingTable coefficients(grid, 4, parity);
    coefficients.move_particle(motion);
    Kernel<parity, ScalingTable> kernel(grid.layout(), coefficients);
    State                        u(kernel.state_size());
    std::mt19937                 generator(3);
    for (std::size_t i = 0; i < u.size(); ++i)
      for (Pack *variable : {&u[i].psi, &u[i].pi, &u[i].phi})
        for (unsigned int lane = 0; lane < pack_width; ++lane)
          if (variable == &u[i].psi || i + field_count(parity) < u.size())
            (*variable)[lane] = std::uniform_real_distribution(-1., 1.)(generator);

    Pack shift{};
    for (unsigned int k = 0; k < modes_per_pack; ++k)
      set_mode(shift, k, {0.3, -0.4 * k});
    const Forcing none;
    State         b(u.size());
    kernel.apply(
      {0.4, {}, &none}, u,
      [&](const std::size_t i, const Variables<Pack> &value, const Variables<Pack> &rate) {
        const ComplexFactor factor(shift);
        b[i] = {factor * value.psi - rate.psi, factor * value.pi - rate.pi,
                factor * value.phi - rate.phi};
      });
    Resolvent(grid.layout(), coefficients, parity, 0.4, shift).solve(b);
    for (std::size_t i = 0; i < u.size(); ++i)
      for (const Pack &error : {b[i].psi - u[i].psi, b[i].pi - u[i].pi, b[i].phi - u[i].phi})
        for (unsigned int lane = 0; lane < pack_width; ++lane)
          ASSERT_LT(std::abs(error[lane]), 1e-8) << motion.radius << " " << i;
  }
} // namespace

// The last two have edges that outrun light, at null infinity and inside the horizon.
TEST(Resolvent, InvertsTheKernel)
{
  for (const auto &[grid, motion] : {std::pair{to_horizon, ScalingGrid::Motion{9, -0.1}},
                                     {cut, {40, -0.5}},
                                     {cut, {40, 0.5}},
                                     {inside_horizon, {2.2, -0.4}}})
    {
      check_resolvent<Parity::even>(grid, motion);
      check_resolvent<Parity::odd>(grid, motion);
    }
}

TEST(Evolution, HasOrdersFourAndFiveWithUnequalSteps)
{
  const GeodesicWorldline orbit({9, 0.3});
  const Trajectory        trajectory = along(orbit, {60, 10});
  const Mode              mode{3, 2};
  const auto              solve = [&](const int n, const bool is_implicit) {
    const auto evolution = make_evolution(to_horizon, {&mode, 1}, 0);
    take_steps(
                   *evolution, trajectory,
                   [n](const int k) { return 100. * k / n + 3 * std::sin(2 * pi * k / n); }, 1, n, is_implicit);
    return present(*evolution, trajectory).at_particle;
  };
  const FieldState exact = solve(12000, false);
  EXPECT_NEAR(
    std::log2(difference(solve(1500, false), exact) / difference(solve(3000, false), exact)), 4,
    0.3);
  const double implicit_error = difference(solve(200, true), exact);
  EXPECT_NEAR(std::log2(difference(solve(100, true), exact) / implicit_error), 5, 0.4);
  EXPECT_LT(implicit_error, 1e-5);
}

// Implicit steps, then explicit ones, and then those after the particle has crossed the horizon.
TEST(Evolution, CarriesOnExactlyFromWhereItWasSaved)
{
  const OpenGeodesic      plunge(ConstantsOfMotion{0, 3});
  const Trajectory        trajectory = along(plunge, {-6, 1});
  const std::vector<Mode> modes{{2, 2}};
  const auto time = [](const int k) { return k < 100 ? -12 + 0.1 * k : -2 + 0.005 * (k - 100); };
  const std::array<int, 5> stages{0, 50, 100, 600, 1600};
  const auto               whole   = make_evolution(inside_horizon, modes, -12);
  auto                     resumed = make_evolution(inside_horizon, modes, -12);
  for (unsigned int k = 1; k < stages.size(); ++k)
    {
      for (Evolution *const evolution : {whole.get(), resumed.get()})
        take_steps(*evolution, trajectory, time, stages[k - 1] + 1, stages[k], k < 3);
      const std::string bytes = resumed->save();
      resumed                 = make_evolution(inside_horizon, modes, 0);
      resumed->load(bytes);
    }
  for (Evolution *const evolution : {whole.get(), resumed.get()})
    take_steps(*evolution, trajectory, time, 1601, 1700, false);
  Traces traces;
  whole->read(trajectory, traces);
  EXPECT_TRUE(std::isinf(traces.times[Traces::particle]));
  EXPECT_EQ(whole->save(), resumed->save());
  EXPECT_GT(std::abs(present(*resumed, trajectory).strain), 1e-4);
  EXPECT_THROW(make_evolution(to_horizon, modes, 0)->load(whole->save()), std::runtime_error);
  EXPECT_THROW(whole->advance_to(whole->time(), trajectory), std::logic_error);
}

// The fast infall of a high l is limited by a wave that is hardly damped.
TEST(Evolution, MeasuresAStepThatIsStableAndNearlyTheLongest)
{
  for (const auto &[grid, l, r, ur] : {std::tuple{to_horizon, 2, 6., 0.},
                                       {to_horizon, 5, 15., 0.2},
                                       {cut, 9, 200., -0.58},
                                       {cut, 20, 30., 0.58},
                                       {inside_horizon, 3, 2.5, -0.8}})
    {
      const std::vector<Mode> modes(modes_per_pack, {l, l});
      const double            momentum = 3,
                   energy   = std::sqrt(ur * ur + metric_f(r) * (1 + square(momentum / r)));
      const Trajectory held = [point = WorldlinePoint{r, ur, 0, energy, momentum}](double) {
        return ParticleState{point};
      };
      const double step = make_evolution(grid, modes, 0)->stable_step(held(0).point);
      for (const double factor : {1., 1.25})
        {
          const auto evolution = make_evolution(grid, modes, 0);
          take_steps(
            *evolution, held, [&](const int k) { return k * factor * step; }, 1, 1500, false);
          // What grows inside the horizon shows nowhere else.
          double size = std::abs(present(*evolution, held).strain);
          for (const ProfilePoint &point : evolution->profile(0))
            size += std::abs(point.retarded[h1]);
          EXPECT_EQ(size < 1e6, factor == 1) << l << " " << factor;
        }
    }
}

TEST(Planner, PricesAPassageByTheLogarithmOfItsReach)
{
  const auto cost = [](const std::string &impact_parameter) {
    const OrbitProblem problem(
      make_settings("test", {},
                    {"Speed at infinity=0.3", "Impact parameter=" + impact_parameter,
                     "Tolerance=1e-3", "Modes=2 2"}),
      0);
    return problem.tasks({{2, 2}}, 1)[0].cost;
  };
  EXPECT_LT(cost("9000"), 8 * cost("90"));
}

namespace
{
  /// Claims l = 101 alone, for nothing.
  class FreeSolver : public Solver
  {
  public:
    using Solver::Solver;

    bool
    competes(const int l) const override
    {
      return l == 101;
    }

    double
    cost(std::span<const Mode>, int) const override
    {
      return 0;
    }

    std::vector<ModeSolution>
    solve(const std::span<const Mode> modes, int) const override
    {
      ModeSolution solution;
      solution.mode  = modes[0];
      solution.alpha = planner.extent.r_min;
      return {solution};
    }

    SolveRecord
    preview(const Mode &) const override
    {
      return {};
    }
  };

  GSF_REGISTER_SOLVER(FreeSolver, "free");
} // namespace

TEST(Planner, GivesAMultipoleToTheCheapestSolverThatCompetes)
{
  const OrbitProblem problem(make_settings("test", {}, {"Radius=9", "Modes=1 1; 100 100; 101 101"}),
                             0, GridMap::automatic);
  EXPECT_EQ(problem.solver_name(1), "harmonic sum");
  EXPECT_EQ(problem.solver_name(100), "scaling evolution");
  EXPECT_EQ(problem.solver_name(101), "free");
  EXPECT_EQ(problem.solve({0, 1, {{101, 101}}})[0].alpha, 9);
}

TEST(Errors, DoNotForgetANaN)
{
  const double nan = std::numeric_limits<double>::quiet_NaN();
  FieldState   broken;
  broken.value.fill(1.);
  broken.value[h1] = nan;
  EXPECT_TRUE(std::isnan(difference(broken, FieldState())));
  EXPECT_TRUE(std::isnan(relative_difference(broken.value, FieldValues())));
  EXPECT_TRUE(std::isnan(lorenz_violation(2, 10, broken)));

  internal::Ledger ledger(Assessment(), 1e-3);
  ledger.enter("the first", 1, 1, {0, nan, 0}, {});
  ledger.enter("the second", 1, 1, {0, 1e-6, 0}, {});
  EXPECT_TRUE(std::isnan(ledger.assessment.results.relative_error));
}
