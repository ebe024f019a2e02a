#pragma once

#include <gsf/solvers/settling.h>
#include <gsf/solvers/source.h>

namespace gsf
{
  /// The fields grew without bound.
  class UnstableEvolution : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Evolve one pack from zero data until each of its modes has settled.
  std::vector<ModeSolution>
  evolve(const PackSetup &setup, const SettlingTest &test);
} // namespace gsf
