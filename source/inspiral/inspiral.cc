#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/inspiral.h>

#include "inspiral/phase_error.h"
#include "inspiral/sampler.h"

namespace gsf
{
  namespace
  {
    /// Averaging needs the elements to change little in an orbit, which fails near the separatrix
    /// at any mass ratio. So the osculating equations take this many last radial periods.
    constexpr double n_final_orbits = 8;

    /// Hours of work for the osculating equations.
    constexpr double largest_orbit_count = 1e7;

    /// The first step in s.
    constexpr double first_step = 0.05;

    const InspiralOptions &
    checked(const InspiralOptions &options)
    {
      if (!(options.mass_ratio.value_or(0) > 0 && options.mass_ratio < 1))
        throw InputError("An inspiral needs a mass ratio above 0 and below 1.");
      if (options.duration && !(*options.duration > 0 && std::isfinite(*options.duration)))
        throw InputError("An inspiral's duration must be positive.");
      if (!options.self_force && !options.duration)
        throw InputError("Without the self-force the orbit never ends: set 'Duration'.");
      return options;
    }
  } // namespace

  /// An averaged leg, an osculating one, or the one and then the other.
  struct Inspiral::Path
  {
    Path(const ForceTable                  &table,
         const OrbitalElements             &start,
         const InspiralOptions             &options,
         const std::function<void(double)> &progress)
      : averaged(table, options)
      , starts_averaged(options.equations == InspiralEquations::averaged &&
                        averaged.orbits_left({start.p, start.e}) > 2 * n_final_orbits)
      , osculating(table, options, starts_averaged)
      , duration(options.duration.value_or(std::numeric_limits<double>::infinity()))
    {
      InspiralPoint point{0, 0, start.p, start.e, 0, 0};
      double        expected_phi = 0;
      if (options.equations == InspiralEquations::osculating)
        expected_phi = estimate_length(start);
      else if (starts_averaged)
        {
          const InspiralState mean = averaged.initial_state(start);
          guard(averaged)(mean);
          const Leg &leg = averaged_leg.emplace(
            averaged, Step::Start{mean, 0, first_step / averaged.mass_ratio},
            [&](const InspiralState &state) { return averaging_goes_on(state); }, guard(averaged));
          AveragedSampler sampler(averaged, leg);
          point = sampler.at_parameter(leg.last.s);
          if (point.time >= duration)
            {
              end = sampler.at_time(&InspiralPoint::time, duration);
              return;
            }
          handover = point;
        }

      // A force that is no longer small can hold the orbit on a false equilibrium for ever.
      const double largest_phi =
        1.5 * std::max(expected_phi, point.phi) +
        4 * n_final_orbits * 2 * pi *
          AzimuthalMeans({6 + table.region.separatrix_distance, 0}).azimuth_rate;
      const Leg &leg = osculating_leg.emplace(
        osculating, Step::Start{OsculatingEquations::state_of(point), 0, first_step, point.chi},
        [&](const InspiralState &state) {
          return std::min(height_above_edge(osculating.elements(state)),
                          duration - state[unknown::time]);
        },
        [&, check = guard(osculating)](const InspiralState &state) {
          check(state);
          if (state[unknown::phi] > largest_phi)
            throw InputError("The mass ratio " + to_text(osculating.mass_ratio) +
                             " is too large for the first-order force: the orbit stalls near p = " +
                             to_text(state[unknown::p], 3) + ".");
          if (progress && expected_phi > 0)
            progress(std::min(state[unknown::phi] / expected_phi, 0.999));
        });
      end                = osculating.point_of(leg.last.state, leg.last.s, leg.last.chi_lead);
      reaches_separatrix = height_above_edge({end.p, end.e}) < 1 - end.time / duration;
      if (!reaches_separatrix)
        end.time = duration;
    }

    /// Infinite without the force, when the elements stay where they are.
    double
    height_above_edge(const OrbitalElements &orbit) const
    {
      return averaged.q > 0
               ? height_above_separatrix(orbit) - averaged.table.region.separatrix_distance
               : std::numeric_limits<double>::infinity();
    }

    /// Until the last orbits, or one period beyond the duration, which the true time then passes.
    double
    averaging_goes_on(const InspiralState &state) const
    {
      const auto rates =
        averaged.averaged.at(averaged.elements(state), AveragedRates::time, AveragedRates::phi);
      return std::min(duration + 2 * pi * rates[AveragedRates::time] - state[unknown::time],
                      averaged.orbits_left(state) - n_final_orbits);
    }

