#pragma once

#include "base/byte_stream.h"

#include <gsf/engine/solve.h>
#include <gsf/observables/totals.h>

namespace gsf
{
  /// The level of each l. Each of its modes has been measured at that level, and at the one below.
  using Levels = std::vector<int>;

  /// Turns the modes of one orbit into results.
  class Assessor
  {
  public:
    virtual ~Assessor() = default;

    /// All that the sums need of one mode, as bytes that can travel to another rank. The costly
    /// work belongs here, and any thread may call it. Throws unless every number is finite.
    virtual std::string
    measure(const ModeSolution &solution, int level) const = 0;

    /// Keep what measure() has returned. One thread at a time may call it.
    virtual void
    add(const Mode &mode, int level, const std::string &bytes) = 0;

    /// Whether a stored solution can stand in for a new one.
    virtual bool
    accepts(const ModeSolution &) const
    {
      return true;
    }

    /// The sums and their errors, with one multipole_excess for each l.
    virtual Assessment
    assess(const Levels &levels) const = 0;

    /// Put the best assessment's results into the form that is reported, and run the checks.
    virtual void
    conclude(const Levels &levels, Solution &solution) const = 0;

    /// What one mode adds to the reported results.
    virtual Contribution
    contribution(const Mode &mode, int level) const = 0;
  };

  /// An Assessor of Measurements. Their transfer(stream) names each member once.
  template <typename Measurement>
  class AssessorOf : public Assessor
  {
  public:
    virtual Measurement
    observe(const ModeSolution &solution, int level) const = 0;

    std::string
    measure(const ModeSolution &solution, const int level) const override
    {
      throw_if_interrupted();
      ByteWriter writer;
      observe(solution, level).transfer(writer);
      for (ByteReader reader{writer.bytes}; !reader.bytes.empty();)
        if (!std::isfinite(reader.next()))
          throw std::runtime_error("The solution of the mode " + solution.mode.name() +
                                   " is not finite.");
      return std::move(writer.bytes);
    }

    void
    add(const Mode &mode, const int level, const std::string &bytes) override
    {
      ByteReader reader{bytes};
      measurements[{mode, level}].transfer(reader);
    }

    const Measurement &
    at(const Mode &mode, const int level) const
    {
      return measurements.at({mode, level});
    }

    std::map<std::pair<Mode, int>, Measurement> measurements;
  };

  /// Each job registers its assessor for every orbit_kind() that it takes.
  using AssessorRegistry = Registry<Assessor, OrbitProblem>;

  /// The problem must outlive it.
  inline std::unique_ptr<Assessor>
  make_assessor(const OrbitProblem &problem)
  {
    return AssessorRegistry::create(orbit_kind(*problem.worldline), problem);
  }
} // namespace gsf
