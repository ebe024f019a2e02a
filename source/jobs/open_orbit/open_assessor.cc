#include "engine/assessor.h"

#include <gsf/base/larger.h>
#include <gsf/physics/fields/field_equations.h>

#include "jobs/cross_checks.h"
#include "observables/path_force.h"
#include "observables/radiated_totals.h"
#include "observables/spin_precession.h"
#include "solvers/planning/passage_plan.h"

#include <algorithm>

namespace gsf
{
  namespace
  {

    struct OpenMeasurement
    {
      ModeRadiation radiation;
      double        gauge_violation = 0;

      /// The samples of the two waves, and their grid; see Wave.
      int                  first = 0, subdivision = 0;
      std::vector<Complex> rate, horizon_flow;

      /// At the particle: the fields with their slopes, and the retarded force if it is wanted.
      std::vector<Complex> fields;
      Contribution         force = Contribution();

      template <typename Stream>
      void
      transfer(Stream &stream)
      {
        for (Estimate &estimate : radiation)
          stream(estimate.value, estimate.error);
        stream(gauge_violation, first, subdivision, rate, horizon_flow, fields, force.force[0],
               force.force[1], force.force[2]);
      }
    };

    /// The largest difference at one of @p n_samples, relative to the largest of @p a there. The
    /// Lorenz residual is as local.
    double
    relative_change(const std::vector<Complex> &a,
                    const std::vector<Complex> &b,
                    const std::size_t           n_samples)
    {
      const std::size_t width   = a.size() / n_samples;
      double            largest = 0;
      for (std::size_t first = 0; first < a.size(); first += width)
        {
          double change = 0, size = 1e-300;
          for (std::size_t k = first; k < first + width; ++k)
            {
              change = larger(change, std::abs(a[k] - b.at(k)));
              size   = std::max(size, std::abs(a[k]));
            }
          largest = larger(largest, change / size);
        }
      return largest;
    }

    /// Sums what a scattering orbit or a plunge radiates, and its force.
    class OpenAssessor : public AssessorOf<OpenMeasurement>
    {
    public:
      explicit OpenAssessor(const OrbitProblem &problem)
        : problem(problem)
        , passage(*problem.worldline)
        , samples(*problem.worldline, field_times(problem.plan, passage))
      {
        if (std::ranges::count(problem.settings.observables, spin_precession_name, folded) > 0)
          throw problem.settings.error({"Output/Observables"},
                                       "The spin precession needs a circular orbit.");
      }

      OpenMeasurement
      observe(const ModeSolution &solution, int) const override
      {
        const OpenMode &mode = solution.passage;
        const Wave      waveform(passage, mode.first, mode.subdivision, mode.waveform);
        const Wave      horizon(passage, mode.first, mode.subdivision, mode.horizon);
        OpenMeasurement m{mode_radiation(solution.mode, waveform, horizon),
                          0,
                          mode.first,
                          mode.subdivision,
                          waveform.rate().values,
                          horizon_flow(solution.mode, horizon).values,
                          {}};
        for (std::size_t j = 0; j < mode.time.size(); ++j)
          {
            const FieldState &state = mode.at_particle[j];
            const double      r     = samples.points[j].r;
            m.gauge_violation =
              larger(m.gauge_violation, lorenz_violation(solution.mode.l, r, state));
            for (const unsigned int i : solution.mode.fields())
              m.fields.insert(m.fields.end(), {state.value[i], r * state.d_x[i], r * state.d_t[i]});
          }
        if (problem.plan.aims.force)
          m.force = samples.force_of(solution.mode, mode.at_particle);
        return m;
      }

      /// A run with the force and one without keep the field at different times.
      bool
      accepts(const ModeSolution &solution) const override
      {
        return std::ranges::equal(solution.passage.time, samples.times,
                                  [](const double a, const double b) {
                                    return std::abs(a - b) <= 1e-9 * (1 + std::abs(b));
                                  });
      }

      Assessment
      assess(const Levels &levels) const override
      {
        std::vector<RadiatingMultipole> multipoles(levels.size());
        for (int l = 2; l < int(multipoles.size()); ++l)
          for (const Mode &mode : problem.plan.modes(l))
            add_mode(mode, levels[l], multipoles[l]);
        const Plan &plan = problem.plan;
        Assessment  assessment =
          sum_radiation(multipoles, {plan.accuracy, problem.settings.modes.empty(),
                                     !problem.worldline->plunges(), safety()});
        if (plan.aims.force)
          sum_path_force(
            force_by_l(levels), samples, passage, plan.accuracy, passage_ratio(plan),
            std::ranges::count(problem.settings.observables, angle_observable, folded) > 0,
            assessment);
        return assessment;
      }

