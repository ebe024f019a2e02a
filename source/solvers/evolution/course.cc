#include "solvers/evolution/course.h"

namespace gsf
{
  namespace
  {
    void
    check_size(const Sample &sample, const Mode &mode, const double time, const double time_step)
    {
      // The true fields are of order Lambda at most.
      double size = std::norm(sample.horizon) + std::norm(sample.strain);
      for (const Complex &value : sample.at_particle.value)
        size += std::norm(value);
      if (!(size < 1e20))
        throw UnstableEvolution("The evolution of the mode l = " + std::to_string(mode.l) +
                                ", m = " + std::to_string(mode.m) +
                                " blew up at t = " + to_text(time, 4) + ", with a time step of " +
                                to_text(time_step, 3) + ". Try a smaller Time step.");
    }
  } // namespace

  std::vector<ModeSolution>
  run_course(Evolution                                     &evolution,
             const Course                                  &course,
             const std::span<const Mode>                    modes,
             const std::function<Recorder &(unsigned int)> &recorder)
  {
    const FlushDenormals      flush;
    std::vector<ModeSolution> solutions(modes.size());
    TraceSampler              sampler(modes, course.event);
    std::size_t               n_running = modes.size();
    for (std::size_t step = 0;; ++step)
      {
        const double now = evolution.time(), next = course.time(step + 1);
        // Each mode stops on its own, so its result does not depend on the others in the pack.
        const auto record = [&](const auto &sample_of) {
          for (unsigned int k = 0; k < modes.size(); ++k)
            {
              if (recorder(k).done())
                continue;
              const Sample &sample = sample_of(k);
              check_size(sample, solutions[k].mode = modes[k], now, next - now);
              recorder(k).record(sample);
              n_running -= recorder(k).done() ? 1 : 0;
              if (course.keeps_profile && course.profile_stride == 0 && recorder(k).done())
                solutions[k].profile = evolution.profile(k);
            }
        };

        if (step % course.steps_per_sample == 0)
          {
            Traces &traces = sampler.next_step();
            evolution.read(course.trajectory, traces);
            if (course.keeps_profile && course.profile_stride > 0 &&
                step % course.profile_stride == 0)
              for (unsigned int k = 0; k < modes.size(); ++k)
                if (!recorder(k).done())
                  solutions[k].profile = evolution.profile(k);
            if (!course.event)
              record([&](const unsigned int k) { return evolution.sample(traces, k); });
            while (course.event && n_running > 0)
              if (const auto samples = sampler.take())
                record([&](const unsigned int k) -> const Sample & { return (*samples)[k]; });
              else
                break;
            if (n_running == 0)
              return solutions;
          }

        report_progress(std::min(double(step) / course.expected_steps, 0.95));
        if (now >= course.explicit_times[0] && now < course.explicit_times[1])
          evolution.advance_to(next, course.trajectory);
        else
          evolution.leap_to(next, course.time(step + 2), course.trajectory);
      }
  }

  std::vector<ModeSolution>
  with_retries(const Attempt              &attempt,
               const std::span<const Mode> modes,
               const unsigned int          n_retries,
               const double                largest_transient,
               const unsigned int          n_shortenings)
  {
    if (n_shortenings == n_retries)
      return attempt(modes, n_shortenings);

    const auto alone = [&](const std::size_t k, const bool with_shorter_step) {
      return with_retries(attempt, modes.subspan(k, 1), n_retries, largest_transient,
                          n_shortenings + (with_shorter_step ? 1 : 0))[0];
    };

    std::vector<ModeSolution> solutions;
    try
      {
        solutions = attempt(modes, n_shortenings);
      }
    catch (const UnstableEvolution &)
      {
        // In a pack, each mode has yet to show whether it blows up.
        for (std::size_t k = 0; k < modes.size(); ++k)
          solutions.push_back(alone(k, modes.size() == 1));
        return solutions;
      }
    for (std::size_t k = 0; k < solutions.size(); ++k)
      if (solutions[k].transient[quantity::fields] > largest_transient)
        solutions[k] = alone(k, true);
    return solutions;
  }
} // namespace gsf
