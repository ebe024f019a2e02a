#pragma once

#include <gsf/engine/settings.h>
#include <gsf/inspiral/waveform.h>
#include <gsf/io/hdf5/hdf5.h>

// The output of a waveform, whatever its source.
namespace gsf
{
  /// The section Waveform, with what other keys say of the modes and the length.
  WaveformOptions
  waveform_options(const Settings &settings);

  /// A time in M, and in seconds too if there is a mass.
  std::string
  time_text(double time, const WaveformOptions &options, int n_digits);

  /// The bytes of @p n_samples. Throws InputError if the Directory's disk has no room for them.
  double
  require_disk_space(const Settings &settings, std::size_t n_samples);

  /// The units, and the groups early, late and waveform. The last is written as it is made, and
  /// @p progress is told the share that is done.
  void
  write_waveform(const Hdf5Group                   &root,
                 const Waveform                    &waveform,
                 const std::function<void(double)> &progress = {});

  /// A sentence, if more of the power is aliased than is tolerable.
  std::optional<std::string>
  aliasing_warning(const Waveform::Aliasing &aliasing, const WaveformOptions &options);
} // namespace gsf
