#include <gsf/base/fourier.h>

namespace gsf
{
  namespace
  {
    // Halves the length while it is even; the lengths in use have small odd parts.
    void
    transform(const Complex              *in,
              Complex                    *out,
              const std::size_t           n,
              const std::vector<Complex> &roots)
    {
      const std::size_t stride = roots.size() / n;
      if (n % 2 == 1)
        {
          for (std::size_t k = 0; k < n; ++k)
            for (std::size_t j = 0; j < n; ++j)
              out[k] += in[j * stride] * roots[(j * k % n) * stride];
          return;
        }
      transform(in, out, n / 2, roots);
      transform(in + stride, out + n / 2, n / 2, roots);
      for (std::size_t k = 0; k < n / 2; ++k)
        {
          const Complex odd = out[k + n / 2] * roots[k * stride];
          out[k + n / 2]    = out[k] - odd;
          out[k] += odd;
        }
    }
  } // namespace

  std::vector<Complex>
  fourier_amplitudes(const std::vector<Complex> &samples)
  {
    const std::size_t    n = samples.size();
    std::vector<Complex> roots(n), amplitudes(n);
    for (std::size_t j = 0; j < n; ++j)
      roots[j] = phase_factor(2 * pi * double(j) / double(n));
    transform(samples.data(), amplitudes.data(), n, roots);
    for (Complex &amplitude : amplitudes)
      amplitude /= double(n);
    return amplitudes;
  }

  std::vector<double>
  trigonometric_weights(const unsigned int n, const double fraction)
  {
    // The barycentric form: w_j is proportional to (-1)^j cot(pi (fraction - j/n)).
    std::vector<double> weights(n, 1.);
    if (n == 1)
      return weights;
    double sum = 0;
    for (unsigned int j = 0; j < n; ++j)
      {
        const double tangent = std::tan(pi * std::remainder(fraction - double(j) / n, 1.));
        weights[j]           = alternating_sign(int(j)) / (tangent == 0 ? 1e-200 : tangent);
        sum += weights[j];
      }
    for (double &weight : weights)
      weight /= sum;
    return weights;
  }
} // namespace gsf
