#pragma once

#include <gsf/engine/orbit_problem.h>
#include <gsf/observables/totals.h>

namespace gsf
{
  /// All that the sums need of one mode at one level. The run fails if a number is not finite.
  using Measurement = std::vector<double>;

  /// The measured modes of one orbit, and the level of each l.
  struct MeasuredModes
  {
    std::map<std::pair<Mode, int>, Measurement> measurements;

    /// Each mode of an l has been measured at this level, and at the one below.
    std::vector<int> levels;

    const Measurement &
    at(const Mode &mode, const int level) const
    {
      return measurements.at({mode, level});
    }
  };

  /// Turns the modes of one kind of orbit into results. It has no state, and any thread may use it.
  class Assessor
  {
  public:
    virtual ~Assessor() = default;

    /// On the rank that has solved the mode. The costly work belongs here.
    virtual Measurement
    measure(const ModeSolution &solution, int level) const = 0;

    /// Whether a stored solution can stand in for a new one.
    virtual bool
    accepts(const ModeSolution &) const
    {
      return true;
    }

    /// The sums and their errors, with one multipole_excess for each l.
    virtual Assessment
    assess(const MeasuredModes &modes) const = 0;

    /// Put the best assessment's results into the form that is reported. Returns a sentence if an
    /// independent check shows that they are wrong.
    virtual std::string
    conclude(const MeasuredModes &modes, Results &results) const = 0;

    /// What one mode adds to the reported results.
    virtual Contribution
    contribution(const MeasuredModes &modes, const Mode &mode) const = 0;
  };

  /// The one that suits the problem's orbit. The problem must outlive it.
  std::unique_ptr<const Assessor>
  make_assessor(const OrbitProblem &problem);

  /// Assessor::measure(), which throws unless all is finite.
  Measurement
  measure_finite(const Assessor &assessor, const ModeSolution &solution, int level);
} // namespace gsf
