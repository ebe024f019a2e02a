#pragma once

#include <gsf/engine/settings.h>
#include <gsf/inspiral/strain.h>

// An inspiral from a parameter file's settings, and its outputs.
namespace gsf
{
  /// The table of the settings. Throws InputError unless their first orbit is in it.
  std::shared_ptr<const ForceTable>
  table_for_inspiral(const Settings &settings);

  /// From the first orbit of the settings. Throws InputError, which names the line of the cause.
  Inspiral
  make_inspiral(const Settings &settings, const std::function<void(double)> &progress = {});

  /// summary.json. Throws if a number is not finite.
  std::string
  inspiral_summary_json(const Settings &settings, const Inspiral &inspiral);

  /// The lines that end a run.
  std::string
  inspiral_summary_table(const Inspiral &inspiral);

  /// Write inspiral.h5, parameters.prm and summary.json to the settings' Directory. The waveform is
  /// written as it is made, and @p progress is told the share that is done.
  void
  write_inspiral(const Settings                    &settings,
                 const Inspiral                    &inspiral,
                 const std::function<void(double)> &progress = {});
} // namespace gsf
