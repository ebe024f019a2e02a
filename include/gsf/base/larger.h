#pragma once

#include <cmath>

namespace gsf
{
  /// For the largest of some errors. std::max() would forget a NaN.
  inline double
  larger(const double a, const double b)
  {
    return std::isnan(a) || a > b ? a : b;
  }
} // namespace gsf
