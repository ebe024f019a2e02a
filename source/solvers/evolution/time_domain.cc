#include <gsf/solvers/evolution/time_domain.h>

#include "solvers/evolution/course.h"

namespace gsf
{
  std::vector<ModeSolution>
  evolve(const PackSetup &setup, const SettlingTest &test)
  {
    const Resolution            &r         = setup.resolution;
    const Worldline             &worldline = setup.worldline;
    std::vector<SettlingMonitor> monitors;
    monitors.reserve(setup.modes.size());
    for (const Mode &mode : setup.modes)
      monitors.emplace_back(mode, worldline, r, test);

    const Course course{
      .trajectory =
        [&](const double t) {
          return ParticleState{worldline.at(t), r.ramp(t)};
        },
      .time = [dt = r.time_step()](const std::size_t step) { return double(step) * dt; },
      .steps_per_sample = r.steps_per_sample,
      .keeps_profile    = r.keeps_profile,
      .profile_stride   = worldline.is_circular() ? 0 : r.n_samples * r.steps_per_sample,
      .expected_steps =
        Schedule(r).expected_length(setup.modes[0].l, r.accuracy, worldline.period()) /
        r.time_step()};
    std::vector<ModeSolution> solutions =
      run_course(*make_evolution(setup), course, setup.modes,
                 [&](const unsigned int k) -> Recorder & { return monitors[k]; });
    for (unsigned int k = 0; k < monitors.size(); ++k)
      {
        solutions[k].retarded_time_offset = -r.grid.domain.last();
        solutions[k].record               = {double(r.grid.degree), double(r.grid.n_elements())};
        monitors[k].conclude(solutions[k]);
      }
    return solutions;
  }

  std::vector<ModeSolution>
  evolve_with_retries(const PackSetup    &setup,
                      const SettlingTest &test,
                      const unsigned int  n_retries,
                      const double        largest_transient)
  {
    return with_retries(
      [&](const std::span<const Mode> modes, const unsigned int n_shortenings) {
        Resolution resolution       = setup.resolution;
        resolution.steps_per_sample = std::size_t(
          std::ceil(double(resolution.steps_per_sample) / std::pow(shortening, n_shortenings)));
        return evolve({modes, setup.worldline, setup.punctures, resolution, setup.mesh}, test);
      },
      setup.modes, n_retries, largest_transient);
  }
} // namespace gsf
