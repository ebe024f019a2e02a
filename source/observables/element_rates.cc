#include <gsf/observables/element_rates.h>

namespace gsf
{
  // The chain rule for E(p, e) and L(p, e).
  std::map<std::string, Estimate>
  element_rates(const Worldline &worldline, const std::array<Estimate, 2> &loss)
  {
    const auto [p, e]           = worldline.elements().value();
    const WorldlinePoint point  = worldline.at(0);
    const double         half_d = 0.5 / (p - 3 - e * e), n = square(p - 2) - 4 * e * e;
    const double         energy_p =
                   point.energy * (1 - e * e) * ((p - 2) * (p - 6) + 4 * e * e) * half_d / (n * p),
                 energy_e   = point.energy * 2 * e * (half_d - 2 / n);
    const double momentum_p = point.angular_momentum * (p - 6 - 2 * e * e) * half_d / p,
                 momentum_e = point.angular_momentum * 2 * e * half_d;
    const auto combined     = [&](const double of_energy, const double of_momentum) {
      return Estimate{0. - of_energy * loss[0].value - of_momentum * loss[1].value,
                      std::abs(of_energy) * loss[0].error + std::abs(of_momentum) * loss[1].error};
    };

    std::map<std::string, Estimate> rates{{"energy", combined(1, 0)},
                                          {"angular_momentum", combined(0, 1)}};
    const double                    determinant = energy_p * momentum_e - energy_e * momentum_p;
    rates["semi_latus_rectum"] = e > 0 ? combined(momentum_e / determinant, -energy_e / determinant)
                                       : combined(0, 1 / momentum_p);
    rates["eccentricity"] =
      e > 0 ? combined(-momentum_p / determinant, energy_p / determinant) : Estimate();
    std::erase_if(rates, [](const auto &rate) {
      return !std::isfinite(rate.second.value + rate.second.error);
    });
    return rates;
  }

} // namespace gsf
