#include <gsf/physics/orbits/sampling.h>

#include "physics/orbits/clock.h"

namespace gsf
{
  namespace
  {
    /// The same path, with the clock's variable in the place of t.
    class InAnomaly : public Worldline
    {
    public:
      explicit InAnomaly(const Clock &clock)
        : clock(clock)
      {
      }

      WorldlinePoint
      at(const double s) const override
      {
        return clock.at(s).point;
      }

      double
      period() const override
      {
        return clock.length();
      }

    private:
      const Clock &clock;
    };
  } // namespace

  Sampling::Sampling(const Worldline &worldline, const Kind kind)
    : worldline(worldline)
    , kind(kind == anomaly && !worldline.is_circular() ? anomaly : equal_times)
  {
    if (this->kind == anomaly)
      clock =
        std::make_shared<Clock>(Clock::periodic([&](const double t) { return worldline.at(t); }, 0,
                                                worldline.period(), worldline.at(0).r, 1));
  }

  double
  Sampling::length() const
  {
    return clock ? clock->length() : worldline.period();
  }

  double
  Sampling::time(const double fraction) const
  {
    const double turns = std::floor(fraction);
    return !clock || fraction == turns ? fraction * worldline.period()
                                       : clock->at(fraction * length()).time;
  }

  double
  Sampling::fraction(const double t) const
  {
    return (clock ? clock->reading_at_time(t) : t) / length();
  }

  const Sampling::Table &
  Sampling::table(const unsigned int n) const
  {
    const std::scoped_lock lock(mutex);
    Table                 &table = tables[n];
    for (unsigned int j = table.times.size(); j < n; ++j)
      {
        const double t = clock ? time(double(j) / n) : worldline.period() * j / n;
        table.times.push_back(t);
        table.points.push_back(worldline.at(t));
        table.weights.push_back(
          (clock ? clock->at(length() * j / n).rate * length() / worldline.period() : 1) / n);
      }
    return table;
  }

  unsigned int
  Sampling::resolving_count(const double accuracy) const
  {
    return clock ? InAnomaly(*clock).resolving_sample_count(accuracy)
                 : worldline.resolving_sample_count(accuracy);
  }
} // namespace gsf
