#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

/*
 * The numbers of the plans that were fitted to runs. They affect the cost and no stated error:
 * errors are measured, and the levels and l_max raised until they are small enough.
 *
 * To remake one, run `gsf_benchmark fit NAME=A,B,C Key=value...`. It solves the orbit with each of
 * those values, and prints the cost and the error. Then run the long tests.
 */
namespace gsf::fit
{
  /// By name. Only the benchmark changes them.
  inline std::map<std::string, double *> all;

#define GSF_FIT(name, value) inline double name = (all[#name] = &(name), (value))

  // The last multipole

  /// Each digit of the force's fitted tail takes this many multipoles. A high eccentricity takes
  /// more while the periastron is within the strong field, and so does the separatrix.
  GSF_FIT(multipoles_per_digit, 2.4);
  GSF_FIT(multipoles_per_eccentricity, 12);
  GSF_FIT(multipoles_near_separatrix, 3.7);
  GSF_FIT(strong_field_radius, 7);
  /// The fluxes' rest may have this share of the tolerance, and the l that it takes gets a margin.
  GSF_FIT(flux_tail_share, 0.3);
  GSF_FIT(flux_tail_margin, 1.2);
  /// The tail fit magnifies the errors of the multipoles from about here on.
  GSF_FIT(first_fitted_l, 14);
  /// Inside this radius the force is a small difference of large modes.
  GSF_FIT(light_ring_zone, 4.5);

  // Periodic orbits

  /// One level gains about this factor.
  GSF_FIT(gain_per_level, 0.2);
  /// Some thirty modes add their transients. This is the share of each in the tolerance.
  GSF_FIT(transient_share, 0.03);
  /// The few modes with l <= 3 have slow tails, and on the scaling map get this share.
  GSF_FIT(tail_transient_share, 0.12);
  /// The ramp's width times the gap between the frequencies of the source and of free waves.
  GSF_FIT(circular_ramp, 2.2);
  GSF_FIT(eccentric_ramp, 3.3);
  /// On the scaling map a circular run can end with its ramp, so a slower one pays. Without the
  /// hole nothing rings, and every l can have the ramp of this one.
  GSF_FIT(slow_ramp_factor, 1.3);
  GSF_FIT(quick_ramp_l, 27);
  /// wave_bandwidth() serves this many digits.
  GSF_FIT(bandwidth_digits, 5.5);
  /// The force of the hole's ringing, over the amplitude with which the source drives it.
  GSF_FIT(force_per_ringing, 0.3);
  /// The time in which the solution changes, in sample intervals.
  GSF_FIT(samples_per_change, 1.5);
  /// The fluxes bear no longer a time than that in which the particle turns by this angle.
  GSF_FIT(radians_per_change, 0.42);
  /// The quadrupole's force bears longer implicit steps than that inside this periastron.
  GSF_FIT(leeway_radius, 110);
  /// Beyond these ratios of the apsides, the particle is fast or its grid squeezed.
  GSF_FIT(wide_sweep, 2.2);
  GSF_FIT(wider_sweep, 4);

  // The quadratic map

  /// The degree of level 0. One more gains a factor of 15 at the particle.
  GSF_FIT(quadratic_least_degree, 3);
  GSF_FIT(quadratic_degrees_per_digit, 0.85);
  /// GridRequest::wave_zone serves this many digits, and must grow steeply beyond them.
  GSF_FIT(wave_zone_digits, 6);
  GSF_FIT(wave_zone_power, 5);
  /// Under this many digits, a squeezed grid's waves can spare elements, by this factor per digit.
  GSF_FIT(coarse_digits, 5);
  GSF_FIT(coarsening_per_digit, 1.15);

  // The scaling map

  /// The degree of level 0, for the force and for what is radiated. Few elements of a high degree
  /// are the cheapest.
  GSF_FIT(least_degree, 5.5);
  GSF_FIT(degrees_per_digit, 0.9);
  GSF_FIT(least_wave_degree, 2.5);
  /// The quadrupole's horizon flux is a small part of its field. These further degrees grow with ln
  /// r. An eccentric orbit needs none within the strong field, and gains them at the last rate.
  GSF_FIT(quadrupole_degrees, 2);
  GSF_FIT(quadrupole_degrees_per_e_fold, 1.5);
  GSF_FIT(eccentric_degrees_per_e_fold, 3.5);
  /// The element beside the particle takes this many e-folds of the field, inside and outside.
  GSF_FIT(inner_decay, 11);
  GSF_FIT(outer_decay, 9);
  /// The longest inner element in ln r: always, for the horizon's flux of l <= 3, and for a
  /// particle that is far only for a while.
  GSF_FIT(longest_inner, 1.7);
  GSF_FIT(longest_for_flux, 1.2);
  GSF_FIT(longest_in_passing, 2.4);
  /// The first outer edges end between these. Waves linger in a longer last element, and a shorter
  /// one shortens the step.
  GSF_FIT(least_last_edge, 0.3);
  GSF_FIT(last_outer_edge, 0.5);
  GSF_FIT(last_outer_edge_of_low_l, 0.58);
  /// The last waves of a plunge pile up on the horizon, in an element of this length in rho.
  GSF_FIT(first_plunge_element, 0.15);
  /// Further elements shrink by this factor out to the wave zone. There 1 - rho is this multiple of
  /// the particle's speed at six digits, and less with each further one.
  GSF_FIT(outer_shrinking, 2.5);
  GSF_FIT(passing_shrinking, 3.3);
  GSF_FIT(wave_zone_speeds, 1.6);
  GSF_FIT(wave_zone_per_digit, 1.5);
  /// The phase of a burst that an element carries.
  GSF_FIT(radians_per_degree, 0.6);
  /// A cut at r = c r_p changes the force by this times c^(2l - 1/2) of its peak, and the waves by
  /// c^(2l - 3). Each may be a share of the accuracy.
  GSF_FIT(cut_error, 25);
  GSF_FIT(force_cut_share, 2e-3);
  GSF_FIT(wave_cut_share, 0.02);
  /// A multipole's horizon flux is left out below this share of the accuracy.
  GSF_FIT(horizon_share, 0.01);

