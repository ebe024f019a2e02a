#pragma once

#include <gsf/physics/orbits/worldline.h>

#include "base/chebyshev_table.h"

namespace gsf
{
  /// Worldline::at_ingoing_time() as a table, which is good to rounding and costs far less.
  class PathTable
  {
  public:
    /// Between two ingoing times.
    PathTable(const Worldline &worldline, const double begin, const double end)
      : table(
          [&](const double tau) {
            const WorldlinePoint p = worldline.at_ingoing_time(tau);
            return std::array{p.r, p.ur, p.phi, p.energy, p.angular_momentum};
          },
          {begin, end})
    {
    }

    /// For all times, of a periodic orbit. Small times keep the most digits, so it is centred on 0.
    explicit PathTable(const Worldline &worldline)
      : PathTable(worldline, -worldline.period() / 2, worldline.period() / 2)
    {
      period          = worldline.period();
      azimuth_advance = worldline.at(period).phi;
    }

    WorldlinePoint
    operator()(const double tau) const
    {
      const double turns = period > 0 ? std::round(tau / period) : 0;
      if (period == 0 && tau > table.edges.back())
        throw std::runtime_error("An evolution has run past the end of its worldline.");
      const auto [r, ur, phi, energy, angular_momentum] = table(tau - turns * period);
      return {r, ur, phi + turns * azimuth_advance, energy, angular_momentum};
    }

  private:
    ChebyshevTable<5> table;
    double            period = 0, azimuth_advance = 0;
  };
} // namespace gsf
