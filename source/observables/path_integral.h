#pragma once

#include "physics/orbits/passage.h"

#include <array>

namespace gsf
{
  /**
   * Integrals of the force over the whole of a scattering orbit, as weights of its samples at the
   * Passage::mirrored_time()s -n to n. The samples are in the order 0 to n, and then -n to -1.
   *
   * r^2 F_t, r^2 F^r and r^2 F_phi tend to constants at either end. Beyond the samples they are a
   * fit in u = 1/r and u ln u.
   */
  class PathIntegral
  {
  public:
    /// By component F^t, F^r and F^phi, and then by sample.
    using Weights = std::array<std::vector<double>, 3>;

    /// The factors of r^2 F_t, r^2 F^r and r^2 F_phi in an integral over phi, at one of the points,
    /// or with a side of -1 at its mirror image.
    using Integrand = std::function<std::array<double, 3>(std::size_t point, double side)>;

    PathIntegral(const Passage &passage, std::size_t n_samples);

    /// The weights, and then others whose differences from them each estimate an error: that of the
    /// sampling, and two of the fit.
    std::array<Weights, 4>
    weights(const Integrand &integrand) const;

    /// From the periastron outwards, far beyond the samples, and each one's share of the azimuth.
    std::vector<WorldlinePoint> points;
    std::vector<double>         angles;

  private:
    Weights
    weights(const Integrand &integrand, unsigned int stride, unsigned int n_terms) const;

    const std::size_t n;
  };
} // namespace gsf
