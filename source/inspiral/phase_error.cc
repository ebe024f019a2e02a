#include "inspiral/phase_error.h"

#include "inspiral/leg.h"

namespace gsf
{
  namespace
  {
    using Term = AveragedRates::Term;

    /// The relative size of a probe: large against the integration's error, and still linear.
    constexpr double probe = 1e-5;

    /// The equations of leading order, with a probe of one term's error.
    class ProbedEquations : public AveragedEquations
    {
    public:
      ProbedEquations(const Inspiral &inspiral, const Term probed)
        : AveragedEquations(*inspiral.table, inspiral.options)
        , probed(probed)
      {
      }

    private:
      AveragedRates::Values
      terms(const OrbitalElements &orbit) const override
      {
        AveragedRates::Values values = AveragedEquations::terms(orbit);
        for (int term = Term::time_drift; term < Term::n_terms; ++term)
          values[term] *= term == probed ? probe / q : 0;
        // The table's error of de/dt is relative to (dp/dt) / p.
        if (probed == Term::log_e)
          values[Term::e_second] = -probe / q * values[Term::p] / orbit.p;
        if (probed == Term::p)
          values[Term::p] *= 1 + probe;
        return values;
      }

      const Term probed;
    };
  } // namespace

  double
  estimate_phase_error(const Inspiral &inspiral)
  {
    const ForceTable    &table = *inspiral.table;
    const InspiralPoint &end   = inspiral.end();

    // A run that meets the edge early is continued to the final time at the final frequency.
    const double frequency   = azimuthal_frequency({end.p, end.e});
    const auto   final_phase = [&](const Term probed, const OrbitalElements &start) {
      const ProbedEquations equations(inspiral, probed);
      const Leg             leg(equations, {{start.p, start.e}, 0, 1e-3 / equations.q},
                                  [&](const InspiralState &state) {
                      return std::min(end.time - state[unknown::time],
                                                    height_above_separatrix(equations.elements(state)) -
                                                      table.region.separatrix_distance);
                    });
      return leg.last.state[unknown::phi] + frequency * (end.time - leg.last.state[unknown::time]);
    };
    const auto [p, e]     = inspiral.start;
    const double unprobed = final_phase(Term::n_terms, {p, e});
    const auto   response = [&](const Term probed, const OrbitalElements &start) {
      return std::abs(final_phase(probed, start) - unprobed) / probe;
    };

    // The force enters one order higher: in the rates, and in the mean elements at the start.
    const Offsets offsets  = Oscillation(table, {p, e}).offsets().at(1);
    double        to_force = response(Term::n_terms, {p + probe, e}) * std::abs(offsets.p) +
                      response(Term::n_terms, {p + 2 * probe, e + probe}) * std::abs(offsets.z);
    for (const Term term : {Term::time_drift, Term::phi_drift, Term::p_second, Term::e_second})
      to_force += response(term, {p, e});
    return table.errors.at("semi_latus_rectum") * response(Term::p, {p, e}) +
           table.errors.at("eccentricity") * response(Term::log_e, {p, e}) +
           table.errors.at("force") * inspiral.options.mass_ratio.value_or(0) * to_force;
  }
} // namespace gsf
