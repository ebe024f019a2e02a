#pragma once

#include "inspiral/osculating.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  /// Osculating less mean values. All but the first are per mass ratio.
  struct Offsets
  {
    /// Of t + i phi: on the geodesic, and the force's part.
    Complex geodesic_clocks, clocks;

    double p = 0;

    /// Of z, times exp(-i chi): delta e + i e delta chi.
    Complex z;

    void
    add(double factor, const Offsets &other);
  };

  /// The offsets around an orbit, as Fourier series in the mean chi.
  class OffsetSeries
  {
  public:
    /// Where exp(i chi) = @p turn.
    Offsets
    at(Complex turn) const;

    /// The amplitudes of cos(k chi) and sin(k chi), from k = 1.
    std::vector<std::array<Offsets, 2>> harmonics;
  };

  /**
   * The near-identity transformation at one mean orbit (van de Meent and Warburton, Class. Quantum
   * Grav. 35, 144003), with all offsets of zero mean over chi. For the elements X = (p, e) with
   * dX/ds = q F and dchi/ds = 1 + q f, the offsets are the integrals of the oscillating parts of F
   * and f. The averaged rates are the means of the true ones along the orbit with its offsets.
   */
  class Oscillation
  {
  public:
    /// Without @p has_force, only the geodesic's offsets remain.
    Oscillation(const ForceTableData &table, const OrbitalElements &mean, bool has_force = true);

    OffsetSeries
    offsets() const;

    /// The means of F and f. The mean of de/ds is divided by e.
    ElementRates first_order;
    double       chi_drift = 0;

    /// The mean of d(t + i phi)/ds on the geodesic, and the force's part of it.
    Complex clock_rates, clock_drifts;

    /// The terms in q^2 of dp/ds and de/ds.
    std::array<double, 2>
    second_order(const ForceTableData &table) const;

  private:
    using Samples = std::vector<Complex>;

    /// F_p, and F_e + i e f, around @p orbit.
    std::array<Samples, 2>
    forcing(const ForceTableData &table, const OrbitalElements &orbit) const;

    OrbitalElements orbit;

    /// At equal steps in chi: exp(i chi), the forcing, the offsets of p and z, and the rates of the
    /// clocks with their change by those offsets.
    Samples turns, p_rate, z_rate, p_offset, z_offset, clock_rate, clock_change;
  };
} // namespace gsf