      void
      conclude(const Levels &levels, Solution &solution) const override
      {
        Results     &results      = solution.results;
        const double stated_error = std::max(results.relative_error, problem.plan.accuracy);
        std::string  failed_check;
        for (const Mode &mode : results.modes)
          {
            const double violation  = at(mode, levels[mode.l]).gauge_violation;
            results.gauge_violation = larger(results.gauge_violation, violation);
            if (failed_check.empty())
              failed_check = check_lorenz_conditions(
                mode, violation, std::max(stated_error, results.multipoles[mode.l].field_error));
          }
        if (is_geodesic(*problem.worldline))
          solution.failed_check = failed_check.empty() ? check_path_force(results) : failed_check;
      }

      Contribution
      contribution(const Mode &mode, const int level) const override
      {
        const ModeRadiation &radiation = at(mode, level).radiation;
        Contribution         result;
        result.flux = {radiation[0].value, radiation[2].value, radiation[1].value,
                       radiation[3].value};
        return result;
      }

    private:
      /// Two levels differ by about the error of the coarser. That is the reported one in a user's
      /// run.
      double
      safety() const
      {
        return problem.plan.manual ? 2 : 1;
      }

      PathMultipoles
      force_by_l(const Levels &levels) const
      {
        // What rounding leaves in the puncture, which the two levels share.
        constexpr double   rounding = 1e-15;
        const Contribution zero(samples.times.size());
        PathMultipoles     result;
        for (int l = 0; l < int(levels.size()); ++l)
          {
            const Contribution &known     = samples.known_part(l);
            Multipole          &multipole = result.multipoles.emplace_back(Multipole{known, zero});
            Contribution       &change = result.changes.emplace_back(zero), squares = zero;
            for (const Mode &mode : problem.plan.modes(l))
              {
                Contribution own = at(mode, levels[l]).force;
                multipole.regular.add(1, own);
                own.add(-1, at(mode, levels[l] - 1).force);
                change.add(safety(), own);
                for (unsigned int a = 0; a < 3; ++a)
                  for (std::size_t k = 0; k < samples.times.size(); ++k)
                    squares.force[a][k] += square(safety() * own.force[a][k]);
              }
            for (unsigned int a = 0; a < 3; ++a)
              for (std::size_t k = 0; k < samples.times.size(); ++k)
                multipole.error.force[a][k] =
                  std::max(std::abs(change.force[a][k]), std::sqrt(squares.force[a][k])) +
                  rounding * (l + 2) * std::abs(known.force[a][k]);
          }
        return result;
      }

      void
      add_mode(const Mode &mode, const int level, RadiatingMultipole &multipole) const
      {
        const std::array m{at(mode, level), at(mode, level - 1)};
        const auto wave = [&](const int k, const std::vector<Complex> OpenMeasurement::*part) {
          return Wave(passage, m[k].first, m[k].subdivision, m[k].*part);
        };
        const auto distance = [&](const auto part) {
          return (m[0].*part).empty() || (m[1].*part).empty()
                   ? 0
                   : wave(0, part).distance(wave(1, part));
        };
        for (const int k : {0, 1})
          {
            multipole.levels[k].radiation.push_back(m[k].radiation);
            multipole.levels[k].rates.emplace(mode.m, wave(k, &OpenMeasurement::rate));
            multipole.levels[k].has_horizon = !m[k].horizon_flow.empty();
          }
        multipole.distances.push_back(
          {distance(&OpenMeasurement::rate), distance(&OpenMeasurement::horizon_flow)});
        multipole.field_error = larger(
          multipole.field_error, relative_change(m[0].fields, m[1].fields, samples.times.size()));
      }

      const OrbitProblem &problem;
      const Passage       passage;
      const ForceSamples  samples;
    };

    [[maybe_unused]] const bool is_registered = AssessorRegistry::add<OpenAssessor>("scattering") &&
                                                AssessorRegistry::add<OpenAssessor>("plunge");
  } // namespace
} // namespace gsf
