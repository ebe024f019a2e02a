#pragma once

#include <gsf/solvers/mode_solution.h>

#include "base/byte_stream.h"

#include <limits>

namespace gsf
{
  /// Format 2 kept the passage among the series.
  void
  unpack_series_of_format_2(ModeSolution &solution);

  /// Checkpoints hold this layout too. Those of format 1 end before the profile's times, and those
  /// of format 2 before the passage.
  template <typename Stream, typename Solution>
  void
  transfer(Stream &stream, Solution &s, const int format = std::numeric_limits<int>::max())
  {
    stream(s.mode.l, s.mode.m, s.retarded_time_offset, s.alpha);
    stream(s.record.degree, s.record.n_elements, s.record.time_step, s.record.end_time,
           s.record.cpu_seconds);
    for (auto &error : s.transient)
      stream(error);

    const auto fields = s.mode.fields();
    for (auto &sample : stream.sized(s.steady))
      {
        stream(sample.strain, sample.horizon);
        for (const unsigned int i : fields)
          stream(sample.at_particle.value[i], sample.at_particle.d_t[i], sample.at_particle.d_x[i]);
      }
    for (auto &point : stream.sized(s.history))
      {
        stream(point.sample, point.time, point.ramp, point.strain);
        for (const unsigned int i : fields)
          stream(point.retarded[i]);
      }
    for (auto &point : stream.sized(s.profile))
      {
        stream(point.coordinate, point.radius);
        for (const unsigned int i : fields)
          stream(point.retarded[i]);
      }
    if (format == 1)
      return;
    for (auto &point : s.profile)
      stream(point.time);
    stream(s.series);
    if constexpr (!std::is_const_v<Solution>)
      if (format == 2)
        return unpack_series_of_format_2(s);
    auto &passage = s.passage;
    stream(passage.first, passage.subdivision, passage.retarded_time, passage.waveform,
           passage.horizon, passage.time);
    for (auto &state : stream.sized(passage.at_particle))
      for (const unsigned int i : fields)
        stream(state.value[i], state.d_t[i], state.d_x[i]);
  }

  template <typename Stream, typename Task>
  void
  transfer_task(Stream &stream, Task &task)
  {
    stream(task.orbit, task.level, task.cost);
    for (auto &mode : stream.sized(task.modes))
      stream(mode.l, mode.m);
  }
} // namespace gsf
