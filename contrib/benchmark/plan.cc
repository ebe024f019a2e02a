// The measurements from which the plans' constants are fitted.
#include <gsf/engine/solve.h>
#include <gsf/io/input/parameters.h>

#include "benchmark.h"
#include "solvers/planning/fits.h"
#include "solvers/planning/step_plan.h"

#include <cstdio>

namespace gsf::benchmark
{
  namespace
  {
    /// Whether an abrupt start stays bounded for 3000 steps, with the particle held at @p point.
    bool
    is_stable(const ScalingGrid    &grid,
              const Mode           &mode,
              const WorldlinePoint &point,
              const double          step)
    {
      const Trajectory held      = [&](double) { return ParticleState{point}; };
      const auto       evolution = make_evolution(grid, {&mode, 1}, 0);
      for (int k = 1; k <= 3000; ++k)
        evolution->advance_to(k * step, held);
      Traces traces;
      evolution->read(held, traces);
      return std::abs(evolution->sample(traces, 0).at_particle.value[h1]) < 1e4;
    }

    void
    solve_and_report(const std::vector<std::string> &keys, const std::string &label)
    {
      const Solution        solution = solve(make_settings("gsf_benchmark", {}, keys));
      std::map<int, double> seconds;
      std::map<int, std::pair<int, SolveRecord>> finest;
      double                                     total = 0, model = 0;
      for (const auto &[key, record] : solution.records)
        {
          seconds[key.first.l] += record.cpu_seconds;
          total += record.cpu_seconds;
          finest[key.first.l] = {key.second, record};
        }
      const OrbitProblem &problem = *solution.problem;
      for (int l = 0; l <= problem.plan.first_l_max; ++l)
        for (const int level : {0, 1})
          for (const Task &task : problem.tasks(problem.plan.modes(l), level))
            model += task.cost;
      std::printf("%s%.2f CPU s in the solvers, modelled as %.2f; error %.1e in %s; Lorenz "
                  "residual %.1e; l_max %d from %d\n",
                  label.c_str(), total, model, solution.results.relative_error,
                  solution.results.least_accurate.c_str(), solution.results.gauge_violation,
                  seconds.rbegin()->first, problem.plan.first_l_max);
      if (!label.empty())
        return;
      std::printf("    l  level  degree  elements  time step  run length   CPU s\n");
      for (const auto &[l, entry] : finest)
        std::printf("%5d %6d %7.0f %9.0f %10.3g %11.0f %7.3f\n", l, entry.first,
                    entry.second.degree, entry.second.n_elements, entry.second.time_step,
                    entry.second.end_time, seconds[l]);
    }
  } // namespace

  void
  check_steps(const std::vector<std::string> &keys)
  {
    const OrbitProblem problem(make_settings("gsf_benchmark", {}, keys), 0, GridMap::scaling);
    std::printf(
      "    l    m  the longest stable step over Evolution::stable_step(), around the orbit\n");
    for (int l = 2; l <= problem.plan.first_l_max; l += (l + 1) / 2)
      {
        const Mode        mode{l, l};
        const ScalingGrid grid      = choose_scaling_grid(scaling_request(problem.plan, mode, 1));
        const auto        evolution = make_evolution(grid, std::vector(modes_per_pack, mode), 0);
        std::printf("%5d %4d", l, mode.m);
        for (const WorldlinePoint &point :
             problem.plan.sampling->table(problem.worldline->is_circular() ? 1 : 4).points)
          {
            const double step   = evolution->stable_step(point);
            double       stable = 0.7, unstable = 1.4;
            while (unstable > 1.015 * stable)
              {
                const double factor = std::sqrt(stable * unstable);
                (is_stable(grid, mode, point, factor * step) ? stable : unstable) = factor;
              }
            std::printf(" %6.2f", stable);
          }
        std::printf("\n");
      }
  }

  void
  check_fits(const std::vector<std::string> &arguments)
  {
    std::vector<std::string> keys, values;
    std::string              scanned;
    for (const std::string &argument : arguments)
      if (const auto parts = split(argument, "=,");
          parts.size() < 2 || !fit::all.contains(parts[0]))
        keys.push_back(argument);
      else if (parts.size() == 2)
        *fit::all[parts[0]] = parse_number(parts[1]);
      else
        {
          scanned = parts[0];
          values.assign(parts.begin() + 1, parts.end());
        }
    if (values.empty())
      solve_and_report(keys, "");
    for (const std::string &value : values)
      {
        *fit::all[scanned] = parse_number(value);
        solve_and_report(keys, value + ": ");
      }
  }
} // namespace gsf::benchmark
