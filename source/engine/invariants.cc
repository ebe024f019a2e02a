#include <gsf/base/lagrange.h>
#include <gsf/engine/invariants.h>
#include <gsf/observables/ledger.h>

#include "parallel/attempt.h"
#include "solvers/harmonics/harmonic_sum.h"

#include <oneapi/tbb/parallel_for.h>

namespace gsf
{
  namespace
  {
    /// Orbits of 1, 2 and 3 times this eccentricity give the limit e -> 0. A smaller one would
    /// magnify rounding.
    constexpr double eccentricity_step = 3e-3;

    /// The radii from which the last stretch to r = 6 is extrapolated, and their spacing. It
    /// exceeds twice the largest eccentricity, which is the distance of the separatrix.
    constexpr int    n_radii     = 4;
    constexpr double radius_step = 0.025;

    constexpr int first_l_max = 15, l_max_step = 4, last_l_max = 31;

    /**
     * rho but for terms in e^2. With F^r = F0 + e F1 cos chi and r^2 F^phi = e G sin chi,
     *
     *   rho = 4 (1 - alpha)/r - 2 r (r - 1)(r - 3) F0/(r - 2) + r (r - 3) F1
     *         - 2 (r - 3)^(3/2) G/(r^2 w),      w^2 = (r - 6)/(r^3 (r - 3)).
     *
     * Read at chi = 0, pi/2 and pi, those terms stay small up to the separatrix.
     */
    class NearlyCircularOrbit
    {
    public:
      explicit NearlyCircularOrbit(const OrbitalElements &elements)
        : request{{}, elements, {}, 0, {}, 1e-6, 0}
      {
        const GeodesicWorldline orbit(elements);
        const double            quarter = orbit.time_at_anomaly(pi / 2);
        request.times = {0, quarter, orbit.period() / 2, orbit.period() - quarter};
        for (const double t : request.times)
          punctures.emplace_back(orbit.at(t));
      }

      /// The part of one regularised mode. The monopole brings the first term.
      double
      term(const Mode &mode) const
      {
        HarmonicRequest own                = request;
        own.mode                           = mode;
        const ModeSolution        solution = sum_harmonics(own);
        const EquatorialHarmonics harmonics(mode);
        const auto                force = [&](const unsigned int j, const unsigned int a) {
          const WorldlinePoint &point   = punctures[j].point;
          FieldState            regular = solution.steady[j].at_particle;
          regular.add(-1., punctures[j].mode(harmonics).at_particle(mode.m, point));
          return mode.multiplicity() * local_quantities(harmonics, point, regular)[a].real();
        };

        const auto [r, e] = request.elements;
        const double near = force(0, quantity::force_r), far = force(2, quantity::force_r);
        const double f0 = (near + far) / 2, f1 = (near - far) / (2 * e);
        const double g =
          r * r * (force(1, quantity::force_phi) - force(3, quantity::force_phi)) / (2 * e);
        const double w = std::sqrt((r - 6) / (r * r * r * (r - 3)));
        return (mode.l == 0 ? 4 * (1 - solution.alpha) / r : 0) -
               2 * r * (r - 1) * (r - 3) * f0 / (r - 2) + r * (r - 3) * f1 -
               2 * std::pow(r - 3, 1.5) * g / (r * r * w);
      }

    private:
      HarmonicRequest       request;
      std::vector<Puncture> punctures;
    };

