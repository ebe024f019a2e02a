#pragma once

#include <gsf/physics/fields/fields.h>

#include <cmath>

namespace gsf
{
  /// The integral of sin(theta) exp(i phi) |r dh/du|^2 / (16 pi) over the sphere is the flux of
  /// P_x + i P_y. Call add(factor, a, b) for each of its terms factor (dH_a/du) conj(dH_b/du) that
  /// joins the multipole @p l to itself or to the one below. The terms of negative m repeat those
  /// of positive m.
  template <typename Add>
  void
  for_each_momentum_term(const int l, const Add &add)
  {
    const double within = 1 / (4 * pi * angular_eigenvalue(l)),
                 across = std::sqrt((l * l - 4.) / (4. * l * l - 1)) / (8 * pi * l);
    for (int m = 0; m < l; ++m)
      {
        add(within * std::sqrt((l - m) * (l + m + 1.)), Mode{l, m}, Mode{l, m + 1});
        if (l > 2 && m + 1 < l)
          add(across * std::sqrt((l - m) * (l - m - 1.)), Mode{l, m}, Mode{l - 1, m + 1});
        if (l > 2)
          add(-across * std::sqrt((l + m + 1.) * (l + m)), Mode{l - 1, m}, Mode{l, m + 1});
      }
  }
} // namespace gsf
