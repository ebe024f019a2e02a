#pragma once

#include <gsf/io/output/modes_file.h>

namespace gsf
{
  /// The part of modes.h5 that a periodic orbit has.
  void
  write_periodic_modes(const Hdf5Group                                 &root,
                       const RunData                                   &run,
                       const ModeObserver                              &observer,
                       const std::function<Contribution(const Mode &)> &contribution);
} // namespace gsf
