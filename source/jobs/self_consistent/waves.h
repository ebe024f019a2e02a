#pragma once

#include <gsf/inspiral/waveform.h>

#include "jobs/self_consistent/record.h"

namespace gsf::self_consistent
{
  /// The modes of a run, interpolated between its rows.
  class RecordedWaves : public WaveSource
  {
  public:
    /// Time counts from the Record's first wave. The rows are multiplied by the @p scale, and
    /// turned about the axis by the angle @p turn.
    RecordedWaves(const Record &record, double scale, double turn);

    double
    duration() const override;
    std::vector<Mode>
    modes() const override;
    std::vector<Complex>
    sum(const Weights &weights, const std::vector<double> &times, double) const override;
    double
    few_orbits(double time) const override;

    /// What a mode of the rows is multiplied by.
    Complex
    factor(const Mode &mode) const;

    const Record record;

  private:
    double scale, turn;
  };
} // namespace gsf::self_consistent
