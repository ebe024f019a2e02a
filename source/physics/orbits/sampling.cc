#include <gsf/base/fourier.h>
#include <gsf/physics/orbits/sampling.h>

#include "base/antiderivative.h"

namespace gsf
{
  Sampling::Sampling(const Worldline &worldline, const Kind kind)
    : worldline(worldline)
    , kind(kind == anomaly && !worldline.is_circular() ? anomaly : equal_times)
  {
    const double r_min = worldline.at(0).r, half = worldline.period() / 2;
    if (this->kind == anomaly)
      clock = std::make_shared<Antiderivative>(
        [&](const double t) { return r_min / worldline.at(t).r; }, std::vector{-half, 0., half});
  }

  double
  Sampling::length() const
  {
    return clock ? clock->values.back() - clock->values.front() : worldline.period();
  }

  double
  Sampling::time(const double fraction) const
  {
    if (!clock)
      return fraction * worldline.period();
    const double turns = std::floor(fraction - clock->values.front() / length());
    return turns * worldline.period() + clock->inverse((fraction - turns) * length());
  }

  double
  Sampling::fraction(const double t) const
  {
    const double turns = std::round(t / worldline.period());
    return clock ? turns + (*clock)(t - turns * worldline.period()) / length() : t / length();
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
          (clock ? table.points[j].r / table.points[0].r * length() / worldline.period() : 1) / n);
      }
    return table;
  }

  unsigned int
  Sampling::resolving_count(const double accuracy) const
  {
    constexpr unsigned int largest_sample_count = 16384;
    if (worldline.is_circular())
      return 1;
    for (unsigned int n = 16; n <= largest_sample_count; n = n % 3 == 0 ? n / 3 * 4 : n / 2 * 3)
      {
        // As sharp at periastron as the force is.
        std::vector<Complex> signal(n);
        for (unsigned int j = 0; j < n; ++j)
          signal[j] = std::pow(worldline.at(time(double(j) / n)).r, -3);
        const auto amplitudes = fourier_amplitudes(signal);
        if (std::abs(amplitudes[n / 2]) + std::abs(amplitudes[n / 2 - 1]) <
            accuracy * signal[0].real())
          return n;
      }
    throw InputError("This orbit needs more than the limit of " +
                     std::to_string(largest_sample_count) +
                     " samples per period: it is too eccentric for this tolerance.");
  }
} // namespace gsf
