#include "jobs/self_consistent/handover.h"

#include <gsf/discretization/scaling/scaling_grid.h>

#include "inspiral/osculating.h"
#include "jobs/self_consistent/rows.h"
#include "physics/fields/hole_frame.h"

#include <algorithm>
#include <cmath>

namespace gsf::self_consistent
{
  namespace
  {
    /// The table's Lorenz gauge has the centre of mass at the origin. The radius from the hole is
    /// larger by about q (r - 0.9), which gives circular orbits their frequency to 1% of its shift.
    /// What is left of the gauge's change sets off epicycles of order q.
    WorldlinePoint
    in_hole_frame(const WorldlinePoint &point, const double q)
    {
      const double r = point.r + q * (point.r - 0.9), f = metric_f(r);
      const double velocity = (1 + q) * point.ur / point.ut(),
                   omega    = point.angular_velocity() - q * distant_rates(point).angle;
      const double ut       = 1 / std::sqrt(f - square(velocity) / f - square(r * omega));
      return {r, ut * velocity, 0, f * ut, ut * r * r * omega};
    }
  } // namespace

  Approach
  approach_along(const Inspiral &inspiral, const double t)
  {
    const double q  = inspiral.options.mass_ratio.value_or(0);
    const auto   of = [&](const InspiralPoint &at) {
      return in_hole_frame(OsculatingOrbit(at.p, std::polar(at.e, at.chi)).point(), q);
    };
    const InspiralPoint last = inspiral.at({t})[0];
    Approach            approach{Approach::bound,
                      {},
                      of({.p = last.p, .e = last.e}),
                      of({.p = last.p, .e = last.e, .chi = pi}).r};

    // Before its start, the inspiral is taken to have been on its first geodesic.
    const double            step = 0.5, first = t - 1000 - 30 * approach.r_max;
    const double            end   = std::min(t + 3 * approach.r_max, inspiral.end().time);
    const InspiralPoint     start = inspiral.at({0.})[0];
    const GeodesicWorldline geodesic({start.p, start.e});
    const double            start_time = geodesic.time_at_anomaly(start.chi);
    std::vector<double>     times;
    for (auto k = std::lround(first / step); double(k) * step <= end; ++k)
      times.push_back(double(k) * step);
    const auto from_start = std::ranges::lower_bound(times, 0.);
    const auto points     = inspiral.at({from_start, times.end()});

    const auto rows = std::make_shared<Rows>(5);
    for (auto time = times.begin(); time != times.end(); ++time)
      {
        const WorldlinePoint point = time < from_start
                                       ? in_hole_frame(geodesic.at(start_time + *time), q)
                                       : of(points[time - from_start]);
        rows->append(std::array{ingoing_time(*time, point.r) - ingoing_time(t, of(last).r), point.r,
                                point.ur, point.energy, point.angular_momentum});
        approach.r_max = std::max(approach.r_max, point.r);
      }
    approach.at = [rows](const double tau) {
      const auto row = Rows::Cursor(*rows).at(tau);
      return WorldlinePoint{row[1], row[2], 0, row[3], row[4]};
    };
    approach.acceleration = [rows, end = rows->read(rows->size - 1)[0]](const double tau) {
      const auto slopes = Rows::Cursor(*rows).at(std::min(tau, end), true),
                 row    = Rows::Cursor(*rows).at(std::min(tau, end));
      const double rate = ingoing_time_rate({row[1], row[2], 0, row[3], row[4]});
      return Push{rate * slopes[2] - radial_pull(row[1], row[4]), rate * slopes[4]};
    };
    return approach;
  }

  JoinedWaves::JoinedWaves(std::shared_ptr<const WaveSource> inspiral,
                           std::shared_ptr<const WaveSource> ending,
                           const double                      join)
    : inspiral(std::move(inspiral))
    , ending(std::move(ending))
    , join(join)
    , overlap(
        std::clamp(std::min(this->inspiral->duration() - join, this->ending->duration()), 0., 30.))
  {
  }

  double
  JoinedWaves::duration() const
  {
    return join + ending->duration();
  }

  std::vector<Mode>
  JoinedWaves::modes() const
  {
    std::vector<Mode> common;
    std::ranges::set_intersection(inspiral->modes(), ending->modes(), std::back_inserter(common));
    return common;
  }

  std::vector<Complex>
  JoinedWaves::sum(const Weights             &weights,
                   const std::vector<double> &times,
                   const double               mismatch) const
  {
    std::vector<double> early, late;
    for (const double time : times)
      {
        if (!(time >= join + overlap))
          early.push_back(time);
        if (time >= join)
          late.push_back(time <= duration() * (1 + 1e-15)
                           ? std::min(time - join, ending->duration())
                           : time - join);
      }
    const auto first  = inspiral->sum(weights, early, mismatch),
               second = ending->sum(weights, late, mismatch);
    std::vector<Complex> values;
    values.reserve(times.size());
    for (auto a = first.begin(), b = second.begin(); const double time : times)
      if (time < join)
        values.push_back(*a++);
      else if (time >= join + overlap)
        values.push_back(*b++);
      else
        {
          const double share = square(std::sin(pi / 2 * (time - join) / overlap));
          values.push_back((1 - share) * *a++ + share * *b++);
        }
    return values;
  }

  double
  JoinedWaves::few_orbits(const double time) const
  {
    return time < join ? inspiral->few_orbits(time) : ending->few_orbits(time - join);
  }

  double
  JoinedWaves::jump() const
  {
    const Weights quadrupole{{{2, 2}, 1.}};
    double        largest = 0;
    for (int j = 0; j < 16; ++j)
      {
        const Complex a = inspiral->sum(quadrupole, {join + overlap * j / 16}, 0)[0];
        largest =
          std::max(largest, std::abs(ending->sum(quadrupole, {overlap * j / 16}, 0)[0] / a - 1.));
      }
    return largest;
  }
} // namespace gsf::self_consistent
