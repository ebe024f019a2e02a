#include <gsf/solvers/evolution/open_mode.h>

namespace gsf
{
  namespace
  {
    /// The real and imaginary parts by turns.
    std::vector<double>
    interleaved(const std::vector<Complex> &values)
    {
      const auto *const parts = reinterpret_cast<const double *>(values.data());
      return {parts, parts + 2 * values.size()};
    }

    std::vector<Complex>
    paired(const std::vector<double> &parts)
    {
      std::vector<Complex> values(parts.size() / 2);
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = {parts[2 * k], parts[2 * k + 1]};
      return values;
    }

    constexpr std::array state_parts{&FieldState::value, &FieldState::d_t, &FieldState::d_x};
  } // namespace

  OpenMode::OpenMode(const ModeSolution &solution)
    : first(int(solution.series.at("sampling").at(0)))
    , subdivision(int(solution.series.at("sampling").at(1)))
    , retarded_time(solution.series.at("retarded_time"))
    , waveform(paired(solution.series.at("waveform")))
    , horizon(paired(solution.series.at("horizon")))
    , time(solution.series.at("time"))
    , at_particle(time.size())
  {
    const std::vector<Complex> values = paired(solution.series.at("at_particle"));
    const auto                 fields = solution.mode.fields();
    std::size_t                next   = 0;
    for (FieldState &state : at_particle)
      for (const auto part : state_parts)
        for (const unsigned int i : fields)
          (state.*part)[i] = values.at(next++);
  }

  void
  OpenMode::store_in(ModeSolution &solution) const
  {
    const auto           fields = solution.mode.fields();
    std::vector<Complex> values;
    for (const FieldState &state : at_particle)
      for (const auto part : state_parts)
        for (const unsigned int i : fields)
          values.push_back((state.*part)[i]);
    solution.series = {{"sampling", {double(first), double(subdivision)}},
                       {"retarded_time", retarded_time},
                       {"waveform", interleaved(waveform)},
                       {"horizon", interleaved(horizon)},
                       {"time", time},
                       {"at_particle", interleaved(values)}};
  }
} // namespace gsf
