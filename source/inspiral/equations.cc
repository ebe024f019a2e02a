#include "inspiral/equations.h"

#include "inspiral/osculating.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  using Term = AveragedRates::Term;

  void
  Equations::operator()(const InspiralState &state, InspiralState &rates, const double s) const
  {
    const OrbitalElements orbit = elements(state);
    if (!(height_above_separatrix(orbit) > table.region.separatrix_distance / 2))
      return rates.fill(std::numeric_limits<double>::quiet_NaN());

    const double          q = this->q();
    AveragedRates::Values mean =
      kind == averaged ? table.averaged_rates().at(orbit, Term::alpha, Term::n_terms)
                       : table.averaged_rates().at(orbit, Term::p_correction, Term::time);
    if (probe)
      probe(mean, orbit);
    if (kind == averaged)
      rates = {q * (mean[Term::p] + q * mean[Term::p_second]),
               q * (state[unknown::e] * mean[Term::log_e] + q * mean[Term::e_second]),
               q * mean[Term::chi_drift], mean[Term::time] + q * mean[Term::time_drift],
               mean[Term::phi] + q * mean[Term::phi_drift]};
    else
      {
        const Complex turn = phase_factor(s), slow_z = {state[unknown::e], state[unknown::chi]},
                      z = slow_z * turn;
        const OrbitForce      force(table, orbit,
                               kind == rough ? 12 : OrbitForce::largest_harmonic_count);
        const OsculatingOrbit geodesic(orbit.p, z);
        const ElementChange forced = geodesic.forced_rates(force.at(orbit.e > 0 ? z / orbit.e : 1));
        const Complex z_rate = forced.z * std::conj(turn) + mean[Term::log_e_correction] * slow_z,
                      clocks = geodesic.clock_rates();
        rates = {q * (forced.p + mean[Term::p_correction]), q * z_rate.real(), q * z_rate.imag(),
                 clocks.real(), clocks.imag()};
      }
    rates[unknown::lead] = q * mean[Term::alpha] * rates[unknown::time];
  }

  InspiralState
  Equations::tolerances() const
  {
    // Averaged phases grow like 1/q, so that the number of steps does not depend on q.
    if (kind == averaged)
      return {1e-9, 1e-10, 1e-7, 1e-8 / mass_ratio, 1e-10 / mass_ratio, 1e-6};
    // The force changes the osculating elements by a few q in a step.
    const double of_phi = kind == rough ? 3e-5 : 1e-8, of_z = of_phi * mass_ratio;
    return {10 * of_z, of_z, of_z, 100 * of_phi, of_phi, 100 * of_phi};
  }

  OrbitalElements
  Equations::elements(const InspiralState &state) const
  {
    return {state[unknown::p],
            kind == averaged ? std::max(state[unknown::e], 0.)
                             : std::sqrt(square(state[unknown::e]) + square(state[unknown::chi]))};
  }

  double
  Equations::orbits_until(const double height, const InspiralState &state) const
  {
    if (!has_force)
      return std::numeric_limits<double>::infinity();
    const OrbitalElements orbit = elements(state);
    const auto            mean  = table.averaged_rates().at(orbit, Term::p, Term::time_drift);
    const double          now   = height_above_separatrix(orbit),
                 fall = mass_ratio * std::abs(mean[Term::p] - 2 * orbit.e * mean[Term::log_e]);
    return (square(now) - square(height)) / (4 * pi * now * fall);
  }
} // namespace gsf
