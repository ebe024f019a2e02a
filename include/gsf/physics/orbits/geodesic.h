#pragma once

#include <gsf/physics/orbits/worldline.h>

#include <boost/math/constants/constants.hpp>

#include <algorithm>
#include <limits>

namespace gsf
{
  /**
   * The bound geodesic r = p / (1 + e cos chi), in any precision, with t = phi = 0 at periastron.
   *
   * It is parametrised by the azimuth, scaled to an angle psi that gains 2 pi per radial period.
   * chi(psi) is a Jacobi amplitude and t(psi) a sine series; unlike series in chi, both stay
   * short near the separatrix. For e = 0 the period is that of the azimuth.
   */
  template <typename Real>
  class Geodesic
  {
  public:
    Geodesic(const Real &p, const Real &e)
      : p(p)
      , e(e)
    {
      using std::exp, std::sqrt;
      energy           = sqrt((p - 2 - 2 * e) * (p - 2 + 2 * e) / (p * (p - 3 - e * e)));
      angular_momentum = p / sqrt(p - 3 - e * e);
      azimuth_advance  = two_pi();
      if (e > 0)
        {
          const Real outer = p - 6 + 2 * e;
          const Real mean  = arithmetic_geometric_mean(sqrt(separatrix_distance() / outer));
          const Real nome =
            exp(-two_pi() / 2 * mean / arithmetic_geometric_mean(sqrt(4 * e / outer)));
          azimuth_advance *= sqrt(p / outer) / mean;
          for (Real power = -nome; power * power > epsilon() * epsilon(); power *= -nome)
            chi_series.push_back(4 * power / (Real(chi_series.size() + 1) * (1 + power * power)));
        }
      expand_time();
    }

    BasicWorldlinePoint<Real>
    at(const Real &t) const
    {
      using std::round, std::sin, std::sqrt;
      if (e == 0)
        return {p, Real(0), two_pi() * t / period, energy, angular_momentum};
      const Real turns   = round(t / period);
      const Real psi     = invert(time_series, two_pi() * (t / period - turns));
      const Real chi     = evaluate(chi_series, psi).first;
      const Real barrier = separatrix_distance() + 4 * e * square(Real(sin(chi / 2)));
      return {radius(chi), e * sin(chi) * sqrt(barrier / (p * (p - 3 - e * e))),
              azimuth_advance * (turns + psi / two_pi()), energy, angular_momentum};
    }

    Real
    time_at_anomaly(const Real &chi) const
    {
      using std::round;
      const Real turns = round(chi / two_pi());
      const Real psi   = invert(chi_series, chi - two_pi() * turns);
      return period * (turns + evaluate(time_series, psi).first / two_pi());
    }

    static Real
    two_pi()
    {
      return boost::math::constants::two_pi<Real>();
    }

    Real p, e, energy, angular_momentum, period, azimuth_advance;

  private:
    static Real
    epsilon()
    {
      return std::numeric_limits<Real>::epsilon();
    }

    Real
    separatrix_distance() const
    {
      return p - 6 - 2 * e;
    }

    Real
    radius(const Real &chi) const
    {
      using std::cos;
      return p / (1 + e * cos(chi));
    }

    static Real
    arithmetic_geometric_mean(Real b)
    {
      using std::abs, std::sqrt;
      Real a = 1;
      while (abs(a - b) > 4 * epsilon() * a)
        {
          const Real product = a * b;
          a                  = (a + b) / 2;
          b                  = sqrt(product);
        }
      return (a + b) / 2;
    }

    /// psi + sum_n series[n-1] sin(n psi), and its derivative.
    static std::pair<Real, Real>
    evaluate(const std::vector<Real> &series, const Real &psi)
    {
      const std::complex<Real> turn     = phase_factor(psi);
      std::complex<Real>       harmonic = turn;
      Real                     value = 0, slope = 1;
      for (unsigned int n = 1; n <= series.size(); ++n, harmonic *= turn)
        {
          value += series[n - 1] * harmonic.imag();
          slope += n * series[n - 1] * harmonic.real();
        }
      return {psi + value, slope};
    }

    /// The psi in [-pi, pi] at which evaluate() gives @p target, by bracketed Newton steps.
    static Real
    invert(const std::vector<Real> &series, const Real &target)
    {
      using std::abs;
      Real low = -two_pi(), high = two_pi(), psi = target;
      for (unsigned int iteration = 0; iteration < 200; ++iteration)
        {
          const auto [value, slope] = evaluate(series, psi);
          const Real step           = (target - value) / slope;
          if (step * step < epsilon() / 100)
            return psi + step;
          (step > 0 ? low : high) = psi;
          psi = (psi + step > low && psi + step < high && abs(step) < 1) ? psi + step
                                                                         : (low + high) / 2;
        }
      return psi;
    }

    /// Integrate the cosine series of dt/dphi = E r^2 / (f L), with enough terms for Real.
    void
    expand_time()
    {
      using std::abs, std::cos;
      for (unsigned int n = 8;; n *= 2)
        {
          std::vector<Real> cosines(2 * std::size_t(n)), amplitudes(n, Real(0));
          for (unsigned int j = 0; j < 2 * n; ++j)
            cosines[j] = cos(two_pi() * j / (2 * n));
          for (unsigned int j = 0; j <= n; ++j)
            {
              const Real r = radius(evaluate(chi_series, two_pi() * j / (2 * n)).first);
              const Real rate =
                energy * r * r / (metric_f(r) * angular_momentum) / (j % n == 0 ? 2 * n : n);
              for (unsigned int k = 0; k < n; ++k)
                amplitudes[k] += rate * cosines[j * k % (2 * n)];
            }
          const Real noise = 8 * epsilon() * amplitudes[0] / (1 - e);
          if (abs(amplitudes[n - 1]) + abs(amplitudes[n - 2]) > noise && n < 4096)
            continue;
          while (abs(amplitudes.back()) < epsilon() * amplitudes[0] / 2)
            amplitudes.pop_back();
          period = azimuth_advance * amplitudes[0];
          for (unsigned int k = 1; k < amplitudes.size(); ++k)
            time_series.push_back(2 * amplitudes[k] / (k * amplitudes[0]));
          return;
        }
    }

    std::vector<Real> chi_series, time_series;
  };
} // namespace gsf