    /// The orbits whose extrapolation gives rho.
    struct Extrapolation
    {
      explicit Extrapolation(const double x)
      {
        std::vector<double> xs{x}, squares;
        if (1 / x < 6 + radius_step)
          {
            xs.clear();
            for (int k = 1; k <= n_radii; ++k)
              xs.push_back(1 / (6 + k * radius_step));
          }
        for (const int k : {1, 2, 3})
          squares.push_back(square(k * eccentricity_step));

        const auto in_x         = lagrange_weights(xs, xs.size(), x),
                   rougher_in_x = lagrange_weights(xs, std::max<unsigned int>(xs.size() - 1, 1), x);
        const auto in_e         = lagrange_weights(squares, 3, 0),
                   rougher_in_e = lagrange_weights(squares, 2, 0);
        for (unsigned int i = 0; i < xs.size(); ++i)
          for (unsigned int j = 0; j < squares.size(); ++j)
            {
              orbits.emplace_back(OrbitalElements{1 / xs[i], std::sqrt(squares[j])});
              weights.push_back({in_x[i] * in_e[j], (in_x[i] - rougher_in_x[i]) * in_e[j],
                                 in_x[i] * (in_e[j] - rougher_in_e[j])});
            }
      }

      std::vector<NearlyCircularOrbit> orbits;

      /// Of each orbit in the result, and in its change without the last x and without the last e.
      std::vector<std::array<double, 3>> weights;
    };
  } // namespace

  Estimate
  periastron_advance(const double x, const double tolerance)
  {
    if (!(x >= 1e-4 && x <= 1. / 6))
      throw InputError("The periastron advance needs x from 1e-4 to 1/6, not " + to_text(x) + ".");
    if (!(tolerance > 0))
      throw InputError("The tolerance must be positive, not " + to_text(tolerance) + ".");

    const Extrapolation       extrapolation(x);
    const std::size_t         n_orbits = extrapolation.orbits.size();
    WorkMonitor *const        monitor  = WorkMonitor::current;
    std::array<ModeSeries, 3> series;
    Estimate                  best{0, std::numeric_limits<double>::infinity()};
    for (int l_max = first_l_max; l_max <= last_l_max; l_max += l_max_step)
      {
        std::vector<Mode> modes;
        for (int l = int(series[0].values.size()); l <= l_max; ++l)
          for (int m = 0; m <= l; ++m)
            modes.push_back({l, m});
        std::vector<double> terms(modes.size() * n_orbits);
        tbb::parallel_for(std::size_t(0), terms.size(), [&](const std::size_t k) {
          const MonitorScope scope(monitor);
          terms[k] = extrapolation.orbits[k % n_orbits].term(modes[k / n_orbits]);
        });

        // The change with the last e holds a tenth of the result's rounding. In the monopole it is
        // far larger, and counts as what it is.
        constexpr double noise_factor = 20;
        for (ModeSeries &one : series)
          {
            one.values.resize(l_max + 1);
            one.errors.resize(l_max + 1);
          }
        for (std::size_t k = 0; k < modes.size(); ++k)
          {
            std::array<double, 3> sums{};
            for (unsigned int j = 0; j < sums.size(); ++j)
              {
                for (std::size_t i = 0; i < n_orbits; ++i)
                  sums[j] += extrapolation.weights[i][j] * terms[k * n_orbits + i];
                series[j].values[modes[k].l] += sums[j];
              }
            double &error = series[0].errors[modes[k].l];
            error         = std::hypot(error, modes[k].l > 0 ? noise_factor * sums[2] : 0);
          }

        const TailFit fit    = internal::best_fit(TailFit::candidates(l_max), series[0]);
        Estimate      result = internal::estimate_of(fit.sum(series[0]));
        result.error += std::abs(fit.sum(series[1]).value) + std::abs(fit.sum(series[2]).value);
        const bool gains = result.error < 0.7 * best.error;
        best             = result.error < best.error ? result : best;
        if (!gains || best.error < tolerance * std::abs(best.value))
          break;
      }
    if (!std::isfinite(best.value + best.error))
      throw std::runtime_error("The periastron advance at x = " + to_text(x) + " is not finite.");
    return best;
  }

  Estimate
  isco_shift(const double tolerance)
  {
    const Estimate rho = periastron_advance(1. / 6, tolerance);
    return {1.5 * rho.value, 1.5 * rho.error};
  }
} // namespace gsf
