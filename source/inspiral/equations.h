#pragma once

#include <gsf/inspiral/inspiral.h>

#include "inspiral/averaged_rates.h"
#include "inspiral/oscillation.h"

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
      lead,
      z_real      = e,
      z_imaginary = chi
    };
  } // namespace unknown

  /// Equations of motion in the form that Boost.Odeint takes.
  class Equations
  {
  public:
    Equations(const ForceTable &table, const InspiralOptions &options);
    virtual ~Equations() = default;

    /// The rates are NaN well below the table's edge, which turns a trial step down.
    virtual void
    operator()(const InspiralState &state, InspiralState &rates, double s) const = 0;

    /// The error that a step may make in each unknown.
    virtual InspiralState
    tolerances() const = 0;

    virtual OrbitalElements
    elements(const InspiralState &state) const = 0;

    /// chi - s, on the branch nearest to @p guess.
    virtual double
    chi_lead(const InspiralState &state, double guess) const = 0;

    const ForceTable    &table;
    const AveragedRates &averaged;

    /// The mass ratio, and the same or zero if the force is off.
    const double mass_ratio, q;

  protected:
    /// Fill @p rates with NaN, if the orbit is too near the separatrix for the table.
    bool
    rejects(const InspiralState &state, InspiralState &rates) const;
  };

  /**
   * The osculating elements under the whole force. The mean rates of p and e are corrected to
   * those of the table's fluxes, which are more accurate than its force.
   */
  class OsculatingEquations : public Equations
  {
  public:
    /// The few orbits @p after_averaging start with an error in phase of 0.01 or more, and so are
    /// integrated roughly.
    OsculatingEquations(const ForceTable      &table,
                        const InspiralOptions &options,
                        bool                   after_averaging);

    void
    operator()(const InspiralState &state, InspiralState &rates, double s) const override;
    InspiralState
    tolerances() const override;
    OrbitalElements
    elements(const InspiralState &state) const override;
    double
    chi_lead(const InspiralState &state, double guess) const override;

    /// At s = 0.
    static InspiralState
    state_of(const InspiralPoint &point);

    InspiralPoint
    point_of(const InspiralState &state, double s, double chi_lead_guess) const;

  private:
    /// The error that a step may make in phi.
    const double tolerance;

    /// Of the force.
    const std::size_t n_harmonics;
  };

  /// The mean elements of Oscillation, to second order in the mass ratio.
  class AveragedEquations : public Equations
  {
  public:
    using Equations::Equations;

    void
    operator()(const InspiralState &state, InspiralState &rates, double s) const override;
    InspiralState
    tolerances() const override;
    OrbitalElements
    elements(const InspiralState &state) const override;
    double
    chi_lead(const InspiralState &state, double guess) const override;

    /// The mean state at s = 0 whose osculating elements are @p start, at periastron.
    InspiralState
    initial_state(const OrbitalElements &start) const;

    /// The radial periods that remain until the table's edge, at the present rate of
    /// (p - 6 - 2e)^2.
    double
    orbits_left(const InspiralState &state) const;

    /// The offsets around a mean state, with alpha.
    struct Surroundings
    {
      OffsetSeries offsets;
      double       alpha = 0;
    };

    Surroundings
    surroundings(const InspiralState &state) const;

    InspiralPoint
    point_of(const InspiralState &state, double s, const Offsets &offsets, double alpha) const;

  protected:
    /// The coefficients at @p orbit.
    virtual AveragedRates::Values
    terms(const OrbitalElements &orbit) const;
  };
} // namespace gsf
