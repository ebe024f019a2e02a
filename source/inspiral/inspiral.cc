#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/inspiral.h>

#include "inspiral/leg.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  namespace
  {
    /// Averaging needs the elements to change little in an orbit, which fails near the separatrix
    /// at any mass ratio. So the osculating equations take this many last radial periods.
    constexpr double n_final_orbits = 8;

    /// Hours of work for the osculating equations.
    constexpr double largest_orbit_count = 1e7;
  } // namespace

  /// An averaged leg, an osculating one, or the one and then the other.
  struct Inspiral::Path
  {
    Path(const ForceTable &table, const OrbitalElements &start, const InspiralOptions &options)
      : averaged{table, Equations::averaged, options.mass_ratio.value_or(0), options.self_force}
      , clock(options.observer_duration ? &InspiralPoint::observer_time : &InspiralPoint::time)
      , duration(options.observer_duration
                   ? options.observer_duration->value
                   : options.duration.value_or(std::numeric_limits<double>::max()))
      , first{0, 0, start.p, start.e, options.radial_phase, options.azimuthal_phase}
    {
      if (!(averaged.mass_ratio > 0 && averaged.mass_ratio < 1))
        throw InputError("An inspiral needs a mass ratio above 0 and below 1.");
      if (!(duration > 0 && std::isfinite(duration)))
        throw InputError("An inspiral's duration must be positive.");
      if (options.observer_duration && (options.duration || options.observer_duration->in_seconds))
        throw InputError("An inspiral takes one duration, in units of M.");
      if (!std::isfinite(first.chi + first.phi))
        throw InputError("An inspiral's initial phases must be finite.");
      if (!options.self_force && !options.duration && !options.observer_duration)
        throw InputError("Without the self-force the orbit never ends: set 'Duration'.");
      table.region.require(start);
      if (options.self_force && table.region.height_above_edge(start) < TableRegion::slack)
        throw InputError("The orbit starts on the table's edge, where inspirals end.");
    }

    /// A force that is no longer small can hold the orbit on a false equilibrium for ever. Averaged
    /// equations that get to this s have found one.
    double
    stalled_parameter() const
    {
      return 100 * 2 * pi * averaged.orbits_until(0, {first.p, first.e});
    }

    /// Until the last orbits, or one period beyond the duration, which the true time then passes.
    Leg
    average(const Node &start, const std::function<void(const Node &)> &watch = {}) const
    {
      const double largest_s = stalled_parameter();
      const auto   goes_on   = [&](const Node &node) {
        const auto rates = averaged.table.averaged_rates().at(
              averaged.elements(node.state), AveragedRates::time, AveragedRates::phi);
        return node.reading(clock) < duration + 2 * pi * rates[AveragedRates::time] &&
               averaged.orbits_until(edge, node.state) > n_final_orbits && node.s < largest_s;
      };
      return {averaged, start, goes_on, watch};
    }

    /// Roughly the last node. Throws if the osculating equations would never get there.
    Node
    rough_end(const bool is_osculating) const
    {
      const Node last = average({{first.p, first.e}}).last;
      if (is_osculating && last.s / (2 * pi) > largest_orbit_count)
        throw InputError("This inspiral has " + to_text(last.s / (2 * pi), 2) +
                         " orbits, and the osculating equations take " +
                         to_text(largest_orbit_count) +
                         " at most. Use the averaged ones, or a shorter 'Duration'.");
      return last;
    }

    /// Osculating elements swing by O(q), so they may stray a little beyond the table's far edges.
    static void
    guard(const Equations &equations, const Node &node)
    {
      const OrbitalElements orbit = equations.elements(node.state);
      if (!equations.table.averaged_rates().reaches(orbit))
        throw InputError("The inspiral leaves the force table by t = " +
                         to_text(std::max(node.state[unknown::time], 0.), 6) +
                         ", at p = " + to_text(orbit.p, 6) + ", e = " + to_text(orbit.e, 4) + ". " +
                         equations.table.region.advice());
    }

    void
    integrate(const bool may_average, const std::function<void(double)> &progress)
    {
      const ForceTable &table        = averaged.table;
      const double      expected_phi = may_average ? 0 : rough_end(true).state[unknown::phi];
      if (may_average && averaged.orbits_until(edge, {first.p, first.e}) > 2 * n_final_orbits)
        {
          const Node start{mean_state(table, averaged.q(), first), 0, 0.05 / averaged.mass_ratio};
          guard(averaged, start);
          Leg::Reader reader(
            early.emplace(average(start, [&](const Node &node) { guard(averaged, node); })));
          const InspiralPoint last = reader.at_parameter(early->last.s);
          if (last.*clock >= duration)
            {
              end = reader.at_time(clock, duration);
              return;
            }
          handover = last;
        }

      const InspiralPoint start = handover.value_or(first);
      const double        largest_phi =
        1.5 * std::max({expected_phi, start.phi, 0.}) +
        4 * n_final_orbits * 2 * pi * AzimuthalMeans({6 + edge, 0}).azimuth_rate;
      const bool      has_stalled = early && early->last.s > 0.99 * stalled_parameter();
      const Equations equations{table, early ? Equations::rough : Equations::osculating,
                                averaged.mass_ratio, averaged.has_force};
      const auto      height = [&](const Node &node) {
        return equations.has_force ? table.region.height_above_edge(equations.elements(node.state))
                                        : 1;
      };
      const Leg &leg = late.emplace(
        equations, Node::osculating(start),
        [&](const Node &node) { return height(node) > 0 && node.reading(clock) < duration; },
        [&](const Node &node) {
          guard(equations, node);
          if (has_stalled || node.state[unknown::phi] > largest_phi)
            throw InputError("The mass ratio " + to_text(equations.mass_ratio) +
                             " is too large for the first-order force: the orbit stalls near p = " +
                             to_text(node.state[unknown::p], 3) + ".");
          if (progress && expected_phi > 0)
            progress(std::clamp(node.state[unknown::phi] / expected_phi, 0., 0.999));
        });
      end                = Leg::Reader(leg).at_parameter(leg.last.s);
      reaches_separatrix = height(leg.last) < 1 - end.*clock / duration;
      if (!reaches_separatrix)
        end.*clock = duration;
    }

    std::vector<InspiralPoint>
    at(const Clock by, const std::vector<double> &times) const
    {
      std::optional<Leg::Reader> early_reader(early), late_reader(late);
      std::vector<InspiralPoint> points;
      points.reserve(times.size());
      for (const double time : times)
        {
          throw_if_interrupted();
          if (!(time >= 0 && time <= end.*by * (1 + 1e-12)))
            throw InputError("The time " + to_text(time) +
                             " M is outside the inspiral, which runs from 0 to " +
                             to_text(end.*by) + " M.");
          auto &reader =
            !early || (handover && time >= (*handover).*by) ? late_reader : early_reader;
          points.push_back(time == 0                    ? first
                           : time >= end.*by || !reader ? end
                                                        : reader->at_time(by, time));
        }
      return points;
    }

    const Equations averaged;
    const double    edge = averaged.table.region.separatrix_distance;

    /// The clock by which the duration is measured.
    const Clock  clock;
    const double duration;

    std::optional<Leg>           early, late;
    InspiralPoint                first, end;
    std::optional<InspiralPoint> handover;
    bool                         reaches_separatrix = false;
  };

  Inspiral::Inspiral(std::shared_ptr<const ForceTable>  table,
                     const OrbitalElements             &start,
                     const InspiralOptions             &options,
                     const std::function<void(double)> &progress)
    : table(std::move(table))
    , start(start)
    , options(options)
    , path(std::make_shared<Path>(*this->table, start, options))
  {
    path->integrate(options.equations != InspiralEquations::osculating, progress);
    if (!(end().time > 0 && std::isfinite(end().observer_time + end().chi + end().phi)))
      throw std::logic_error("The inspiral has ended in an impossible state.");
  }

  std::pair<double, double>
  Inspiral::forecast(const ForceTable      &table,
                     const OrbitalElements &start,
                     const InspiralOptions &options)
  {
    const Path path(table, start, options);
    const Node last = path.rough_end(options.equations == InspiralEquations::osculating);
    return {last.s / (2 * pi), std::min(last.state[unknown::time], path.duration)};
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
  Inspiral::averaging_error() const
  {
    return options.self_force && path->early ? estimate_averaging_error(*this, *path->early) : 0;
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
    return at(times);
  }
} // namespace gsf
