#pragma once

#include <gsf/io/hdf5/hdf5.h>
#include <gsf/observables/observable.h>

namespace gsf
{
  /// What is known of a worldline that comes in from infinity, by the names of summary.json.
  std::vector<std::pair<std::string, double>>
  open_orbit_facts(const Worldline &worldline);

  /// The part of modes.h5 that a scattering orbit or a plunge has: its path and its modes.
  void
  write_open_modes(const Hdf5Group                                 &root,
                   const RunData                                   &run,
                   const std::function<Contribution(const Mode &)> &contribution);
} // namespace gsf
