// The measurements from which the solvers' constants are fitted.
#include <gsf/engine/orbit_problem.h>
#include <gsf/io/input/parameters.h>
#include <gsf/solvers/evolution/time_domain.h>

#include "benchmark.h"
#include "solvers/evolution/scaling_evolution.h"
#include "solvers/planning/scaling_plan.h"

#include <cstdio>

namespace gsf::benchmark
{
  namespace
  {
    /// A sample of the multipoles, each half as high again as the last.
    std::vector<int>
    some_multipoles(const Plan &plan)
    {
      std::vector<int> list;
      for (int l = 2; l < plan.first_l_max; l += (l + 1) / 3)
        list.push_back(l);
      list.push_back(plan.first_l_max);
      std::erase_if(list, [&](const int l) { return plan.modes(l).empty(); });
      return list;
    }

    class Counter : public Recorder
    {
    public:
      void
      record(const Sample &) override
      {
        --remaining;
      }

      bool
      done() const override
      {
        return remaining == 0;
      }

      unsigned int remaining = 8;
    };

    /// Whether an abrupt start stays bounded for 2000 steps, on a circle through @p point.
    bool
    is_stable(const ScalingGrid    &grid,
              const Mode           &mode,
              const WorldlinePoint &point,
              const double          step)
    {
      const Clock clock([&](double) { return point; }, 0, 1e4 * step, point.r, 0);
      const auto  event = [&](const std::size_t j) {
        const double never = -std::numeric_limits<double>::infinity();
        return SampleEvent{250 * step * double(j + 1) - ingoing_time(0, point.r), never, never, 0};
      };
      Counter         counter;
      Recorder *const recorder = &counter;
      try
        {
          evolve_on_scaling_grid(
            {grid, clock, step, [](const Clock::Reading &) { return 1.; }, event}, {&mode, 1},
            {&recorder, 1});
          return true;
        }
      catch (const UnstableEvolution &)
        {
          return false;
        }
    }
  } // namespace

  void
  check_steps(const std::vector<std::string> &keys)
  {
    const OrbitProblem problem(make_settings("gsf_benchmark", {}, keys), 0, GridMap::scaling);
    std::printf(
      "    l    m  longest stable step over the planned one, at periastron and at apastron\n");
    for (const int l : some_multipoles(problem.plan))
      for (const Mode mode : {Mode{l, l}, Mode{l, l % 2}})
        {
          const ScalingGrid grid =
            choose_scaling_grid(scaling_request(*problem.plan.goal, mode, 1));
          std::printf("%5d %4d", l, mode.m);
          for (WorldlinePoint point :
               problem.worldline->sample(problem.worldline->is_circular() ? 1 : 2))
            {
              point.ur                 = 0;
              const auto [power, step] = choose_steps(grid, pack_leader(mode), {&point, 1});
              double stable = 0.5, unstable = 2;
              while (unstable > 1.03 * stable)
                {
                  const double factor = std::sqrt(stable * unstable);
                  (is_stable(grid, mode, point,
                             factor * step * std::pow(point.r / grid.reference_radius, power))
                     ? stable
                     : unstable)      = factor;
                }
              std::printf(" %6.2f", stable);
            }
          std::printf("\n");
        }
  }

  void
  check_plan(const std::vector<std::string> &keys)
  {
    const OrbitProblem problem(make_settings("gsf_benchmark", {}, keys), 0, GridMap::automatic);
    const Errors      &sizes = problem.plan.goal->sizes;
    std::printf("%s\nThe top pack of each l at level 1. Its changes from level 0 are over the "
                "typical size and the tolerance.\n"
                "    l  time step  run length  CPU s   model    force  infinity   horizon\n",
                problem.describe_grids().c_str());
    for (const int l : some_multipoles(problem.plan))
      {
        const Task fine      = problem.tasks(problem.plan.modes(l), 1)[0];
        const auto solutions = problem.solve(fine), coarse = problem.solve({0, 0, fine.modes});
        Errors     changes{};
        for (std::size_t k = 0; k < solutions.size(); ++k)
          {
            Contribution change = problem.observer().observe(fine.modes[k], solutions[k].steady);
            change.add(-1, problem.observer().observe(fine.modes[k], coarse[k].steady));
            for (unsigned int a = 0; a < 3; ++a)
              for (const double value : change.force[a])
                changes[0] = std::max(changes[0], std::abs(value) / sizes[a]);
            for (const unsigned int q : {quantity::energy_infinity, quantity::energy_horizon})
              changes[q] += std::abs(change.flux[q - quantity::energy_infinity]) / sizes[q];
          }
        const SolveRecord &record = solutions[0].record;
        const double       unit   = problem.plan.accuracy;
        std::printf("%5d %10.3g %11.0f %6.3f %7.3f %8.0e %9.0e %9.0e\n", l, record.time_step,
                    record.end_time, record.cpu_seconds * double(solutions.size()), fine.cost,
                    changes[0] / unit, changes[quantity::energy_infinity] / unit,
                    changes[quantity::energy_horizon] / unit);
      }
  }
} // namespace gsf::benchmark
