#include "solvers/evolution/stability.h"

namespace gsf
{
  const Sample &
  checked(const Sample &sample, const Mode &mode, const double time, const double time_step)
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
    return sample;
  }

  std::size_t
  shortened(std::size_t n_steps, const unsigned int n_shortenings)
  {
    for (unsigned int k = 0; k < n_shortenings; ++k)
      n_steps += (n_steps + 1) / 2;
    return n_steps;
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
