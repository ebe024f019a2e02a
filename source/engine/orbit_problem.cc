#include <gsf/base/larger.h>
#include <gsf/engine/orbit_problem.h>

#include "solvers/planning/passage_plan.h"
#include <gsf/solvers/solver.h>

#include <boost/format.hpp>

#include <algorithm>
#include <ctime>

namespace gsf
{
  namespace
  {
    /// Where the particle of an open orbit is when the evolution of a mode starts.
    std::string
    describe_start(const Planner &plan, const Mode &mode)
    {
      if (plan.worldline.is_periodic())
        return "";
      const Passage passage(plan.worldline);
      const double  begin = PassagePlan(plan, passage, field_times(plan, passage), mode, 1).begin;
      return " from r = " + to_text(std::round(plan.worldline.at_ingoing_time(begin).r), 8);
    }

    double
    thread_seconds()
    {
      timespec now{};
      clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
      return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
    }
  } // namespace

  OrbitProblem::OrbitProblem(const Settings &all_settings, const int index, const GridMap map)
    : index(index)
    , settings(all_settings.for_orbit(index))
    , worldline(settings.make_worldline())
    , plan(settings, *worldline, map, std::bind_front(&OrbitProblem::judge_settling, this))
  {

    // The grids of the lowest l reach farthest, and those of the highest are finest.
    for (int l = 0; l <= plan.first_l_max; ++l)
      if (plan.manual || !settings.modes.empty() || l == 2 || l == plan.first_l_max)
        for (const int level : {1, 0})
          check_limits(l, level);
  }

  Verdict
  OrbitProblem::judge_settling(const Mode        &mode,
                               const int          level,
                               const SteadyState &latest,
                               const SteadyState &earlier) const
  {
    Verdict      verdict{observer().compare(mode, latest, earlier), 0};
    const Errors allowed = plan.allowance(
      mode, level, settings.modes.empty() ? FluxValues() : observer().fluxes(mode, latest));
    for (unsigned int q = 0; q < quantity::count; ++q)
      verdict.excess = larger(verdict.excess, verdict.errors[q] / allowed[q]);
    return verdict;
  }

  void
  OrbitProblem::check_limits(const int l, const int level) const
  {
    if (const std::vector<Mode> modes = plan.modes(l); !modes.empty())
      plan.solver_for(l).cost({modes.data(), 1}, level);
  }

  std::string
  OrbitProblem::describe_grids() const
  {
    const Domain &domain = plan.domain;
    std::string   text =
      plan.map == GridMap::scaling
          ? "Grid: scaling with the particle's radius, out to null infinity\n"
          : str(boost::format("Grid: x from %.4g to %.4g %s, particle at xi = %.4g\n") % domain.a %
                domain.b %
                (domain.has_layers ? "between hyperboloidal layers" : "with Sommerfeld conditions") %
                domain.particle);
    text += "    l  modes  elements  degree  time step  run length  solver\n";
    for (int l = 0; l <= plan.first_l_max; ++l)
      if (const std::vector<Mode> modes = plan.modes(l); !modes.empty())
        {
          const SolveRecord r    = plan.solver_for(l).preview(modes[0]);
          const auto        cell = [](const double value, const int digits) {
            return value > 0 ? to_text(value, digits) : "-";
          };
          text += str(boost::format("%5d %6d %9s %7s %10s %11s  %s\n") % l % modes.size() %
                      cell(r.n_elements, 4) % cell(r.degree, 2) % cell(r.time_step, 3) %
                      cell(std::round(r.end_time), 10) %
                      (solver_name(l) + describe_start(plan, modes[0])));
        }
    return text;
  }

  PlaneMetric
  OrbitProblem::plane_metric(std::vector<ModeSolution> solutions) const
  {
    const double omega = worldline->is_circular() ? worldline->azimuthal_frequency() : 0;
    if (plan.map == GridMap::quadratic)
      return {plan.domain, std::move(solutions), omega};

    // All l have the same slice.
    const ScalingGrid        grid = choose_scaling_grid(scaling_request(plan, {2, 2}, 1));
    const double             r_p  = worldline->at(0).r;
    const PlaneMetric::Slice slice{[=](const double r) { return ScalingGrid::coordinate(r_p, r); },
                                   [=](const double r) { return grid.height(r_p, r); }};
    for (ModeSolution &solution : solutions)
      for (ProfilePoint &point : solution.profile)
        point.coordinate = slice.coordinate(point.radius);
    return {slice, std::move(solutions), omega};
  }

  unsigned int
  OrbitProblem::phase_stride() const
  {
    // The peaks and the errors are judged on at least 16 phases.
    return worldline->is_circular() ? 1 : (settings.n_phases + 15) / settings.n_phases;
  }

  const ModeObserver &
  OrbitProblem::observer() const
  {
    std::call_once(observer_is_built, [&] {
      built_observer = std::make_unique<ModeObserver>(
        *worldline, worldline->is_circular() ? 1 : settings.n_phases * phase_stride(),
        plan.sampling);
    });
    return *built_observer;
  }

  std::vector<Task>
  OrbitProblem::tasks(const std::vector<Mode> &modes, const int level) const
  {
    std::vector<Task> list;
    if (modes.empty())
      return list;
    const Solver &solver = plan.solver_for(modes[0].l);
    for (const Parity parity : {Parity::even, Parity::odd})
      for (const Mode &mode : modes)
        if (mode.parity() == parity)
          {
            if (list.empty() || list.back().modes.size() == solver.pack_size() ||
                list.back().modes[0].parity() != parity ||
                pack_leader(list.back().modes[0]) != pack_leader(mode))
              list.push_back({index, level, {}});
            list.back().modes.push_back(mode);
          }

    // Planning and settling add to the steps, and each mode is measured and written.
    constexpr double overhead = 1.25, seconds_per_mode = 5e-4;
    for (Task &task : list)
      task.cost =
        overhead * solver.cost(task.modes, level) + seconds_per_mode * double(task.modes.size());
    return list;
  }

  std::vector<ModeSolution>
  OrbitProblem::solve(const Task &task) const
  {

    const double              start = thread_seconds();
    std::vector<ModeSolution> solutions =
      plan.solver_for(task.modes[0].l).solve(task.modes, task.level);
    const double seconds = thread_seconds() - start;
    for (ModeSolution &solution : solutions)
      solution.record.cpu_seconds = seconds / double(solutions.size());
    return solutions;
  }
} // namespace gsf
