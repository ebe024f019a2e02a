#pragma once

#include <gsf/io/input/keys.h>

namespace gsf
{
  /// The keys of the Orbit section.
  std::vector<Key>
  orbit_keys();

  /// Put the orbits together from the values of those keys. Throws InputError if they are mixed
  /// or incomplete; whether each orbit exists is left to Settings::make_worldline().
  void
  collect_orbits(Settings &settings);
} // namespace gsf
