#pragma once

#include <gsf/physics/fields/harmonics.h>
#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// The components of hbar_ab along t, r and phi, and the trace.
  struct EquatorialMetric
  {
    std::array<std::array<Complex, 3>, 3> h{};
    Complex                               trace;
  };

  /// One mode at phi = 0. With @p differentiate_basis, its x derivative at fixed @p fields instead.
  EquatorialMetric
  reconstruct_metric(const EquatorialHarmonics &harmonics,
                     double                     r,
                     const FieldValues         &fields,
                     bool                       differentiate_basis = false);

  /// F^t, F^r, F^phi and h_ab u^a u^b, in the order of the first four of gsf::quantity.
  template <typename Number>
  using LocalQuantities = std::array<Number, 4>;

  /**
   * What one mode gives to the force F^a = k^abcd hbar_bc;d and to h_uu. @p hbar is without the
   * phase exp(-i m phi_p). The -m mode gives the complex conjugate.
   */
  LocalQuantities<Complex>
  local_quantities(const EquatorialHarmonics &harmonics,
                   const WorldlinePoint      &point,
                   const FieldState          &hbar);
} // namespace gsf
