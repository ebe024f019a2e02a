#include "engine/refinement.h"

#include <gsf/compat/orbit_run.h>
#include <gsf/driver/progress.h>
#include <gsf/io/checkpoint/run_folder.h>

namespace gsf
{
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
                             refinement.assessor->measure(solution, task.level));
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
