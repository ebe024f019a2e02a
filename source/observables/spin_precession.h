#pragma once

#include <gsf/observables/mode_sum.h>
#include <gsf/observables/totals.h>

namespace gsf
{
  /// The name of the built-in Observable.
  inline constexpr const char *spin_precession_name = "spin precession";

  /**
   * What one mode and its -m partner add to the precession of a spin per radian of a circular
   * orbit, at fixed dphi/dt. @p hbar is without the phase exp(-i m phi_p).
   */
  double
  spin_precession_term(const Mode &mode, const WorldlinePoint &point, const FieldState &hbar);

  /// Sum the regular terms over l, in the time of a distant observer, and hold the sum to the
  /// tolerance. It goes to Results::observables.
  void
  sum_spin_precession(const ModeSeries   &series,
                      const ModeObserver &observer,
                      const SumOptions   &options,
                      Assessment         &assessment);
} // namespace gsf
