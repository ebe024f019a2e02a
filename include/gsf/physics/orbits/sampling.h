#pragma once

#include <gsf/physics/orbits/worldline.h>

#include <map>
#include <mutex>
#include <vector>

namespace gsf
{
  class Antiderivative;

  /// The times at which one period of an orbit is sampled. All threads may share it.
  class Sampling
  {
  public:
    enum Kind
    {
      equal_times,
      /// Steps of t in proportion to r. Their number grows like (1 - e)^(-1/2), not (1 - e)^(-3/2).
      anomaly
    };

    struct Table
    {
      std::vector<double>         times;
      std::vector<WorldlinePoint> points;

      /// Each sample's share of a mean over t.
      std::vector<double> weights;
    };

    /// A circular orbit has equal times in any case.
    Sampling(const Worldline &worldline, Kind kind);

    /// t when @p fraction of a period's samples have passed. It may exceed 1.
    double
    time(double fraction) const;

    /// The inverse of time().
    double
    fraction(double t) const;

    /// The period, if all steps were as short as those at periastron.
    double
    length() const;

    /// @p n samples.
    const Table &
    table(unsigned int n) const;

    /// As Worldline::resolving_sample_count().
    unsigned int
    resolving_count(double accuracy) const;

    const Worldline &worldline;
    const Kind       kind;

  private:
    /// The integral of r_min / r over t, within half a period of periastron.
    std::shared_ptr<const Antiderivative> clock;
    mutable std::mutex                    mutex;
    mutable std::map<unsigned int, Table> tables;
  };
} // namespace gsf
