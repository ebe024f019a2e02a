#pragma once

#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/sources/source.h>

namespace gsf
{
  /// Turns the nodal values of a pack into the records of its modes, for either solver.
  struct Readout
  {
    /// @p particle holds u, u_t and u_x at the particle, where the metric function is @p f.
    Sample
    sample(unsigned int mode, std::span<const Variables<Pack>> particle, double f) const;

    /// Null infinity is left out: the monopole's hbar grows like r.
    std::vector<ProfilePoint>
    profile(unsigned int mode, double x_p) const;

    /// A solution that holds the facts about the grid and nothing else yet.
    ModeSolution
    blank_solution(unsigned int mode) const;

    const PackSetup &setup;
    const Source    &source;
    const State     &state;
  };
} // namespace gsf
