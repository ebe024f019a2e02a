#pragma once

#include <gsf/observables/results.h>

namespace gsf
{
  /// The rates of change of E, L, p and e of a geodesic, from its total @p loss of E and of L.
  /// Those that diverge are left out.
  std::map<std::string, Estimate>
  element_rates(const Worldline &worldline, const std::array<Estimate, 2> &loss);
} // namespace gsf
