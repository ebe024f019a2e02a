#pragma once

#include <gsf/base/numbers.h>

#include <vector>

namespace gsf
{
  /// The amplitudes c_n, with n modulo N, of the samples y_j = sum_n c_n exp(-2 pi i n j / N).
  std::vector<Complex>
  fourier_amplitudes(const std::vector<Complex> &samples);

  /// The weights that interpolate @p n samples of one period at @p fraction of it. @p n is 1 or
  /// even.
  std::vector<double>
  trigonometric_weights(unsigned int n, double fraction);
} // namespace gsf
