#pragma once

#include <gsf/engine/settings.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/observables/observable.h>

namespace gsf
{
  /// Write modes.h5, as doc/output.md describes it. @p contribution gives a mode's regular force
  /// and flux at results.chi. The solutions of @p run are sampled as @p observer expects.
  void
  write_modes_file(const std::filesystem::path                     &file,
                   const Settings                                  &settings,
                   const RunData                                   &run,
                   const ModeObserver                              &observer,
                   const std::function<Contribution(const Mode &)> &contribution);

  /// The same into a file that is open.
  void
  write_modes(const Hdf5Group                                 &root,
              const Settings                                  &settings,
              const RunData                                   &run,
              const ModeObserver                              &observer,
              const std::function<Contribution(const Mode &)> &contribution);
} // namespace gsf
