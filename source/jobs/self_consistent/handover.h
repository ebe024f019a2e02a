#pragma once

#include <gsf/inspiral/strain.h>

#include "jobs/self_consistent/start.h"

// How a table's inspiral goes on as a self-consistent one.
namespace gsf::self_consistent
{
  /// The path of the @p inspiral in the hole's frame, with tau = 0 at its time @p t.
  Approach
  approach_along(const Inspiral &inspiral, double t);

  /// The waves of a table's inspiral, which fade into those of its ending. It has the modes that
  /// both have.
  class JoinedWaves : public WaveSource
  {
  public:
    /// The ending's time 0 is the inspiral's time @p join.
    JoinedWaves(std::shared_ptr<const WaveSource> inspiral,
                std::shared_ptr<const WaveSource> ending,
                double                            join);

    double
    duration() const override;
    std::vector<Mode>
    modes() const override;
    std::vector<Complex>
    sum(const Weights &weights, const std::vector<double> &times, double mismatch) const override;
    double
    few_orbits(double time) const override;

    /// The largest difference of the two H_22 while one fades into the other, over their size.
    double
    jump() const;

  private:
    const std::shared_ptr<const WaveSource> inspiral, ending;
    const double                            join, overlap;
  };
} // namespace gsf::self_consistent
