#include "inspiral/table_scales.h"

#include <gsf/physics/orbits/geodesic.h>

#include "inspiral/osculating.h"

namespace gsf
{
  AzimuthalMeans::AzimuthalMeans(const OrbitalElements &orbit)
  {
    // In the arithmetic-geometric mean, the half-differences c_n give <e cos chi> = sum_(n>0)
    // 2^(n-2) c_n^2; c stands for c_n / e.
    const auto [p, e] = orbit;
    double a = std::sqrt(p - 6 + 2 * e), b = std::sqrt(height_above_separatrix(orbit));
    double c = 2 / (a + b);
    for (double weight = 0.5; weight * c * c > 1e-17 * lingering; weight *= 2)
      {
        lingering += weight * c * c;
        std::tie(a, b) = std::pair((a + b) / 2, std::sqrt(a * b));
        c *= c * e / (2 * (a + b));
      }
    azimuth_rate = 2 * std::sqrt(p) / (a + b);
  }

  std::array<double, 4>
  flux_scales(const double p)
  {
    const double momentum = 1 / (p * p), energy = momentum / (p * std::sqrt(p)),
                 horizon = square(momentum);
    return {energy, energy * horizon, momentum, momentum * horizon};
  }

  double
  azimuthal_frequency(const OrbitalElements &orbit)
  {
    const Geodesic<double> geodesic(orbit.p, orbit.e);
    return geodesic.azimuth_advance / geodesic.period;
  }

  double
  radial_loss(const OrbitalElements &orbit, const std::array<double, 4> &flux)
  {
    const WorldlinePoint point = OsculatingOrbit(orbit.p, orbit.e).point();
    return (point.energy * (flux[0] + flux[1]) - (orbit.p - 2) / (orbit.p * orbit.p * orbit.p) *
                                                   point.angular_momentum * (flux[2] + flux[3])) /
           square(orbit.e);
  }

  ElementRates
  rates_from_losses(const OrbitalElements &orbit, const double momentum, const double radial)
  {
    // The chain rule, in a form that is regular at e = 0. With d = p - 3 - e^2,
    //   2 p d dL / L           = (p - 6 - 2 e^2) dp   + 2 p e^2 de / e,
    //   -2 p d^2 (radial loss) = (4 d / p - p + 6) dp + 2 (p - 6) (p - 3) de / e.
    const auto [p, e] = orbit;
    const double d = p - 3 - e * e, first = -2 * d * std::sqrt(d) * momentum,
                 second  = -2 * p * d * d * radial;
    const double first_p = p - 6 - 2 * e * e, first_e = 2 * p * e * e, second_p = 4 * d / p - p + 6,
                 second_e    = 2 * (p - 6) * (p - 3),
                 determinant = first_p * second_e - first_e * second_p;
    return {(first * second_e - second * first_e) / determinant,
            (second * first_p - first * second_p) / determinant};
  }

  ElementRates
  rates_from_fluxes(const ForceTableData &table, const OrbitalElements &orbit)
  {
    const auto        scales   = flux_scales(orbit.p);
    const SquarePoint point    = table.region.coordinates(orbit);
    double            momentum = 0, radial = 0;
    table.flux_series.evaluate(point, {&momentum, 1}, 2);
    table.radial_loss_series.evaluate(point, {&radial, 1});
    return rates_from_losses(orbit, momentum * scales[2], radial * scales[0]);
  }

  std::array<double, n_force_parts>
  force_scales(const double p, const double e_cos)
  {
    const double v = 1 / std::sqrt(p), v4 = 1 / (p * p), odd = v * std::sqrt(p - 6 - 2 * e_cos);
    const double w = 1 + e_cos, w2 = w * w;
    return {v4 * w, odd * v4 * v4 * v * w2, odd * v4 * v4 * v * w2 * w, v4 * v4 * v / p * w2 * w2};
  }

  OrbitForce::OrbitForce(const ForceTableData  &table,
                         const OrbitalElements &orbit,
                         const std::size_t      most_harmonics)
    : orbit(orbit)
    , n_harmonics(std::min(table.force_series.size() / n_force_parts, most_harmonics))
  {
    table.force_series.evaluate(table.region.coordinates(orbit),
                                std::span(amplitudes).first(n_harmonics * n_force_parts));
  }

  std::array<double, 2>
  OrbitForce::at(const Complex turn) const
  {
    // Clenshaw's recurrence serves the cosine and the sine series alike.
    std::array<double, n_force_parts> last{}, before{};
    for (std::size_t k = n_harmonics - 1; k > 0; --k)
      for (unsigned int part = 0; part < n_force_parts; ++part)
        before[part] = std::exchange(last[part], amplitudes[k * n_force_parts + part] -
                                                   before[part] + 2 * turn.real() * last[part]);
    const auto scales = force_scales(orbit.p, orbit.e * turn.real());
    const auto even   = [&](const ForcePart part) {
      return scales[part] * (amplitudes[part] + turn.real() * last[part] - before[part]);
    };
    const auto odd = [&](const ForcePart part) { return scales[part] * turn.imag() * last[part]; };
    return {even(r_conservative) + odd(r_dissipative),
            odd(phi_conservative) + even(phi_dissipative)};
  }

  std::array<double, 2>
  redshift_and_alpha(const ForceTableData &table, const OrbitalElements &orbit)
  {
    std::array<double, 2> values{};
    table.redshift_series.evaluate(table.region.coordinates(orbit), values);
    return {values[0] / orbit.p, values[1] / orbit.p};
  }
} // namespace gsf
