#pragma once

#include <gsf/io/input/keys.h>

namespace gsf
{
  /// The keys of the sections Inspiral, Waveform and Force table.
  std::vector<Key>
  inspiral_keys();

  /// Throws InputError if a key is set that this kind of run would have to ignore.
  void
  check_kind_of_run(const Settings &settings);
} // namespace gsf
