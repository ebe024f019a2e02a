#include "observables/spin_precession.h"

#include <gsf/base/exceptions.h>
#include <gsf/observables/ledger.h>

namespace gsf
{
  /*
   * The orbit is one of the helical Killing vector k = d_t + Omega d_phi, and a spin on it
   * precesses by psi = 1 - |K| / Omega per radian, where K = dk / 2 and |K|^2 = K_ab K^ab / 2
   * (Dolan and others, arXiv:1312.0775). Only K_rt and K_rphi are there without the perturbation.
   */
  double
  spin_precession_term(const Mode &mode, const WorldlinePoint &point, const FieldState &hbar)
  {
    using Vector   = std::array<double, 3>;
    const double r = point.r, f = point.f(), omega = point.angular_velocity();
    const Vector metric{-f, 1 / f, r * r}, metric_r{-2 / (r * r), -2 / square(r * f), 2 * r};
    const Vector k{1, 0, omega}, radial{0, 1, 0};

    // K_r^b
    const Vector turn{1 / (f * r * r), 0, omega / r};
    const double k_squared = square(omega) * (1 - 3 / r);

    const EquatorialHarmonics harmonics(mode);
    const EquatorialMetric    value = reconstruct_metric(harmonics, r, hbar.value);
    const auto contract = [&](const EquatorialMetric &m, const Vector &x, const Vector &y) {
      Complex sum;
      for (unsigned int a = 0; a < 3; ++a)
        {
          sum -= metric[a] * x[a] * y[a] * m.trace / 2.;
          for (unsigned int b = 0; b < 3; ++b)
            sum += x[a] * y[b] * m.h[a][b];
        }
      return sum;
    };
    // x^a k^b d_r h_ab
    const auto slope = [&](const Vector &x) {
      Complex sum = (contract(reconstruct_metric(harmonics, r, hbar.d_x), x, k) +
                     contract(reconstruct_metric(harmonics, r, hbar.value, true), x, k)) /
                    f;
      for (unsigned int a = 0; a < 3; ++a)
        sum -= metric_r[a] * x[a] * k[a] * value.trace / 2.;
      return sum;
    };
    // K_r^b d_b h_rk, where d_t = -Omega d_phi
    const Complex along =
      Complex(0, mode.m) * (turn[2] - omega * turn[0]) * contract(value, radial, k);

    // The last term is from the orbit's radius, which shifts by -r^3 d_r h_kk / 6.
    const Complex change = f * (slope(turn) - along - contract(value, turn, turn) -
                                k_squared * contract(value, radial, radial)) -
                           slope(k) / (r * r);
    return -mode.multiplicity() * change.real() / (2 * omega * std::sqrt(k_squared));
  }

  void
  sum_spin_precession(const ModeSeries   &series,
                      const ModeObserver &observer,
                      const SumOptions   &options,
                      Assessment         &assessment)
  {
    const TailFit fit =
      internal::best_fit(TailFit::candidates(int(series.values.size()) - 1), series);
    const SeriesSum sum = fit.sum(series);

    // A distant observer's frequency is less by alpha. The two monopoles differ by a gauge and by a
    // constant factor in the metric, and psi sees neither.
    const double y = 1 / observer.phase_points[0].r, per_alpha = y / std::sqrt(1 - 3 * y);
    const double value = sum.value + per_alpha * options.alpha.value;
    const double error = internal::estimate_of(sum).error + per_alpha * options.alpha.error;

    // It tends to y^2 far out, and passes through zero near r = 5.8.
    constexpr double least_share = 0.05;
    internal::Ledger ledger(std::move(assessment), options.tolerance);
    ledger.enter(
      std::string("the ") + spin_precession_name, std::max(std::abs(value), least_share * y * y), 1,
      {value, sum.truncation_error, error - sum.truncation_error}, series.errors, fit.weights);
    assessment                                           = std::move(ledger.assessment);
    assessment.results.observables[spin_precession_name] = {{"value", {value}}, {"error", {error}}};
  }

} // namespace gsf
