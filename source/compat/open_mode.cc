#include "solvers/mode_transfer.h"

namespace gsf
{
  OpenMode::OpenMode(const ModeSolution &solution)
    : OpenMode(solution.passage)
  {
  }

  void
  OpenMode::store_in(ModeSolution &solution) const
  {
    solution.passage = *this;
  }

  void
  unpack_series_of_format_2(ModeSolution &solution)
  {
    auto &series = solution.series;
    if (!series.contains("sampling"))
      return;
    // The real and imaginary parts stand by turns.
    const auto paired = [&](const char *name) {
      std::vector<Complex> values;
      for (std::size_t k = 1; k < series.at(name).size(); k += 2)
        values.emplace_back(series[name][k - 1], series[name][k]);
      return values;
    };
    OpenMode &mode     = solution.passage;
    mode.first         = int(series["sampling"].at(0));
    mode.subdivision   = int(series["sampling"].at(1));
    mode.retarded_time = series.at("retarded_time");
    mode.waveform      = paired("waveform");
    mode.horizon       = paired("horizon");
    mode.time          = series.at("time");
    mode.at_particle.resize(mode.time.size());
    const std::vector<Complex> values = paired("at_particle");
    std::size_t                next   = 0;
    for (FieldState &state : mode.at_particle)
      for (FieldValues *const part : {&state.value, &state.d_t, &state.d_x})
        for (const unsigned int i : solution.mode.fields())
          (*part)[i] = values.at(next++);
    series.clear();
  }
} // namespace gsf
