#pragma once

#include <gsf/solvers/evolution/time_domain.h>

namespace gsf
{
  /// The sample itself. Throws UnstableEvolution if it is far too large.
  const Sample &
  checked(const Sample &sample, const Mode &mode, double time, double time_step);

  /// Evolves some modes of a pack, with its step shortened so many times.
  using Attempt = std::function<std::vector<ModeSolution>(std::span<const Mode>, unsigned int)>;

  /// The number of steps that replace @p n_steps after @p n_shortenings.
  std::size_t
  shortened(std::size_t n_steps, unsigned int n_shortenings);

  /// What evolve_with_retries() does, for any grid.
  std::vector<ModeSolution>
  with_retries(const Attempt        &attempt,
               std::span<const Mode> modes,
               unsigned int          n_retries,
               double                largest_transient,
               unsigned int          n_shortenings = 0);

  /// An automatic step rests on an estimate of the spectrum, and gets this many more tries.
  inline constexpr unsigned int automatic_retries = 2;

  /// A stable mode's fields settle to far less than this, even at the loosest tolerance.
  inline constexpr double restless_transient = 1e-3;
} // namespace gsf
