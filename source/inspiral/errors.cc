#include <gsf/base/larger.h>

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include "inspiral/leg.h"
#include "inspiral/osculating.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  namespace
  {
    using Term = AveragedRates::Term;

    /// The relative size of a probe: large against the integration's error, and still linear.
    constexpr double probe = 1e-5;

    /// The measured error of averaging is that of leading order, so this multiple of it is stated.
    constexpr double safety_factor = 2;

    /// Where osculating equations start, given the @p mean state of @p averaged ones at s = 0.
    Node
    osculating_start(const Equations &averaged, const InspiralState &mean)
    {
      const auto offsets = offset_series(averaged.table, averaged.q(), mean);
      return Node::osculating(
        osculating_point(mean, 0, offsets.at(phase_factor(mean[unknown::chi]))));
    }

    /// The true mean rates less those of the @p run, from one orbit that begins at the mean phase
    /// @p chi. They are of order q^3 for p and e, and q^2 for the rest. So that rounding does not
    /// hide them, they are measured at a larger q where the separatrix is far, and scaled down.
    InspiralState
    missing_rates(const Equations &run, const InspiralState &state, const double chi)
    {
      const double q = std::max(run.q(), std::min(1e-3, run.q() * run.orbits_until(0, state) / 50));
      const Equations     averaged{run.table, Equations::averaged, q};
      const InspiralState start{state[unknown::p], state[unknown::e], chi};
      InspiralState       rates;
      averaged(start, rates, 0);
      const double period    = 2 * pi / (1 + rates[unknown::chi]);
      const auto   in_period = [&](const Node &node) { return node.s < period; };
      const Leg    exact({run.table, Equations::osculating, q}, osculating_start(averaged, start),
                         in_period);

      InspiralState missing = mean_state(run.table, q, Leg::Reader(exact).at_parameter(period));
      add(missing, -1, Leg(averaged, {start, 0, period}, in_period).last.state);
      missing[unknown::chi] = std::remainder(missing[unknown::chi] - period, 2 * pi);
      for (std::size_t k = 0; k < missing.size(); ++k)
        missing[k] *= std::pow(run.q() / q, k <= unknown::e ? 3 : 2) / period;
      return missing;
    }

    /// The largest change of phi at equal t over an orbit, if the mean @p state is off by @p error.
    double
    phase_shift(const Equations &run, const InspiralState &state, const InspiralState &error)
    {
      InspiralState rates, at_equal_chi = error;
      run(state, rates, 0);
      add(at_equal_chi, -error[unknown::chi], rates);
      const auto [p, e] = run.elements(state);
      const auto shift  = [&, p = p](const double z) {
        return std::abs(at_equal_chi[unknown::phi] -
                         at_equal_chi[unknown::time] *
                           OsculatingOrbit(p, z).point().angular_velocity());
      };
      return larger(shift(e), shift(-e));
    }
  } // namespace

  // Each term of the averaged equations in turn is taken to be off by the table's error everywhere.
  // The sizes of these linear responses are added.
  double
  Inspiral::phase_error() const
  {
    if (!options.self_force)
      return 0;
    const double q = options.mass_ratio.value_or(0);

    // The equations of leading order, with a probe of one term. A run that meets the edge early is
    // continued to the final time at the final frequency.
    const double frequency   = azimuthal_frequency({end().p, end().e});
    const auto   final_phase = [&](const Term probed, const OrbitalElements &from) {
      Equations equations{*table, Equations::averaged, q};
      equations.probe = [&](AveragedRates::Values &values, const OrbitalElements &orbit) {
        for (int term = Term::time_drift; term < Term::n_terms; ++term)
          values[term] *= term == probed ? probe / q : 0;
        // The table's error of de/dt is relative to (dp/dt) / p.
        if (probed == Term::log_e)
          values[Term::e_second] = -probe / q * values[Term::p] / orbit.p;
        if (probed == Term::p)
          values[Term::p] *= 1 + probe;
      };
      const Leg leg(equations, {{from.p, from.e}, 0, 1e-3 / q}, [&](const Node &node) {
        return node.state[unknown::time] < end().time &&
               table->region.height_above_edge(equations.elements(node.state)) > 0;
      });
      return leg.last.state[unknown::phi] +
             frequency * (end().time - leg.last.state[unknown::time]);
    };
    const auto [p, e]     = start;
    const double unprobed = final_phase(Term::n_terms, {p, e});
    const auto   response = [&](const Term probed, const OrbitalElements &from) {
      return std::abs(final_phase(probed, from) - unprobed) / probe;
    };

    // The force enters one order higher: in the rates, and in the mean elements at the start.
    const InspiralState offsets =
      offset_series(*table, q, {p, e}).at(phase_factor(options.radial_phase));
    double to_force = response(Term::n_terms, {p + probe, e}) * std::abs(offsets[unknown::p]) +
                      response(Term::n_terms, {p + 2 * probe, e + probe}) *
                        std::hypot(offsets[unknown::e], offsets[unknown::chi]);
    for (const Term term : {Term::time_drift, Term::phi_drift, Term::p_second, Term::e_second})
      to_force += q * response(term, {p, e});
    return table->errors.at("semi_latus_rectum") * response(Term::p, {p, e}) +
           table->errors.at("eccentricity") * response(Term::log_e, {p, e}) +
           table->errors.at("force") * to_force;
  }

  // What the averaged equations miss in one orbit is measured at a few places, and carried to the
  // end by their linearisation.
  double
  estimate_averaging_error(const Inspiral &inspiral, const Leg &leg)
  {
    // The start is exact. Whenever the mean chi has that phase again, the error of the mean state
    // is the sum of what the orbits since then have missed. Take such a place near the end.
    const Equations &run = leg.equations;
    Leg::Reader      reader(leg);
    const auto       state_at = [&](const double s) { return reader.find(s).at(s).state; };
    const double     chi      = state_at(0)[unknown::chi];
    double           last_s   = std::max(leg.last.s - 5 * pi, 0.);
    for (int pass = 0; pass < 3; ++pass)
      last_s -= std::remainder(last_s + state_at(last_s)[unknown::chi] - chi, 2 * pi);

    // All varies like a power of the s that remains until the separatrix; u is minus its logarithm.
    const double final_s = last_s + 2 * pi * run.orbits_until(0, state_at(last_s));
    std::map<double, InspiralState> measured;
    const auto linearized = [&](const InspiralState &error, InspiralState &rates, const double u) {
      const InspiralState state = state_at(final_s - std::exp(-u));
      const double        scale = 1e-7 / std::max(std::hypot(error[0], error[1]), 1e-100);
      InspiralState       moved = state, before, after;
      add(moved, scale, error);
      run(state, before, 0);
      run(moved, after, 0);
      add(after, -1, before);
      if (!measured.contains(std::round(u * 1e6)))
        measured[std::round(u * 1e6)] = missing_rates(run, state, chi);
      add(rates = {}, std::exp(-u), measured[std::round(u * 1e6)]);
      add(rates, std::exp(-u) / scale, after);
    };
    const double  range = std::log(final_s / (final_s - last_s)), step = range / std::ceil(range);
    InspiralState error{};
    double        largest = 0;
    for (int k = 0; k < range; ++k)
      {
        const double u = k * step - std::log(final_s);
        boost::numeric::odeint::runge_kutta4<InspiralState>().do_step(linearized, error, u, step);
        largest = larger(phase_shift(run, state_at(final_s - std::exp(-u - step)), error), largest);
      }

    // From there on, compare with the osculating equations themselves. If the error is as large as
    // the way to the edge, the whole phase of those last orbits is in doubt.
    const TableRegion   &region = run.table.region;
    const InspiralPoint &end    = inspiral.end();
    InspiralState        mean   = state_at(last_s);
    if (!(std::abs(error[unknown::p]) + 2 * std::abs(error[unknown::e]) <
          region.height_above_edge(run.elements(mean)) / 4))
      return safety_factor * (largest + end.phi - mean[unknown::phi]);
    add(mean, 1, error);
    mean[unknown::chi] = std::remainder(mean[unknown::chi] + last_s, 2 * pi);
    const Equations     osculating{run.table, Equations::osculating, run.q()};
    const Leg           exact(osculating, osculating_start(run, mean), [&](const Node &node) {
      return region.height_above_edge(osculating.elements(node.state)) > 0 && node.s < 100 * pi &&
             (inspiral.reaches_separatrix() || node.state[unknown::time] < end.time);
    });
    Leg::Reader         exact_reader(exact);
    std::vector<double> times{end.time}, phases{exact.last.state[unknown::phi]};
    for (int k = 1; k * pi / 8 < exact.last.s; ++k)
      if (const InspiralPoint point = exact_reader.at_parameter(k * pi / 8); point.time < end.time)
        {
          times.push_back(point.time);
          phases.push_back(point.phi);
        }
    const std::vector<InspiralPoint> points = inspiral.at(times);
    for (std::size_t k = 0; k < points.size(); ++k)
      largest = larger(std::abs(points[k].phi - phases[k]), largest);
    return safety_factor * largest;
  }
} // namespace gsf
