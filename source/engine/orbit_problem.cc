#include <gsf/engine/orbit_problem.h>
#include <gsf/solvers/frequency_domain.h>
#include <gsf/solvers/low_multipoles.h>
#include <gsf/solvers/time_domain.h>

#include <boost/format.hpp>

#include <algorithm>
#include <ctime>

namespace gsf
{
  namespace
  {
    std::unique_ptr<const Worldline>
    make_worldline(const Settings &settings)
    {
      try
        {
          auto worldline = WorldlineRegistry::create(settings.worldline, settings.orbits[0],
                                                     settings.worldline_options);
          if (!(worldline->period() > 0 && std::isfinite(worldline->period()) &&
                worldline->at(0).r > 2))
            throw InputError(
              "The worldline needs a finite period, and must stay outside the horizon.");
          return worldline;
        }
      catch (const InputError &error)
        {
          const double e = settings.orbits[0].e;
          throw settings.error({settings.worldline != "geodesic" ? "Orbit/Worldline"
                                : e < 0 || e > 0.95              ? "Orbit/Eccentricity"
                                                                 : "Orbit/Semi-latus rectum",
                                "Orbit/Radius", "Orbit/List"},
                               error.what());
        }
    }

    double
    thread_seconds()
    {
      timespec now{};
      clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
      return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
    }
  } // namespace

  OrbitProblem::OrbitProblem(const Settings &all_settings, const int index, GridMap)
    : index(index)
    , settings(all_settings.for_orbit(index))
    , worldline(make_worldline(settings))
    , plan(settings, *worldline)
  {
  }

  void
  OrbitProblem::check_limits(const int l, const int level) const
  {
    plan.resolution({l, l}, level);
  }

  std::string
  OrbitProblem::describe_grids() const
  {
    std::string text;
    text += str(
      boost::format(
        "Grid: x from %.4g to %.4g %s, particle at xi = %.4g\n%5s %6s %9s %7s %10s %11s\n") %
      plan.domain.a % plan.domain.b %
      (plan.domain.has_layers ? "between hyperboloidal layers" : "with Sommerfeld conditions") %
      plan.domain.particle % "l" % "modes" % "elements" % "degree" % "time step" % "run length");

    for (int l = 0; l <= plan.first_l_max; ++l)
      if (const std::vector<Mode> modes = plan.modes(l); !modes.empty())
        {
          const Resolution r = plan.resolution(modes[0], 1);
          text += str(boost::format("%5d %6d ") % l % modes.size());
          text += l < 2 ? "   by series, in the frequency domain"
                        : str(boost::format("%9d %7d") % r.grid.n_elements() % r.grid.degree);
          if (l >= 2 && !settings.frequency_domain)
            text +=
              str(boost::format(" %10.3g %11.0f") % r.time_step() % plan.expected_end_time(l, r));
          text += "\n";
        }
    return text;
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
        *worldline, worldline->is_circular() ? 1 : settings.n_phases * phase_stride());
    });
    return *built_observer;
  }

  std::vector<Task>
  OrbitProblem::tasks(const std::vector<Mode> &modes, const int level) const
  {
    std::vector<Task> list;
    for (const Parity parity : {Parity::even, Parity::odd})
      for (const Mode &mode : modes)
        if (mode.parity() == parity)
          {
            if (list.empty() || list.back().modes.size() == modes_per_pack ||
                list.back().modes[0].parity() != parity ||
                Plan::leader(list.back().modes[0]) != Plan::leader(mode))
              list.push_back({index, level, {}});
            list.back().modes.push_back(mode);
          }

    for (Task &task : list)
      task.cost =
        plan.cost(task.modes[0], task.modes.size(), plan.resolution(task.modes[0], level));
    return list;
  }

  std::vector<ModeSolution>
  OrbitProblem::evolve_pack(const Task       &task,
                            const Resolution &resolution,
                            const MeshTables &mesh) const
  {
    const SettlingTest test = [&](const Mode &mode, const SteadyState &latest,
                                  const SteadyState &earlier) {
      Verdict      verdict{observer().compare(mode, latest, earlier), 0};
      const Errors allowed = plan.allowance(
        mode, task.level, settings.modes.empty() ? FluxValues() : observer().fluxes(mode, latest));
      for (unsigned int q = 0; q < quantity::count; ++q)
        verdict.excess = std::max(verdict.excess, verdict.errors[q] / allowed[q]);
      return verdict;
    };

    // The automatic step rests on an estimate of the spectrum, and gets two more tries.
    const bool step_is_users = settings.time_step && task.level == 1;
    return evolve_with_retries(
      {task.modes, *worldline, observer().punctures, resolution, mesh}, test, step_is_users ? 0 : 2,
      plan.manual ? std::numeric_limits<double>::infinity() : std::max(1e-3, plan.accuracy));
  }

  std::vector<ModeSolution>
  OrbitProblem::solve(const Task &task) const
  {
    const double     start      = thread_seconds();
    const Resolution resolution = plan.resolution(task.modes[0], task.level);
    const MeshTables mesh(resolution.grid);

    std::vector<ModeSolution> solutions;
    if (task.modes[0].l < 2)
      solutions = {
        solve_low_multipole(task.modes[0], *worldline, resolution, mesh, settings.monopole)};
    else if (settings.frequency_domain)
      solutions = solve_directly({task.modes, *worldline, observer().punctures, resolution, mesh});
    else
      solutions = evolve_pack(task, resolution, mesh);

    const double seconds = thread_seconds() - start;
    for (ModeSolution &solution : solutions)
      {
        solution.record.cpu_seconds = seconds / double(solutions.size());
        // Level 0 is only ever compared with.
        if (task.level == 0)
          {
            solution.history.clear();
            solution.profile.clear();
          }
      }
    return solutions;
  }
} // namespace gsf
