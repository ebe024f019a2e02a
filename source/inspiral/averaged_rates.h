#pragma once

#include <gsf/inspiral/force_table.h>

namespace gsf
{
  /// The coefficients of the averaged equations, per unit of s, interpolated over a table's region.
  class AveragedRates
  {
  public:
    enum Term
    {
      /// The fluxes' mean rates of p and ln e, less those of the interpolated force.
      p_correction,
      log_e_correction,
      alpha,
      /// The geodesic's mean rates of t and phi.
      time,
      phi,
      /// Of first order in the mass ratio, from the fluxes.
      p,
      log_e,
      /// The force's corrections of relative order q to the rates of t, phi, chi, p and e.
      time_drift,
      phi_drift,
      chi_drift,
      p_second,
      e_second,
      n_terms
    };

    using Values = std::array<double, n_terms>;

    explicit AveragedRates(const ForceTableData &table);

    /// The terms from @p first to before @p last; the others are zero.
    Values
    at(const OrbitalElements &orbit, Term first, Term last) const;

    /// Whether the orbit is within the table's largest p and e, or only a little beyond.
    bool
    reaches(const OrbitalElements &orbit) const;

  private:
    TableRegion      region;
    ChebyshevSurface series;
  };
} // namespace gsf
