#pragma once

#include <gsf/inspiral/force_table.h>

// What a table's series are multiplied by, and the series at one orbit. Nothing here checks the
// region: an inspiral's osculating elements may stray a little beyond it.
namespace gsf
{
  /// Two complete elliptic integrals of an orbit.
  struct AzimuthalMeans
  {
    explicit AzimuthalMeans(const OrbitalElements &orbit);

    /// The mean of dphi/dchi over chi.
    double azimuth_rate = 0;

    /// The mean of cos(chi) / e over phi, which grows as the particle lingers at periastron.
    double lingering = 0;
  };

  /// The factors of the series of the four fluxes per radian of azimuth. The first also serves the
  /// radial loss, (E dE - (p - 2) L dL / p^3) / e^2, which is finite at e = 0.
  std::array<double, 4>
  flux_scales(double p);

  /// The mean of dphi/dt.
  double
  azimuthal_frequency(const OrbitalElements &orbit);

  /// The radial loss that goes with @p flux. It needs e > 0.
  double
  radial_loss(const OrbitalElements &orbit, const std::array<double, 4> &flux);

  /// dp and de / e.
  struct ElementRates
  {
    double p = 0, log_e = 0;
  };

  /// From the loss of L and the radial loss.
  ElementRates
  rates_from_losses(const OrbitalElements &orbit, double momentum, double radial);

  /// Per radian of azimuth, from the table's fluxes.
  ElementRates
  rates_from_fluxes(const ForceTableData &table, const OrbitalElements &orbit);

  /// The order of the four series of each harmonic of the force.
  enum ForcePart
  {
    r_conservative,
    r_dissipative,
    phi_conservative,
    phi_dissipative,
    n_force_parts
  };

  /// The factors of those series where e cos chi = @p e_cos: the leading power of p, and most of
  /// that of p / r. The parts that are odd in chi share the square root in dr/dt, which takes out
  /// their branch point at the separatrix.
  std::array<double, n_force_parts>
  force_scales(double p, double e_cos);

  /// The force around one orbit.
  class OrbitForce
  {
  public:
    static constexpr unsigned int largest_harmonic_count = 64;

    OrbitForce(const ForceTableData  &table,
               const OrbitalElements &orbit,
               std::size_t            most_harmonics = largest_harmonic_count);

    /// F^r and F^phi, where exp(i chi) = @p turn.
    std::array<double, 2>
    at(Complex turn) const;

    const OrbitalElements orbit;

  private:
    std::size_t                                                n_harmonics;
    std::array<double, n_force_parts * largest_harmonic_count> amplitudes;
  };

  /// The redshift and alpha, both times p in the series.
  std::array<double, 2>
  redshift_and_alpha(const ForceTableData &table, const OrbitalElements &orbit);
} // namespace gsf
