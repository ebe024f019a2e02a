#include "engine/assessor.h"

#include <gsf/physics/fields/field_equations.h>
#include <gsf/physics/orbits/open_geodesic.h>
#include <gsf/solvers/evolution/open_mode.h>

#include "jobs/cross_checks.h"
#include "observables/radiated_totals.h"
#include "observables/spin_precession.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The fields of two levels are compared at one sample in this many.
    constexpr std::size_t field_stride = 8;

    struct OpenMeasurement
    {
      ModeRadiation radiation;
      double        gauge_violation = 0;

      /// The samples of the two waves, and their grid; see Wave.
      int                  first = 0, subdivision = 0;
      std::vector<Complex> rate, horizon_flow;

      /// At the particle.
      std::vector<Complex> fields;

      template <typename Stream>
      void
      transfer(Stream &stream)
      {
        for (Estimate &estimate : radiation)
          stream(estimate.value, estimate.error);
        stream(gauge_violation, first, subdivision, rate, horizon_flow, fields);
      }
    };

    /// The largest difference, relative to the largest of @p a.
    double
    relative_change(const std::vector<Complex> &a, const std::vector<Complex> &b)
    {
      double change = 0, size = 1e-300;
      for (std::size_t k = 0; k < a.size(); ++k)
        {
          change = std::max(change, std::abs(a[k] - b.at(k)));
          size   = std::max(size, std::abs(a[k]));
        }
      return change / size;
    }

    /// Sums what a scattering orbit or a plunge radiates.
    class OpenAssessor : public AssessorOf<OpenMeasurement>
    {
    public:
      explicit OpenAssessor(const OrbitProblem &problem)
        : problem(problem)
        , passage(*problem.worldline)
      {
        if (std::ranges::count(problem.settings.observables, spin_precession_name, folded) > 0)
          throw problem.settings.error({"Output/Observables"},
                                       "The spin precession needs a circular orbit.");
      }

      OpenMeasurement
      observe(const ModeSolution &solution, int) const override
      {
        const OpenMode  mode(solution);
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
            m.gauge_violation =
              std::max(m.gauge_violation,
                       lorenz_violation(solution.mode.l, problem.worldline->at(mode.time[j]).r,
                                        mode.at_particle[j]));
            if (j % field_stride == 0)
              for (const unsigned int i : solution.mode.fields())
                m.fields.push_back(mode.at_particle[j].value[i]);
          }
        return m;
      }

      Assessment
      assess(const Levels &levels) const override
      {
        std::vector<RadiatingMultipole> multipoles(levels.size());
        for (int l = 2; l < int(multipoles.size()); ++l)
          for (const Mode &mode : problem.plan.modes(l))
            add_mode(mode, levels[l], multipoles[l]);
        return sum_radiation(multipoles,
                             {problem.plan.accuracy, problem.settings.modes.empty(),
                              !problem.worldline->plunges(), problem.plan.manual ? 2. : 1.});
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
            results.gauge_violation = std::max(results.gauge_violation, violation);
            // The residual peaks far from the hole, where the junk has just passed and little is
            // radiated. It goes like the root of the totals' error.
            const double error = std::max(stated_error, results.multipoles[mode.l].field_error);
            if (failed_check.empty())
              failed_check = check_lorenz_conditions(mode, violation, std::sqrt(error) / 5);
          }
        // Only the source of a geodesic is conserved.
        const Worldline &worldline = *problem.worldline;
        if (worldline.elements() || dynamic_cast<const OpenGeodesic *>(&worldline) != nullptr)
          solution.failed_check = failed_check;
      }

      Contribution
      contribution(const Mode &mode, const int level) const override
      {
        const ModeRadiation &radiation = at(mode, level).radiation;
        Contribution         result;
        result.flux = {radiation[0].value, radiation[2].value, radiation[1].value, 0};
        return result;
      }

    private:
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
        multipole.field_error =
          std::max(multipole.field_error, relative_change(m[0].fields, m[1].fields));
      }

      const OrbitProblem &problem;
      const Passage       passage;
    };

    [[maybe_unused]] const bool is_registered = AssessorRegistry::add<OpenAssessor>("scattering") &&
                                                AssessorRegistry::add<OpenAssessor>("plunge");
  } // namespace
} // namespace gsf