    /// Roughly the final phi. Throws if the osculating equations would never get there.
    double
    estimate_length(const OrbitalElements &start) const
    {
      const Leg    estimate(averaged, {{start.p, start.e}, 0, first_step},
                            [&](const InspiralState &state) { return averaging_goes_on(state); });
      const double n_orbits = estimate.last.s / (2 * pi);
      if (n_orbits > largest_orbit_count)
        throw InputError("This inspiral has " + to_text(n_orbits, 2) +
                         " orbits, and the osculating equations take " +
                         to_text(largest_orbit_count) +
                         " at most. Use the averaged ones, or a shorter 'Duration'.");
      return estimate.last.state[unknown::phi];
    }

    /// Osculating elements swing by O(q), so they may stray a little beyond the table's far edges.
    static std::function<void(const InspiralState &)>
    guard(const Equations &equations)
    {
      return [&equations](const InspiralState &state) {
        const OrbitalElements orbit = equations.elements(state);
        if (!equations.averaged.reaches(orbit))
          throw InputError("The inspiral leaves the force table by t = " +
                           to_text(std::max(state[unknown::time], 0.), 6) +
                           ", at p = " + to_text(orbit.p, 6) + ", e = " + to_text(orbit.e, 4) +
                           ". " + equations.table.region.advice());
      };
    }

    std::vector<InspiralPoint>
    at(const Clock clock, const std::vector<double> &times) const
    {
      std::unique_ptr<Sampler> early, late;
      if (averaged_leg)
        early = std::make_unique<AveragedSampler>(averaged, *averaged_leg);
      if (osculating_leg)
        late = std::make_unique<OsculatingSampler>(osculating, *osculating_leg);

      std::vector<InspiralPoint> points;
      points.reserve(times.size());
      for (const double time : times)
        {
          throw_if_interrupted();
          if (!(time >= 0 && time <= end.*clock * (1 + 1e-12)))
            throw InputError("The time " + to_text(time) +
                             " M is outside the inspiral, which runs from 0 to " +
                             to_text(end.*clock) + " M.");
          const bool is_late = !early || (handover && time >= (*handover).*clock);
          points.push_back(time >= end.*clock ? end
                                              : (is_late ? late : early)->at_time(clock, time));
        }
      return points;
    }

    const AveragedEquations      averaged;
    const bool                   starts_averaged;
    const OsculatingEquations    osculating;
    const double                 duration;
    std::optional<Leg>           averaged_leg, osculating_leg;
    std::optional<InspiralPoint> handover;
    InspiralPoint                end;
    bool                         reaches_separatrix = false;
  };

  Inspiral::Inspiral(std::shared_ptr<const ForceTable>  table,
                     const OrbitalElements             &start,
                     const InspiralOptions             &options,
                     const std::function<void(double)> &progress)
    : table(std::move(table))
    , start(start)
    , options(checked(options))
  {
    this->table->region.require(start);
    path = std::make_shared<Path>(*this->table, start, options, progress);
  }

  const InspiralPoint &
  Inspiral::end() const
  {
    return path->end;
  }

  bool
  Inspiral::reaches_separatrix() const
  {
    return path->reaches_separatrix;
  }

  std::optional<InspiralPoint>
  Inspiral::handover() const
  {
    return path->handover;
  }

  double
  Inspiral::phase_error() const
  {
    return options.self_force ? estimate_phase_error(*this) : 0;
  }

  std::vector<InspiralPoint>
  Inspiral::at(const std::vector<double> &times) const
  {
    return path->at(&InspiralPoint::time, times);
  }

  std::vector<InspiralPoint>
  Inspiral::at_observer_times(const std::vector<double> &times) const
  {
    return path->at(&InspiralPoint::observer_time, times);
  }

  std::vector<InspiralPoint>
  Inspiral::trajectory(const unsigned int n) const
  {
    if (n < 2)
      throw InputError("A trajectory needs at least two samples.");
    std::vector<double> times(n);
    for (unsigned int k = 0; k < n; ++k)
      times[k] = end().time * (k / (n - 1.));
    std::vector<InspiralPoint> points = at(times);
    points[0]                         = {0, 0, start.p, start.e, 0, 0};
    return points;
  }
} // namespace gsf
