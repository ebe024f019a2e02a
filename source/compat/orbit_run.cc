#include "engine/refinement.h"

#include <gsf/compat/orbit_run.h>
#include <gsf/driver/progress.h>
#include <gsf/io/checkpoint/run_folder.h>

#include <algorithm>

namespace gsf
{
  std::string
  describe_plan(const OrbitProblem &problem, const int n_workers, const bool detailed)
  {
    const Plan       &plan     = problem.plan;
    const auto       &values   = problem.settings.values;
    const auto        elements = problem.worldline->elements();
    const std::string orbit =
      problem.settings.worldline == "geodesic" && !problem.worldline->is_periodic()
        ? (problem.worldline->plunges() ? "Plunge " : "Scattering orbit ") +
            problem.settings.specification().text()
      : !elements        ? "Worldline '" + problem.settings.worldline + "'"
      : elements->e == 0 ? "Circular orbit r0 = " + to_text(elements->p)
                         : "Orbit p = " + to_text(elements->p) + ", e = " + to_text(elements->e);
    std::string text = orbit + ": " + values.at("Method/Source") + ", " +
                       values.at("Method/Solver") + ", tolerance " + values.at("Method/Tolerance") +
                       "\n";
    if (detailed)
      text += problem.describe_grids();

    std::vector<Task> tasks;
    std::size_t       n_modes = 0;
    for (int l = 0; l <= plan.first_l_max; ++l)
      if (const std::vector<Mode> modes = plan.modes(l); !modes.empty())
        {
          n_modes += modes.size();
          for (const int level : {0, 1})
            std::ranges::copy(problem.tasks(modes, level), std::back_inserter(tasks));
        }

    if (elements && elements->e > 0 && elements->e < 1 && elements->p - 6 - 2 * elements->e < 0.1)
      text += "This orbit is close to the separatrix: its radial period is " +
              to_text(problem.worldline->period(), 4) + " M, and the cost grows with it.\n";
    return text + std::to_string(n_modes) + (n_modes == 1 ? " mode" : " modes") +
           " up to l = " + std::to_string(plan.first_l_max) +
           ", each at two resolutions. Expected time: about " +
           duration_text(expected_seconds(tasks, n_workers)) + " on " + std::to_string(n_workers) +
           (n_workers == 1 ? " thread" : " threads") + ", more if it needs refining.\n";
  }

  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler)
  {
    Refinement refinement({std::shared_ptr<void>(), &problem},
                          std::make_shared<CheckpointFolder>(problem), scheduler.n_threads());
    for (auto tasks = refinement.next_tasks(); !tasks.empty(); tasks = refinement.next_tasks())
      {
        Progress progress(refinement.stage(), expected_seconds(tasks, scheduler.n_workers()));
        scheduler.run(
          tasks,
          [&](const Task &task, const std::vector<ModeSolution> &solutions) {
            for (const ModeSolution &solution : solutions)
              refinement.add(task.level, solution,
                             measure_finite(*refinement.assessor, solution, task.level));
          },
          [&](const double fraction) { progress.update(fraction); });
      }
    const Solution solution = refinement.conclude();
    write_results(solution, [&](const OrbitProblem &, const std::vector<ModeSolution> &profiles) {
      scheduler.share(problem.index, profiles);
    });
    if (!solution.failed_check.empty())
      throw std::runtime_error(solution.failed_check);
    return solution.results;
  }
} // namespace gsf
