#pragma once

#include <gsf/inspiral/inspiral.h>

#include <utility>

/**
 * The near-identity transformation (van de Meent and Warburton, Class. Quantum Grav. 35, 144003).
 *
 * The elements X = (p, e) obey dX/ds = q F and dchi/ds = 1 + q f. They are written as mean elements
 * plus offsets of zero mean over chi, which are the integrals of the oscillating parts of F and f.
 * The averaged rates are the means of the true ones along the orbit with its offsets.
 */
namespace gsf
{
  /// The unknowns of either kind of equations, as functions of the parameter s of OsculatingOrbit.
  using InspiralState = std::array<double, 6>;

  namespace unknown
  {
    /// The observer's time is time + lead. The osculating equations have the real and imaginary
    /// part of e exp(i (chi - s)) where the averaged ones have e and chi - s.
    enum
    {
      p,
      e,
      chi,
      time,
      phi,
      lead
    };
  } // namespace unknown

  /// @p sum += @p factor * @p term
  template <std::size_t n>
  void
  add(std::array<double, n> &sum, const double factor, const std::array<double, n> &term)
  {
    for (std::size_t k = 0; k < n; ++k)
      sum[k] += factor * term[k];
  }

  /// Several functions of chi: the amplitudes of cos(k chi) and sin(k chi), from k = 1.
  template <typename Values>
  struct FourierSeries : std::vector<std::array<Values, 2>>
  {
    /// Where exp(i chi) = @p turn.
    Values
    at(const Complex turn) const
    {
      Values  even{}, odd{};
      Complex harmonic = turn, before = 1;
      for (const auto &[cosine, sine] : *this)
        {
          add(even, harmonic.real(), cosine);
          add(odd, harmonic.imag(), sine);
          before = std::exchange(harmonic, 2 * turn.real() * harmonic - before);
        }
      add(even, 1, odd);
      return even;
    }
  };

  /// Osculating less mean values around a @p mean orbit, with e delta chi in place of delta chi.
  FourierSeries<InspiralState>
  offset_series(const ForceTableData &table, double q, const InspiralState &mean);

  InspiralPoint
  osculating_point(const InspiralState &mean, double s, const InspiralState &offsets);

  /// The inverse, at s = 0.
  InspiralState
  mean_state(const ForceTable &table, double q, const InspiralPoint &point);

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
