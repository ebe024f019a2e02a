#include "inspiral/equations.h"

namespace gsf
{
  using Term = AveragedRates::Term;

  Equations::Equations(const ForceTable &table, const InspiralOptions &options)
    : table(table)
    , averaged(table.averaged_rates())
    , mass_ratio(options.mass_ratio.value_or(0))
    , q(options.self_force ? mass_ratio : 0)
  {
  }

  bool
  Equations::rejects(const InspiralState &state, InspiralState &rates) const
  {
    if (height_above_separatrix(elements(state)) > table.region.separatrix_distance / 2)
      return false;
    rates.fill(std::numeric_limits<double>::quiet_NaN());
    return true;
  }

  OsculatingEquations::OsculatingEquations(const ForceTable      &table,
                                           const InspiralOptions &options,
                                           const bool             after_averaging)
    : Equations(table, options)
    , tolerance(after_averaging ? 3e-5 : 1e-8)
    , n_harmonics(after_averaging ? 12 : OrbitForce::largest_harmonic_count)
  {
  }

  void
  OsculatingEquations::operator()(const InspiralState &state,
                                  InspiralState       &rates,
                                  const double         s) const
  {
    if (rejects(state, rates))
      return;
    const OrbitalElements orbit = elements(state);
    const Complex         turn  = phase_factor(s),
                  slow_z = {state[unknown::z_real], state[unknown::z_imaginary]}, z = slow_z * turn;
    const OsculatingOrbit geodesic(orbit.p, z);
    const ElementChange   forced = geodesic.forced_rates(
        OrbitForce(table, orbit, n_harmonics).at(orbit.e > 0 ? z / orbit.e : 1));
    const auto    terms    = averaged.at(orbit, Term::p_correction, Term::time);
    const Complex z_rate   = forced.z * std::conj(turn) + terms[Term::log_e_correction] * slow_z,
                  clocks   = geodesic.clock_rates();
    rates[unknown::p]      = q * (forced.p + terms[Term::p_correction]);
    rates[unknown::z_real] = q * z_rate.real();
    rates[unknown::z_imaginary] = q * z_rate.imag();
    rates[unknown::time]        = clocks.real();
    rates[unknown::phi]         = clocks.imag();
    rates[unknown::lead]        = q * terms[Term::alpha] * clocks.real();
  }

  InspiralState
  OsculatingEquations::tolerances() const
  {
    // The force changes the elements by a few q in a step.
    const double of_z = tolerance * mass_ratio, of_time = 100 * tolerance;
    return {10 * of_z, of_z, of_z, of_time, tolerance, of_time};
  }

  OrbitalElements
  OsculatingEquations::elements(const InspiralState &state) const
  {
    return {state[unknown::p],
            std::sqrt(square(state[unknown::z_real]) + square(state[unknown::z_imaginary]))};
  }

  double
  OsculatingEquations::chi_lead(const InspiralState &state, const double guess) const
  {
    const double angle = std::atan2(state[unknown::z_imaginary], state[unknown::z_real]);
    return guess + std::remainder(angle - guess, 2 * pi);
  }

  InspiralState
  OsculatingEquations::state_of(const InspiralPoint &point)
  {
    const Complex z = point.e * phase_factor(point.chi);
    return {point.p, z.real(), z.imag(), point.time, point.phi, point.observer_time - point.time};
  }

  InspiralPoint
  OsculatingEquations::point_of(const InspiralState &state,
                                const double         s,
                                const double         chi_lead_guess) const
  {
    const auto [p, e] = elements(state);
    return {state[unknown::time],
            state[unknown::time] + state[unknown::lead],
            p,
            e,
            s + chi_lead(state, chi_lead_guess),
            state[unknown::phi]};
  }

