#pragma once

#include <gsf/engine/settings.h>
#include <gsf/inspiral/strain.h>
#include <gsf/io/hdf5/hdf5.h>

// An inspiral from a parameter file's settings, and its outputs.
namespace gsf
{
  /// The table of the settings. Throws InputError unless their first orbit is in it.
  std::shared_ptr<const ForceTable>
  table_for_inspiral(const Settings &settings);

  /// From the first orbit of the settings. Throws InputError, which names the line of the cause.
  Inspiral
  make_inspiral(const Settings &settings, const std::function<void(double)> &progress = {});

  /// The section Inspiral, with its duration in M.
  InspiralOptions
  inspiral_options(const Settings &settings);

  /// The waveform that the settings ask for, on their threads.
  Strain
  make_strain(const Settings &settings, const Inspiral &inspiral);

  /// A finished inspiral with its waveform and its errors, and the forms in which it is reported.
  struct InspiralReport
  {
    InspiralReport(const Settings &settings, const Inspiral &inspiral);

    /// summary.json. Throws if a number is not finite.
    std::string
    summary() const;

    /// The lines that end a run.
    std::string
    text() const;

    std::vector<std::string>
    warnings() const;

    /// Write all files to the settings' Directory. @p progress is told the share that is done.
    void
    write(const std::function<void(double)> &progress = {}) const;

    /// Two parts of that: the group "trajectory", and the copy of the table.
    void
    write_trajectory(const Hdf5Group &root) const;
    void
    write_table() const;

    const Settings           settings;
    const Strain             strain;
    const double             phase_error, averaging_error;
    const Waveform::Aliasing aliasing;
  };

  // One of those forms alone.
  inline std::string
  inspiral_summary_json(const Settings &settings, const Inspiral &inspiral)
  {
    return InspiralReport(settings, inspiral).summary();
  }

  inline std::string
  inspiral_summary_table(const Inspiral &inspiral)
  {
    return InspiralReport({}, inspiral).text();
  }

  inline void
  write_inspiral(const Settings                    &settings,
                 const Inspiral                    &inspiral,
                 const std::function<void(double)> &progress = {})
  {
    InspiralReport(settings, inspiral).write(progress);
  }
} // namespace gsf