  // Steps

  /// An explicit step changes a mode's force by this times v^3 (step / r)^4 of the peak, at the
  /// radial speed v. That may be a share of the accuracy.
  GSF_FIT(step_error, 40);
  GSF_FIT(step_share, 5e-4);
  /// The share of the stable step that each refinement keeps. That step is measured anew when ln r
  /// or dr/dtau has changed by this.
  GSF_FIT(step_margin, 0.93);
  GSF_FIT(log_radius_change, 0.6);
  GSF_FIT(velocity_change, 0.13);
  /// The implicit steps of a circular orbit in the width of its ramp: for a high l, a low one, and
  /// a listed mode.
  GSF_FIT(steps_per_width, 2);
  GSF_FIT(low_steps_per_width, 3);
  GSF_FIT(listed_steps_per_width, 6);
  /// An implicit step, in units of the time in which the solution changes, at six digits.
  GSF_FIT(implicit_step, 0.06);

  // Open orbits

  /// One multipole's share of the tolerance.
  GSF_FIT(multipole_share, 0.3);
  /// The radiation is counted within this many closest radii at least, and within more for a fast
  /// particle.
  GSF_FIT(least_reach, 10);
  GSF_FIT(fast_reach, 12);
  /// The deflection is weak if the periastron times v^2 exceeds this.
  GSF_FIT(strong_deflection, 2);
  /// The time in which the ramp changes the solution, over its width.
  GSF_FIT(ramp_scale, 2);
  /// The time in which a burst changes it, times (l + 6) Omega.
  GSF_FIT(burst_scale, 2.8);
  /// Far from the hole, the energies of successive l have at least this ratio.
  GSF_FIT(least_far_ratio, 0.15);
  /// Each level carries waves that are shorter by this times v^2.
  GSF_FIT(fast_refinement, 0.5);
  /// A burst lasts this much longer for each e-fold of the accuracy.
  GSF_FIT(burst_tail, 0.5);
  /// The horizon's energy has a fitted tail, and so counts only this much in the choice of a cut.
  GSF_FIT(passing_horizon_weight, 0.05);
  /// A fast particle sends E^2 times more of each l there, but no more than this power of
  /// horizon_ratio().
  GSF_FIT(whirl_tunnelling, 0.8);
  /// The accuracy of the implicit steps over that of the force.
  GSF_FIT(force_step_accuracy, 5e-3);
  /// The force is sampled out to this multiple of the radius at which the path is straight, at five
  /// digits.
  GSF_FIT(force_reach, 30);
  /// The hole's ringing makes a burst this much longer.
  GSF_FIT(ringing_length, 30);
  /// A particle within this radius rings the hole. The force's far samples start where that has
  /// faded to a share of the accuracy.
  GSF_FIT(ringing_zone, 9);
  GSF_FIT(ringing_share, 0.2);
  /// The force of a fast particle takes this many more multipoles, times v^2.
  GSF_FIT(fast_multipoles, 26);
  /// A plunge's grid reaches the hole, unless it can end at this fraction of r_p.
  GSF_FIT(least_plunge_cut, 0.15);
  /// The width of the ramp, over the time before the passage at which counting starts; and the
  /// widths that the junk gets to fade.
  GSF_FIT(ramp_share, 0.2);
  GSF_FIT(fading_widths, 2);
  GSF_FIT(force_fading_widths, 6);
  GSF_FIT(fading_per_level, 1.7);
  /// The last element starts outside the wave zone's inner end, where 1 - rho is this share of the
  /// speed, and outside this radius.
  GSF_FIT(passing_wave_zone, 0.4);
  GSF_FIT(barrier_zone, 20);
  /// Each level shortens that element by this factor, and so does the force for l <= 4. The weak
  /// waves of the force's high l end it here.
  GSF_FIT(wave_zone_per_level, 0.6);
  GSF_FIT(force_wave_zone, 0.35);
  GSF_FIT(weak_wave_zone, 0.3);
  /// The force shortens it further, if the periastron is within this distance of the light ring.
  GSF_FIT(whirl_zone, 2);
  /// At a degree that the waves do not need, an element carries up to this many times more of them.
  GSF_FIT(spare_degree_gain, 2.5);
  /// The CPU seconds that one sample at the particle takes to measure and to write.
  GSF_FIT(field_sample_seconds, 1.2e-5);

  // CPU seconds on the machine of doc/speed.md, per field and node. `gsf_benchmark` measures them.

  /// One stage on the fixed and the moving quadratic grid, and the factors for TES and the
  /// assemblers.
  GSF_FIT(fixed_stage_seconds, 11e-9);
  GSF_FIT(moving_stage_seconds, 13e-9);
  GSF_FIT(worldtube_factor, 1.1);
  GSF_FIT(assembler_factor, 6);
  /// One explicit step on the scaling map, and an implicit one that has its factors.
  GSF_FIT(explicit_seconds, 23e-9);
  GSF_FIT(implicit_seconds, 330e-9);
  /// The factors of a Resolvent, times the squared number of nodes in an element.
  GSF_FIT(factoring_seconds, 4e-9);

#undef GSF_FIT

  /// About the weight that the tail fit gives a multipole, which reaches 300 for the last ones.
  inline double
  amplification(const int l)
  {
    return std::min(300., std::pow(1 + l / 2., 3));
  }
} // namespace gsf::fit
