#include <gsf/base/exceptions.h>
#include <gsf/inspiral/force_table.h>

#include "inspiral/averaging.h"
#include "inspiral/osculating.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  ForceTable::ForceTable(ForceTableData data, std::string image)
    : ForceTableData(std::move(data))
    , image(std::move(image))
  {
    const std::size_t n_harmonics = force_series.size() / n_force_parts;
    if (n_harmonics == 0 || n_harmonics > OrbitForce::largest_harmonic_count ||
        flux_series.size() != 4 || radial_loss_series.size() != 1 || redshift_series.size() != 2 ||
        waveform_series.size() != 2 * waveform_terms.size())
      throw std::invalid_argument("A series has the wrong number of functions.");
    if (!(region.separatrix_distance > 0 && region.largest_e > 0 && region.largest_e < 1 &&
          region.largest_p > 6 + region.separatrix_distance))
      throw std::invalid_argument("The region is empty.");
    for (const auto &[l, m, k] : waveform_terms)
      if (l < 2 || m < 0 || m > l || l > 1000 || std::abs(k) > 1000)
        throw std::invalid_argument("A term of the waveform has impossible indices.");
  }

  std::array<double, 3>
  ForceTable::force(const double p, const double e, const double chi) const
  {
    region.require({p, e});
    const Complex turn          = phase_factor(chi);
    const auto [radial, around] = OrbitForce(*this, {p, e}).at(turn);

    // u_a F^a = 0
    const WorldlinePoint point = OsculatingOrbit(p, e * turn).point();
    return {(point.ur * radial / point.f() + point.angular_momentum * around) / point.energy,
            radial, around};
  }

  std::array<double, 4>
  ForceTable::flux(const double p, const double e) const
  {
    region.require({p, e});
    std::array<double, 4> values{};
    flux_series.evaluate(region.coordinates({p, e}), values);
    const auto   scales    = flux_scales(p);
    const double frequency = azimuthal_frequency({p, e});
    for (unsigned int k = 0; k < values.size(); ++k)
      values[k] *= scales[k] * frequency;
    return {values[0] - values[1], values[1], values[2] - values[3], values[3]};
  }

  std::map<std::string, double>
  ForceTable::rates(const double p, const double e) const
  {
    const std::array<double, 4> fluxes     = flux(p, e);
    const ElementRates          per_radian = rates_from_fluxes(*this, {p, e});
    const double                frequency  = azimuthal_frequency({p, e});
    return {{"energy", -fluxes[0] - fluxes[1]},
            {"angular_momentum", -fluxes[2] - fluxes[3]},
            {"semi_latus_rectum", frequency * per_radian.p},
            {"eccentricity", frequency * e * per_radian.log_e + 0.}};
  }

  double
  ForceTable::redshift(const double p, const double e) const
  {
    region.require({p, e});
    return redshift_and_alpha(*this, {p, e})[0];
  }

  double
  ForceTable::alpha(const double p, const double e) const
  {
    region.require({p, e});
    return redshift_and_alpha(*this, {p, e})[1];
  }

  const AveragedRates &
  ForceTable::averaged_rates() const
  {
    std::call_once(is_averaged, [&] { averaged = std::make_shared<AveragedRates>(*this); });
    return *averaged;
  }
} // namespace gsf
