#pragma once

#include <gsf/io/hdf5/hdf5.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

#include "jobs/self_consistent/result.h"

namespace gsf::self_consistent
{
  /// The table's inspiral that a run ends, and where it has handed over.
  struct Prelude
  {
    InspiralReport report;
    InspiralPoint  handover;
  };

  /// The forms in which a Result is reported.
  struct Report
  {
    Report(const Settings &settings, const Result &result, const std::optional<Prelude> &prelude);

    bool
    meets_tolerance() const
    {
      return result.relative_error <= settings.tolerance;
    }

    /// summary.json. Throws if a number is not finite.
    std::string
    summary() const;

    /// The lines that end a run.
    std::string
    text() const;

    std::vector<std::string>
    warnings() const;

    /// inspiral.h5. Unless it @p is_a_file, it lacks the whole waveform's samples.
    void
    write(const Hdf5Group &root, bool is_a_file, const std::function<void(double)> &progress) const;

    const Settings               settings;
    const Result                 result;
    const std::optional<Prelude> prelude;

    /// The result's, with the prelude's times added.
    Totals totals;

    const Waveform           waveform;
    const Waveform::Aliasing aliasing;
  };
} // namespace gsf::self_consistent
