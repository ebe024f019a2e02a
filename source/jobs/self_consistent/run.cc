#include "jobs/self_consistent/run.h"

#include <gsf/base/text.h>

#include "jobs/self_consistent/asymptote.h"
#include "physics/fields/hole_frame.h"
#include "physics/orbits/passage.h"

#include <algorithm>
#include <cmath>

namespace gsf::self_consistent
{
  namespace
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    /// The sum over l converges ever more slowly inside the light ring, where the force has hardly
    /// any time to act. It fades out between there and this radius.
    constexpr double light_ring = 3, forceless_radius = 2.4;

    /// After the particle has crossed the horizon, the ringing falls to 2e-5 in this time.
    constexpr double ringdown_time = 130;

    /// r^5 |d^3 a / dtau^3| / (q E^5) that ends a run. It is about 2 in a plunge, and 12 head on.
    constexpr double largest_roughness = 100;

    /// The inverse of the time in which the motion changes.
    double
    pace(const WorldlinePoint &point)
    {
      const double r = point.r, rate = ingoing_time_rate(point);
      return r < 4 ? 0.2
                   : std::max(std::hypot(point.angular_momentum / r, point.ur) / (r * rate),
                              std::pow(r, -1.5));
    }
  } // namespace

  Run::Run(const Plan                  &plan,
           const Ranks                 &ranks,
           const int                    n_threads,
           const std::filesystem::path &stem)
    : plan(plan)
    , record{.l_max = plan.l_max}
    , ranks(ranks)
    , slices(plan.grid(2))
    , field(plan, ranks, n_threads)
    , motion(plan.start.first_point, plan.start.begin)
    , before(plan.start.begin)
    , now(plan.start.begin)
    , last_path_row(-infinity)
    , last_wave_row(-infinity)
    , wave_period(infinity)
    , least_radius(infinity)
  {
    const auto file = [&](const char *suffix) {
      return stem.empty() ? "" : stem.string() + suffix;
    };
    ranks.on_first([&] {
      record.path  = std::make_shared<Rows>(Moment().size(), file(".path"));
      record.waves = std::make_shared<Rows>(wave_column({plan.l_max + 1, 0}), file(".waves"));
    });
  }

  double
  Run::next_time()
  {
    const WorldlinePoint point = motion.at(motion.time());
    if (point.r < 2)
      return now + 2 / plan.sharpness();
    const double next  = now + field.fitting_step(point, plan.force_step(point));
    const auto   depth = [&](const double time) {
      ForcedMotion trial = motion;
      trial.advance_to(time);
      return 2 - 1e-8 - trial.at(time).r;
    };
    return point.r < forceless_radius && depth(next) > 0
             ? root_of_rising(depth, next, (next - now) * (1 - 1e-9))
             : next;
  }

  Moment
  Run::moment_at(const double time) const
  {
    const auto           at = [&](const double t) { return motion.at(std::min(t, motion.time())); };
    const WorldlinePoint start = at(before), point = at(time);
    WorldlinePoint       middle = at((before + time) / 2);

    // Inside the light ring the distant observer's rates stay as they were there, and count per
    // retarded time. They then stand for the remnant's mass and spin.
    double elapsed = slices.retarded_time(point.r, time) - slices.retarded_time(start.r, before);
    if (middle.r > light_ring)
      elapsed = (time - ingoing_time(0, point.r)) - (before - ingoing_time(0, start.r));
    else
      middle = {light_ring,
                std::sqrt(std::max(0., square(middle.energy) -
                                         metric_f(light_ring) *
                                           (1 + square(middle.angular_momentum / light_ring)))),
                0, middle.energy, middle.angular_momentum};
    const auto [time_rate, angle_rate] = distant_rates(middle);
    const double share                 = plan.problem.mass_ratio * elapsed;
    return {time,
            point.r,
            point.phi + angle_lead + share * angle_rate,
            point.energy,
            point.angular_momentum,
            point.ur,
            time_lead + share * time_rate};
  }

  Moment
  Run::moment_when(const std::function<double(const Moment &)> &rising) const
  {
    return moment_at(root_of_rising([&](const double time) { return rising(moment_at(time)); }, now,
                                    now - before));
  }

  void
  Run::step()
  {
    const Moment reached = moment_at(now);
    time_lead            = reached[moment::lead];
    angle_lead           = reached[moment::phi] - motion.at(motion.time()).phi;
    before               = std::exchange(now, next_time());

    const bool is_outside = reached[moment::radius] >= 2;
    if (is_outside)
      motion.advance_to(now);
    if (now < plan.start.held_until)
      motion.put_at(plan.problem.approach.at(now));
    const WorldlinePoint point   = motion.at(motion.time());
    const Moment         present = moment_at(now);

    // A burst reaches null infinity after the particle has slowed down again.
    wave_period          = std::min(wave_period + 0.08 * (now - before), 1 / pace(point));
    const double u       = slices.retarded_time(point.r, now) + present[moment::lead];
    const bool   is_open = plan.problem.approach.kind == Approach::from_infinity;
    const bool   wants_waves =
      now >= (is_open ? plan.start.end : 0) && u >= last_wave_row + wave_period / plan.sharpness();

    field.advance_to(
      now,
      [&](const double time) {
        const WorldlinePoint there = motion.at(std::min(time, motion.time()));
        return ParticleState{there, {plan.start.ramp(time, there.r)}};
      },
      is_outside ? point : WorldlinePoint{2, 0, 0, 1, 0}, wants_waves);

    if (wants_waves)
      {
        if (is_open && std::isinf(last_wave_row))
          radiation.reached = record.first_wave = u;
        last_wave_row = u;
        new_waves.push_back(u);
        for (const Mode &mode : modes_up_to(plan.l_max))
          {
            const Complex wave =
              field.waves[wave_column(mode) / 2] * phase_factor(-mode.m * present[moment::phi]);
            if (!(std::norm(wave) < 1e8))
              throw UnstableEvolution("The evolution is unstable: the mode " + mode.name() +
                                      " has blown up.");
            new_waves.insert(new_waves.end(), {wave.real(), wave.imag()});
          }
        if (record.ending != Record::running && u > record.last_wave)
          is_over = ++n_late_rows == Rows::order / 2;
      }
    if (is_outside)
      follow_path(point, apply_force(point));
  }

  Push
  Run::apply_force(const WorldlinePoint &point)
  {
    const double q = plan.problem.mass_ratio;
    const double s = std::min(1., (point.r - forceless_radius) / (light_ring - forceless_radius));
    const auto [share, external] = plan.start.steer(now, point, mean);
    const double coupling        = s > 0 ? q * share * s * s * (3 - 2 * s) : 0;
    Push         force;
    if (s > 0)
      {
        for (const int l : {0, 1})
          field.forces[l] = low_multipole_force(l, point);
        force = solve_self_force(point, plan.weights, field.forces, coupling, external);
      }
    const Push jerk = motion.set_acceleration(Push(external).add(coupling, force));
    const Push free = Push().add(q, force);
    mean.add((now - before) * pace(point), Push(free).add(-1, mean));

    const double roughness =
      std::hypot(jerk.radial, jerk.torque / point.r) / q * std::pow(point.r / point.energy, 5);
    if (before > plan.start.end + point.r && point.r > light_ring)
      record.roughness = std::max(record.roughness, roughness / largest_roughness);
    if (record.roughness > 1 || !std::isfinite(roughness))
      throw UnstableEvolution("The evolution is unstable: the force has become rough at r = " +
                              to_text(point.r, 4) + ". Try a smaller 'Maximum l'.");
    return free;
  }

  void
  Run::end_path(const Record::Ending ending, const Moment &last, const double last_wave)
  {
    record.ending    = ending;
    record.last      = last;
    record.last_wave = last_wave;
    // Two rows that all but coincide would spoil the interpolation.
    if (last[moment::time] - last_path_row < 1e-3 * (now - before) && !new_path.empty())
      new_path.resize(new_path.size() - last.size());
    new_path.insert(new_path.end(), last.begin(), last.end());
  }

  void
  Run::follow_path(const WorldlinePoint &point, const Push &free)
  {
    const Problem        &problem = plan.problem;
    const WorldlinePoint &closest = problem.approach.closest;
    const bool            is_open = problem.approach.kind == Approach::from_infinity;
    const Moment          present = moment_at(now);
    const auto            add_row = [&](const Moment &row) {
      new_path.insert(new_path.end(), row.begin(), row.end());
      last_path_row = row[moment::time];
    };
    if (now < (is_open ? plan.start.end : 0))
      return;
    least_radius = std::min(least_radius, point.r);

    if (is_open && std::isinf(last_path_row))
      {
        record.first_energy   = closest.energy;
        record.first_momentum = closest.angular_momentum;
        record.asymptotes[0] =
          present[moment::phi] -
          angle_to_infinity(point, closest.energy, closest.angular_momentum, problem.mass_ratio);
      }

    // An open orbit counts from its first periastron, or from the light ring.
    const auto past_origin = [&](const Moment &m) {
      return is_open ? std::max(m[moment::ur], light_ring - m[moment::radius])
             : problem.approach.kind == Approach::bound ? m[moment::time]
                                                        : closest.r - m[moment::radius];
    };
    if (!has_origin && past_origin(present) >= 0)
      {
        has_origin           = true;
        const Moment &origin = record.origin = moment_when(past_origin);
        const double  r                      = origin[moment::radius];
        record.origin_wave = origin[moment::time] - ingoing_time(0, r) + origin[moment::lead];
        if (!is_open)
          {
            radiation.reached = record.first_wave = record.origin_wave;
            record.first_energy                   = origin[moment::energy];
            record.first_momentum                 = origin[moment::angular_momentum];
            add_row(origin);
          }
      }

    const bool   has_left = point.r > plan.exit_radius && point.ur > 0 && is_open;
    const double energy   = energy_at_infinity(point, free);
    const bool   is_lost  = has_left && 1 - energy * energy < 2 / plan.r_max;
    if (record.ending != Record::running)
      {
        // The waves that the duration asks for are still on their way.
        is_over = is_over || is_lost;
        if (is_lost)
          record.last_wave = std::min(record.last_wave, last_wave_row);
        return;
      }

    record.is_captured       = energy < 1 || point.r < light_ring;
    const auto past_duration = [&](const Moment &m) {
      return m[moment::time] - record.origin[moment::time] - problem.duration.value_or(infinity) +
             (problem.is_distant_duration ? m[moment::lead] - record.origin[moment::lead] : 0);
    };
    if (has_origin && past_duration(present) >= 0)
      {
        const Moment last = moment_when(past_duration);
        end_path(Record::duration, last,
                 record.origin_wave + last[moment::time] + last[moment::lead] -
                   record.origin[moment::time] - record.origin[moment::lead]);
      }
    else if (point.r < 2)
      end_path(Record::ringdown, present,
               slices.retarded_time(2, now) + present[moment::lead] + ringdown_time);
    else if (is_lost)
      {
        end_path(energy < 1 ? Record::out_of_reach : Record::escape, present, last_wave_row);
        is_over = true;
        if (energy >= 1)
          record.asymptotes[1] =
            present[moment::phi] +
            angle_to_infinity(point, energy,
                              point.angular_momentum + point.r * free.torque / point.ur,
                              problem.mass_ratio);
      }
    else if ((has_origin || is_open) && (now - last_path_row) * pace(point) > 0.04)
      add_row(present);
  }

  void
  Run::check_balance()
  {
    // The horizon's share is not measured. And a part of order q / r is held in the field near the
    // particle, or has not yet arrived.
    const WorldlinePoint point = motion.at(motion.time());
    if (record.first_energy == 0 || record.waves->size < Rows::order || point.r < light_ring)
      return;
    radiation.extend(*record.waves, plan.l_max,
                     record.waves->read(record.waves->size - Rows::order / 2)[0]);
    const double q = plan.problem.mass_ratio, lost = (record.first_energy - point.energy) / q;
    const double share   = 0.02 + 5 * q + 10 * std::pow(2 / least_radius, 6);
    double       allowed = share * radiation.energy + 3 * std::pow(point.energy, 4) / least_radius;
    // The fit of the tail weights the dissipation of the last multipoles too.
    for (int l = std::max(3, plan.l_max - 3); l <= plan.l_max; ++l)
      allowed += std::abs(plan.weights[l] - 1) * radiation.energy_by_l[l];
    record.imbalance = std::max(record.imbalance, std::abs(lost - radiation.energy) / allowed);
    if (!(record.imbalance < 1))
      throw UnstableEvolution("The evolution has gone wrong: at r = " + to_text(point.r, 4) +
                              " the particle has lost an energy of " + to_text(lost, 3) +
                              " mu^2/M, but the waves have carried off " +
                              to_text(radiation.energy, 3) + ".");
  }

  void
  Run::advance()
  {
    for (const double until = field.work + 0.05; !is_over && field.work < until;)
      step();
    const std::vector<double> path  = std::exchange(new_path, {}),
                              waves = std::exchange(new_waves, {});
    ranks.on_first([&] {
      record.path->append(path);
      record.waves->append(waves);
      check_balance();
    });
  }

  template <typename Stream>
  void
  Run::transfer(Stream &stream)
  {
    record.transfer(stream);
    motion.transfer(stream);
    stream(before, now, time_lead, angle_lead, has_origin, is_over, last_path_row, last_wave_row,
           wave_period, n_late_rows, least_radius, radiation.reached, radiation.energy,
           radiation.energy_by_l, mean.radial, mean.torque);
  }

  std::string
  Run::save()
  {
    ByteWriter writer;
    for (const auto &rows : {record.path, record.waves})
      writer(rows ? rows->size : 0, rows ? rows->checksum : 0);
    transfer(writer);
    if (!is_over)
      field.save(writer);
    return std::move(writer.bytes);
  }

  bool
  Run::load(const std::string_view bytes)
  {
    ByteReader reader{bytes};
    bool       is_whole = !bytes.empty();
    ranks.on_first([&] {
      for (const auto &rows : {record.path, record.waves})
        if (is_whole)
          {
            const auto size = reader.next<std::size_t>();
            is_whole        = rows->keep(size, reader.next<unsigned long>());
          }
      for (const auto &rows : {record.path, record.waves})
        if (!is_whole)
          rows->keep(0, 0);
    });
    const std::string rest = ranks.broadcast(std::string(is_whole ? reader.bytes : ""));
    if (rest.empty())
      return false;
    reader.bytes = rest;
    transfer(reader);
    if (!is_over)
      field.load(reader);
    return true;
  }
} // namespace gsf::self_consistent
