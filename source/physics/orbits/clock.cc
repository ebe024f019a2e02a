#include "physics/orbits/clock.h"

#include <algorithm>
#include <utility>

namespace gsf
{
  namespace
  {
    template <std::size_t n>
    double
    chebyshev_node(const unsigned int j)
    {
      return -std::cos(pi * j / (n - 1));
    }

    /// The series that interpolates @p values at the chebyshev_node()s.
    template <std::size_t n>
    std::array<double, n>
    chebyshev_series(const std::array<double, n> &values)
    {
      const auto halved = [](const unsigned int j) { return j % (n - 1) == 0 ? 0.5 : 1; };
      std::array<double, n> series{};
      for (unsigned int k = 0; k < n; ++k)
        for (unsigned int j = 0; j < n; ++j)
          series[k] += 2. / (n - 1) * halved(j) * halved(k) * alternating_sign(int(k)) *
                       std::cos(pi * double(j * k % (2 * n - 2)) / (n - 1)) *
                       (values[j] - values[n / 2]);
      series[0] += values[n / 2];
      return series;
    }

    /// The integral of a series from -1 to @p z.
    template <std::size_t n>
    double
    chebyshev_integral(const std::array<double, n> &series, const double z)
    {
      const double angle = std::acos(std::clamp(z, -1., 1.));
      const auto   term  = [&](const int k) {
        return k == 0 ? 0 : (std::cos(k * angle) - alternating_sign(k)) / (2 * k);
      };
      double sum = 0;
      for (int k = 0; k < int(n); ++k)
        sum += series[k] * (term(k + 1) - term(k - 1));
      return sum;
    }
  } // namespace

  Clock::Clock(const Motion &motion,
               const double  begin,
               const double  end,
               const double  r_0,
               const double  power)
    : r_0(r_0)
    , power(power)
  {
    tabulate(motion, begin, end, 1);
  }

  Clock
  Clock::periodic(const Motion &motion,
                  const double  origin,
                  const double  period,
                  const double  r_0,
                  const double  power)
  {
    // Small times keep the most digits, so the table is centred on the origin.
    Clock        clock(motion, origin - period / 2, origin, r_0, power);
    const double shift = clock.length();
    for (Panel &panel : clock.panels)
      {
        panel.begin -= shift;
        panel.end -= shift;
      }
    clock.tabulate(motion, origin, origin + period / 2, 1);
    clock.period          = period;
    clock.azimuth_advance = motion(origin + period).phi - motion(origin).phi;
    return clock;
  }

  void
  Clock::tabulate(const Motion &motion,
                  const double  begin,
                  const double  end,
                  const double  parent_error)
  {
    using Column     = std::array<double, n_nodes>;
    const auto point = [&](const double z) { return motion(std::lerp(begin, end, (1 + z) / 2)); };
    const auto rate  = [&](const WorldlinePoint &at) { return std::pow(at.r / r_0, power); };

    // s as a function of the time, and then the times of the nodes in s by Newton's method.
    Column slopes{};
    for (unsigned int j = 0; j < n_nodes; ++j)
      slopes[j] = (end - begin) / 2 / rate(point(chebyshev_node<n_nodes>(j)));
    const Column slope_series = chebyshev_series(slopes);
    const double length       = chebyshev_integral(slope_series, 1);
    const auto   tail_of      = [](const Column &series) {
      return std::abs(series[n_nodes - 1]) + std::abs(series[n_nodes - 2]);
    };
    double error = tail_of(slope_series) / slope_series[0];

    const double start = panels.empty() ? 0 : panels.back().end;
    Panel        panel{start, start + length, end, {}};
    if (error < 1e-9)
      {
        std::array<Column, Values().size()> columns{};
        for (unsigned int j = 0; j < n_nodes; ++j)
          {
            const double wanted = length * (1 + chebyshev_node<n_nodes>(j)) / 2;
            double       z      = chebyshev_node<n_nodes>(j);
            for (unsigned int iteration = 0; iteration < 30; ++iteration)
              {
                double slope = 0;
                for (unsigned int k = 0; k < n_nodes; ++k)
                  slope += slope_series[k] * std::cos(k * std::acos(z));
                const double step = (wanted - chebyshev_integral(slope_series, z)) / slope;
                z                 = std::clamp(z + step, -1., 1.);
                if (std::abs(step) < 1e-12)
                  break;
              }
            const WorldlinePoint at = point(z);
            const Values         values{std::lerp(begin, end, (1 + z) / 2),
                                at.r,
                                at.ur,
                                at.phi,
                                at.energy,
                                at.angular_momentum,
                                rate(at)};
            for (unsigned int c = 0; c < values.size(); ++c)
              columns[c][j] = values[c];
          }
        for (unsigned int c = 0; c < columns.size(); ++c)
          {
            const Column series = chebyshev_series(columns[c]);
            error =
              std::max(error, tail_of(series) / (1 + std::abs(series[0]) + std::abs(series[1])));
            for (unsigned int k = 0; k < n_nodes; ++k)
              panel.series[k][c] = series[k];
          }
      }

    // Where halving no longer helps, the error is the worldline's own rounding.
    if (error < 1e-14 || (error < 1e-9 && error > parent_error / 30))
      return panels.push_back(panel);
    if (!std::isfinite(error) || end - begin < 1e-6 || panels.size() > 100000)
      throw InputError("The worldline is not smooth near the time " + to_text(begin, 6) + ".");
    tabulate(motion, begin, (begin + end) / 2, error);
    tabulate(motion, (begin + end) / 2, end, error);
  }

  Clock::Reading
  Clock::at(double s) const
  {
    const double turns = period > 0 ? std::floor((s - panels.front().begin) / length()) : 0;
    s -= turns * length();
    if (!(s <= panels.back().end + 1e-9 * length()))
      throw std::runtime_error("An evolution has run past the end of its worldline.");
    const Panel &panel = *std::partition_point(panels.begin(), panels.end() - 1,
                                               [&](const Panel &p) { return p.end < s; });

    // Clenshaw's recurrence
    const double z = (2 * s - panel.begin - panel.end) / (panel.end - panel.begin);
    Values       v{}, before{};
    for (unsigned int k = n_nodes; k-- > 0;)
      for (unsigned int c = 0; c < v.size(); ++c)
        before[c] =
          std::exchange(v[c], panel.series[k][c] + (k > 0 ? 2 * z : z) * v[c] - before[c]);
    return {v[0] + turns * period, {v[1], v[2], v[3] + turns * azimuth_advance, v[4], v[5]}, v[6]};
  }

  double
  Clock::reading_at_time(double time) const
  {
    const double turns = period > 0 ? std::ceil((time - panels.back().end_time) / period) : 0;
    time -= turns * period;
    const Panel &panel = *std::partition_point(panels.begin(), panels.end() - 1,
                                               [&](const Panel &p) { return p.end_time < time; });
    double       s     = (panel.begin + panel.end) / 2;
    for (unsigned int iteration = 0; iteration < 30; ++iteration)
      {
        const Reading reading = at(s);
        const double  step    = (time - reading.time) / reading.rate;
        s                     = std::clamp(s + step, panel.begin, panel.end);
        if (std::abs(step) < 1e-9 * (panel.end - panel.begin))
          break;
      }
    return s + turns * length();
  }
} // namespace gsf