  void
  AveragedEquations::operator()(const InspiralState &state, InspiralState &rates, double) const
  {
    if (rejects(state, rates))
      return;
    const AveragedRates::Values mean = terms(elements(state));
    rates[unknown::p]                = q * (mean[Term::p] + q * mean[Term::p_second]);
    rates[unknown::e]    = q * (state[unknown::e] * mean[Term::log_e] + q * mean[Term::e_second]);
    rates[unknown::chi]  = q * mean[Term::chi_drift];
    rates[unknown::time] = mean[Term::time] + q * mean[Term::time_drift];
    rates[unknown::phi]  = mean[Term::phi] + q * mean[Term::phi_drift];
    rates[unknown::lead] = q * mean[Term::alpha] * rates[unknown::time];
  }

  AveragedRates::Values
  AveragedEquations::terms(const OrbitalElements &orbit) const
  {
    return averaged.at(orbit, Term::alpha, Term::n_terms);
  }

  InspiralState
  AveragedEquations::tolerances() const
  {
    // Phases grow like 1/q, so that the number of steps does not depend on q.
    return {1e-9, 1e-10, 1e-7, 1e-8 / mass_ratio, 1e-10 / mass_ratio, 1e-6};
  }

  OrbitalElements
  AveragedEquations::elements(const InspiralState &state) const
  {
    return {state[unknown::p], std::max(state[unknown::e], 0.)};
  }

  double
  AveragedEquations::chi_lead(const InspiralState &state, double) const
  {
    return state[unknown::chi];
  }

  InspiralState
  AveragedEquations::initial_state(const OrbitalElements &start) const
  {
    // Each pass gains a factor q. It runs on z, since chi is not defined at e = 0.
    InspiralState state{start.p, start.e};
    for (int pass = 0; pass < 30; ++pass)
      {
        const Complex      turn    = phase_factor(state[unknown::chi]);
        const Surroundings around  = surroundings(state);
        const Offsets      offsets = around.offsets.at(turn);
        const Complex      z       = start.e - q * offsets.z * turn,
                      clocks       = -offsets.geodesic_clocks - q * offsets.clocks;
        const double p = start.p - q * offsets.p, change = std::abs(p - state[unknown::p]) +
                                                           std::abs(z - state[unknown::e] * turn);
        state = {p,
                 std::abs(z),
                 std::arg(z),
                 clocks.real(),
                 clocks.imag(),
                 q * around.alpha * clocks.real()};
        if (change < 1e-13 || !averaged.reaches(elements(state)))
          break;
      }
    return state;
  }

  double
  AveragedEquations::orbits_left(const InspiralState &state) const
  {
    if (q == 0)
      return std::numeric_limits<double>::infinity();
    const OrbitalElements orbit  = elements(state);
    const auto            mean   = averaged.at(orbit, Term::p, Term::time_drift);
    const double          height = height_above_separatrix(orbit),
                 fall            = q * std::abs(mean[Term::p] - 2 * orbit.e * mean[Term::log_e]);
    return (square(height) - square(table.region.separatrix_distance)) / (4 * pi * height * fall);
  }

  AveragedEquations::Surroundings
  AveragedEquations::surroundings(const InspiralState &state) const
  {
    const OrbitalElements orbit = elements(state);
    return {Oscillation(table, orbit, q > 0).offsets(), redshift_and_alpha(table, orbit)[1]};
  }

  InspiralPoint
  AveragedEquations::point_of(const InspiralState &state,
                              const double         s,
                              const Offsets       &offsets,
                              const double         alpha) const
  {
    const Complex clocks = offsets.geodesic_clocks + q * offsets.clocks,
                  z      = state[unknown::e] + q * offsets.z;
    const double time    = state[unknown::time] + clocks.real();
    return {time,
            time + state[unknown::lead] + q * alpha * clocks.real(),
            state[unknown::p] + q * offsets.p,
            std::sqrt(std::norm(z)),
            s + state[unknown::chi] + std::arg(z),
            state[unknown::phi] + clocks.imag()};
  }
} // namespace gsf
