#include "jobs/self_consistent/waves.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>

#include <algorithm>
#include <numeric>

namespace gsf::self_consistent
{
  RecordedWaves::RecordedWaves(const Record &record, const double scale, const double turn)
    : record(record)
    , scale(scale)
    , turn(turn)
  {
  }

  double
  RecordedWaves::duration() const
  {
    return record.last_wave - record.first_wave;
  }

  std::vector<Mode>
  RecordedWaves::modes() const
  {
    return modes_up_to(record.l_max);
  }

  Complex
  RecordedWaves::factor(const Mode &mode) const
  {
    return scale * phase_factor(-mode.m * turn);
  }

  std::vector<Complex>
  RecordedWaves::sum(const Weights &weights, const std::vector<double> &times, double) const
  {
    // The sum is linear in the columns.
    std::vector<Complex> by_column(record.waves->width);
    for (const auto &[signed_mode, weight] : weights)
      {
        const Mode mode{signed_mode.l, std::abs(signed_mode.m)};
        for (std::size_t   column = wave_column(mode);
             const Complex unit : {Complex(1), imaginary_unit})
          {
            const Complex wave = factor(mode) * unit;
            by_column.at(column++) +=
              weight * (signed_mode.m < 0 ? alternating_sign(mode.l) * std::conj(wave) : wave);
          }
      }

    Rows::Cursor         cursor(*record.waves);
    std::vector<Complex> values;
    values.reserve(times.size());
    for (const double time : times)
      {
        if (!(time >= 0 && time <= duration() * (1 + 1e-12)))
          throw InputError("The time " + to_text(time, 9) +
                           " M is outside the waveform, which runs from 0 to " +
                           to_text(duration(), 9) + " M.");
        const auto row = cursor.at(record.first_wave + time);
        values.push_back(std::inner_product(row.begin(), row.end(), by_column.begin(), Complex()));
      }
    return values;
  }

  double
  RecordedWaves::few_orbits(const double time) const
  {
    // A radian of the orbit takes about l_max rows.
    const Rows       &rows  = *record.waves;
    const std::size_t count = std::min<std::size_t>(40 * record.l_max, rows.size);
    const std::size_t first =
      std::min(std::max(rows.count_until(record.first_wave + time), count / 2) - count / 2,
               rows.size - count);
    return rows.read(first + count - 1)[0] - rows.read(first)[0];
  }
} // namespace gsf::self_consistent
