#include "jobs/open_orbit/open_assessor.h"

#include <gsf/physics/fields/field_equations.h>
#include <gsf/physics/orbits/open_geodesic.h>
#include <gsf/solvers/evolution/open_mode.h>

#include "engine/cross_checks.h"
#include "observables/radiated_totals.h"
#include "observables/spin_precession.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The fields of two levels are compared at one sample in this many.
    constexpr std::size_t field_stride = 8;

    /// A Measurement, taken apart.
    struct OpenMeasurement
    {
      ModeRadiation        radiation;
      double               gauge_violation = 0, first = 0, subdivision = 0;
      std::vector<Complex> rate, horizon_flow, fields;

      /// Call body(number) for every number, and resize(vector) before those of each vector.
      template <typename Body, typename Resize>
      void
      for_each_number(const Body &body, const Resize &resize)
      {
        for (Estimate &estimate : radiation)
          {
            body(estimate.value);
            body(estimate.error);
          }
        for (double *const number : {&gauge_violation, &first, &subdivision})
          body(*number);
        for (std::vector<Complex> *const values : {&rate, &horizon_flow, &fields})
          {
            resize(*values);
            for (Complex &z : *values)
              std::ranges::for_each(reinterpret_cast<double(&)[2]>(z), body);
          }
      }

      Measurement
      pack()
      {
        Measurement numbers;
        for_each_number([&](const double x) { numbers.push_back(x); },
                        [&](const auto &values) { numbers.push_back(double(values.size())); });
        return numbers;
      }

      static OpenMeasurement
      unpack(const Measurement &numbers)
      {
        OpenMeasurement result;
        auto            next = numbers.begin();
        result.for_each_number([&](double &x) { x = *next++; },
                               [&](auto &values) { values.resize(std::size_t(*next++)); });
        return result;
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

    class OpenAssessor : public Assessor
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

      Measurement
      measure(const ModeSolution &solution, int) const override
      {
        const OpenMode  mode(solution);
        const Wave      waveform(passage, mode.first, mode.subdivision, mode.waveform);
        const Wave      horizon(passage, mode.first, mode.subdivision, mode.horizon);
        OpenMeasurement m{mode_radiation(solution.mode, waveform, horizon),
                          0,
                          double(mode.first),
                          double(mode.subdivision),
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
        return m.pack();
      }

      Assessment
      assess(const MeasuredModes &modes) const override
      {
        std::vector<RadiatingMultipole> multipoles(modes.levels.size());
        for (int l = 2; l < int(multipoles.size()); ++l)
          for (const Mode &mode : problem.plan.modes(l))
            add_mode(modes, mode, multipoles[l]);
        return sum_radiation(multipoles,
                             {problem.plan.accuracy, problem.settings.modes.empty(),
                              !problem.worldline->plunges(), problem.plan.manual ? 2. : 1.});
      }

      std::string
      conclude(const MeasuredModes &modes, Results &results) const override
      {
        const double stated_error = std::max(results.relative_error, problem.plan.accuracy);
        std::string  failed_check;
        for (const Mode &mode : results.modes)
          {
            const double violation  = reported(modes, mode).gauge_violation;
            results.gauge_violation = std::max(results.gauge_violation, violation);
            // The residual peaks far from the hole, where the junk has just passed and little is
            // radiated. It goes like the root of the totals' error.
            const double error = std::max(stated_error, results.multipoles[mode.l].field_error);
            if (failed_check.empty())
              failed_check = check_lorenz_conditions(mode, violation, std::sqrt(error) / 5);
          }
        // Only the source of a geodesic is conserved.
        const Worldline &worldline = *problem.worldline;
        return worldline.elements() || dynamic_cast<const OpenGeodesic *>(&worldline) != nullptr
                 ? failed_check
                 : "";
      }

      Contribution
      contribution(const MeasuredModes &modes, const Mode &mode) const override
      {
        const ModeRadiation radiation = reported(modes, mode).radiation;
        Contribution        result;
        result.flux = {radiation[0].value, radiation[2].value, radiation[1].value, 0};
        return result;
      }

    private:
      void
      add_mode(const MeasuredModes &modes, const Mode &mode, RadiatingMultipole &multipole) const
      {
        const std::array m{reported(modes, mode),
                           OpenMeasurement::unpack(modes.at(mode, modes.levels[mode.l] - 1))};
        const auto wave = [&](const int k, const std::vector<Complex> OpenMeasurement::*part) {
          return Wave(passage, int(m[k].first), int(m[k].subdivision), m[k].*part);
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

      static OpenMeasurement
      reported(const MeasuredModes &modes, const Mode &mode)
      {
        return OpenMeasurement::unpack(modes.at(mode, modes.levels.at(mode.l)));
      }

      const OrbitProblem &problem;
      const Passage       passage;
    };
  } // namespace

  std::unique_ptr<const Assessor>
  make_open_assessor(const OrbitProblem &problem)
  {
    return std::make_unique<OpenAssessor>(problem);
  }
} // namespace gsf
