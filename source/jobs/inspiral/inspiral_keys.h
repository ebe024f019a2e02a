#pragma once

#include <gsf/io/input/keys.h>

namespace gsf
{
  /// The keys of the sections Inspiral and Waveform.
  std::vector<Key>
  inspiral_keys();

} // namespace gsf
