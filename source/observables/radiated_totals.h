#pragma once

#include <gsf/observables/totals.h>

#include "observables/radiation.h"

namespace gsf
{
  /// The modes of one l of an open orbit.
  struct RadiatingMultipole
  {
    struct Level
    {
      std::vector<ModeRadiation> radiation;
      MultipoleRates             rates;

      /// Whether its grid ends on the horizon.
      bool has_horizon = false;
    };

    /// The reported one, and the one that checks it.
    std::array<Level, 2> levels;

    /// By mode, the Wave::distance() between the levels at infinity and on the horizon.
    std::vector<std::array<double, 2>> distances;

    /// See Multipole.
    double field_error = 0;
  };

  struct RadiationOptions
  {
    double tolerance = 0;

    /// Whether the multipoles past the last one are added, and whether the horizon's energy is.
    bool all_modes = true, with_horizon = true;

    /// The error of a multipole over the difference of its levels.
    double safety = 1;
  };

  /// Results::radiated and its errors, from the multipoles l = 0..l_max, of which any may be empty.
  Assessment
  sum_radiation(const std::vector<RadiatingMultipole> &multipoles, const RadiationOptions &options);
} // namespace gsf
