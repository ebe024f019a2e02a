#include "observables/path_integral.h"

#include <gsf/base/dense.h>

namespace gsf
{
  PathIntegral::PathIntegral(const Passage &passage, const std::size_t n_samples)
    : n(n_samples / 2)
  {
    // What is left of the azimuth falls by e in each e-fold of the time, or in three on a parabola.
    for (std::size_t s = 0; s <= n + 30 * std::size_t(Passage::e_fold); ++s)
      {
        points.push_back(passage.worldline.at(passage.mirrored_time(double(s))));
        angles.push_back(points.back().angular_velocity() * passage.mirrored_spacing(double(s)));
      }
  }

  std::array<PathIntegral::Weights, 4>
  PathIntegral::weights(const Integrand &integrand) const
  {
    return {weights(integrand, 1, 5), weights(integrand, 2, 5), weights(integrand, 1, 4),
            weights(integrand, 1, 6)};
  }

  PathIntegral::Weights
  PathIntegral::weights(const Integrand   &integrand,
                        const unsigned int stride,
                        const unsigned int n_terms) const
  {
    const auto basis = [&](const std::size_t point, const unsigned int term) {
      const double u = points[n].r / points[point].r;
      return std::pow(u, (term + 1) / 2) * (term > 0 && term % 2 == 0 ? std::log(u) : 1);
    };
    std::size_t first = n;
    while (first > 0 && points[first - 1].r > points[n].r / Passage::fitted_range)
      --first;
    Matrix<Complex> fitted(n + 1 - first, n_terms);
    for (unsigned int term = 0; term < n_terms; ++term)
      for (std::size_t k = first; k <= n; ++k)
        fitted(k - first, term) = basis(k, term);

    Weights result;
    for (unsigned int a = 0; a < result.size(); ++a)
      {
        result[a].resize(2 * n + 1);
        for (const double side : {-1, 1})
          {
            const auto add = [&](const std::size_t k, const double weight) {
              const double r = points[k].r, lowering = a == 0 ? -metric_f(r) : a == 1 ? 1 : r * r;
              result[a][side > 0 || k == 0 ? k : 2 * n + 1 - k] += weight * r * r * lowering;
            };
            Matrix<Complex> beyond(1, n_terms);
            for (std::size_t k = 0; k < points.size(); k += stride)
              {
                const double weight =
                  (k == 0 ? 0.5 : 1) * stride * angles[k] * integrand(k, side)[a];
                if (k <= n)
                  add(k, weight);
                for (unsigned int term = 0; term < n_terms && k > n; ++term)
                  beyond(0, term) += weight * basis(k, term);
              }
            const std::vector<Complex> fit = least_squares_weights(fitted, beyond);
            for (std::size_t k = first; k <= n; ++k)
              add(k, fit[k - first].real());
          }
      }
    return result;
  }
} // namespace gsf
