#pragma once

#include <gsf/observables/results.h>

// Two identities that hold for a geodesic, and that no solver imposes. A mode of the wrong orbit
// agrees with itself at every level, but not with these. Each check returns a sentence if it fails.
namespace gsf
{
  /// @p violation is ModeObserver::gauge_violation(), and @p stated_error is relative.
  std::string
  check_lorenz_conditions(const Mode &mode, double violation, double stated_error);

  /// The work of the local force against the energy and angular momentum that the waves carry.
  std::string
  check_flux_balance(const Results &results, double stated_error);
} // namespace gsf
