#pragma once

#include "inspiral/averaging.h"

namespace gsf
{
  /**
   * Equations of motion in the form that Boost.Odeint takes. Stored inspirals are integrated again
   * for their strain, so a change to these needs a new format version that keeps the old ones.
   */
  struct Equations
  {
    enum Kind
    {
      /// The mean elements, to second order in the mass ratio.
      averaged,
      /// The osculating elements under the whole force, with their mean rates corrected to those of
      /// the table's fluxes, which are more accurate.
      osculating,
      /// The same less accurately, for the few orbits that inherit the error of averaging.
      rough
    };

    /// The rates are NaN well below the table's edge, which turns a trial step down.
    void
    operator()(const InspiralState &state, InspiralState &rates, double s) const;

    /// The error that a step may make in each unknown.
    InspiralState
    tolerances() const;

    OrbitalElements
    elements(const InspiralState &state) const;

    /// The radial periods until p - 6 - 2e falls to @p height, at the present rate of its square.
    double
    orbits_until(double height, const InspiralState &state) const;

    /// The mass ratio, or zero if the force is off.
    double
    q() const
    {
      return has_force ? mass_ratio : 0;
    }

    const ForceTable &table;
    Kind              kind       = averaged;
    double            mass_ratio = 0;
    bool              has_force  = true;

    /// Changes the coefficients of the averaged equations, to see what their errors do.
    std::function<void(AveragedRates::Values &, const OrbitalElements &)> probe{};
  };
} // namespace gsf
