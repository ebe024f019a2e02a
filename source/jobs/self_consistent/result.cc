#include "jobs/self_consistent/result.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/larger.h>

#include <algorithm>
#include <cmath>

namespace gsf::self_consistent
{
  namespace
  {
    /// The largest difference of phi at equal times from the origins, up to @p time.
    double
    largest_phase_difference(const Result &a, const Result &b, const double time)
    {
      Rows::Cursor own(*a.record.path), other(*b.record.path);
      double       largest = 0;
      for (int j = 1; j <= 64 && time > 0; ++j)
        {
          const auto phi = [&](Rows::Cursor &cursor, const Result &of) {
            return cursor.at(of.record.origin[moment::time] + time * j / 64)[moment::phi] + of.turn;
          };
          largest = larger(largest, std::abs(phi(own, a) - phi(other, b)));
        }
      return largest;
    }

    /// Over the times that both have. Modes that only @p a has count in full.
    double
    wave_difference(const Result &a, const Result &b)
    {
      const Record &own = a.record, &other = b.record;
      Rows::Cursor  cursor(*other.waves);
      double        difference = 0, size = 1e-300;
      for (std::size_t k = 0; k + 1 < own.waves->size; ++k)
        {
          throw_if_interrupted();
          const auto   rows = own.waves->read(k, 2);
          const double u = rows[0], du = rows[own.waves->width] - u;
          const double other_u = u - own.origin_wave + other.origin_wave;
          if (u < own.first_wave || u > own.last_wave || other_u < other.first_wave ||
              other_u > other.last_wave)
            continue;
          const auto row = cursor.at(other_u);
          for (const Mode &mode : modes_up_to(own.l_max))
            {
              const Complex wave = wave_in(rows, mode) * phase_factor(mode.m * (b.turn - a.turn));
              const Complex same = mode.l <= other.l_max ? wave_in(row, mode) : 0.;
              difference += du * mode.multiplicity() * std::norm(wave - same);
              size += du * mode.multiplicity() * std::norm(wave);
            }
        }
      return std::sqrt(difference / size);
    }
  } // namespace

  Result::Result(const Problem &problem, const Record &record, const double first_phi)
    : record(record)
    , turn(first_phi - record.origin[moment::phi])
    , mass_ratio(problem.mass_ratio)
  {
    const Moment &origin = record.origin, &last = record.last;
    totals.time          = last[moment::time] - origin[moment::time];
    totals.observer_time = totals.time + last[moment::lead] - origin[moment::lead];
    totals.phi           = last[moment::phi] + turn;
    if (record.ending == Record::escape)
      totals.scattering_angle = record.asymptotes[1] - record.asymptotes[0] - pi;

    Radiation radiation{record.first_wave};
    radiation.extend(*record.waves, record.l_max, record.last_wave);
    const Complex momentum   = radiation.momentum * phase_factor(turn);
    totals.energy            = radiation.energy;
    totals.angular_momentum  = radiation.angular_momentum;
    totals.momentum_x        = momentum.real();
    totals.momentum_y        = momentum.imag();
    const double before_last = radiation.energy_by_l.rbegin()[1],
                 top         = radiation.energy_by_l.back();
    const double fall        = std::min(0.9, square(top / (before_last + 1e-300)));
    remainder                = std::max(1., 2 * fall / (1 - fall));
    last_energy              = before_last + top;

    // The hole gets what the particle had at first, less what has been radiated.
    const double q = mass_ratio;
    totals.mass    = 1 + q * (record.first_energy - q * totals.energy);
    totals.spin = q * (record.first_momentum - q * totals.angular_momentum) / square(totals.mass);
    totals.kick = q * q * std::abs(momentum) / totals.mass;
  }

  void
  Result::compare(const Result &coarser)
  {
    const Totals &other = coarser.totals;
    for (const auto member :
         {&Totals::time, &Totals::observer_time, &Totals::phi, &Totals::scattering_angle})
      errors.*member = std::abs(totals.*member - other.*member);
    for (const auto member : {&Totals::energy, &Totals::angular_momentum, &Totals::momentum_x,
                              &Totals::momentum_y, &Totals::mass, &Totals::spin, &Totals::kick})
      errors.*member = remainder * std::abs(totals.*member - other.*member);
    // Other errors can cancel that of the missing multipoles. No orbit turns faster than 0.2.
    const double missing = remainder * last_energy, q2 = square(mass_ratio);
    errors.energy           = std::max(errors.energy, missing);
    errors.angular_momentum = std::max(errors.angular_momentum, missing / 0.2);
    errors.momentum_x       = errors.momentum_y =
      std::max(std::hypot(errors.momentum_x, errors.momentum_y), missing);
    errors.mass = std::max(errors.mass, q2 * errors.energy);
    errors.spin = std::max(errors.spin, q2 * errors.angular_momentum);
    errors.kick = std::max(errors.kick, q2 * errors.momentum_x);

    // Two final values can agree by chance, so the time and the phase vouch for each other. A
    // delay is worth at least the mean angular velocity, and at most that of the last orbits.
    constexpr double last_orbits_omega = 0.06, least_phase = 100;
    const double     common = std::min(totals.time, other.time);
    const double     phase  = std::abs(record.last[moment::phi] - record.origin[moment::phi]);
    if (record.ending == Record::ringdown)
      {
        errors.phi =
          std::max(errors.phi, errors.time * std::min(phase / totals.time, last_orbits_omega));
        errors.time = std::max(errors.time, errors.phi / last_orbits_omega);
      }
    else
      errors.phi = largest_phase_difference(*this, coarser, common);
    // The two runs leave at different radii, so they are compared where the first does.
    if (record.ending == Record::escape || record.ending == Record::out_of_reach)
      {
        const auto own  = Rows::Cursor(*record.path).at(record.origin[moment::time] + common),
                   same = Rows::Cursor(*coarser.record.path)
                            .at(coarser.record.origin[moment::time] + common);
        errors.time = errors.observer_time = std::abs((own[moment::radius] - same[moment::radius]) *
                                                      own[moment::energy] / own[moment::ur]);
      }
    errors.observer_time = std::max(errors.observer_time, errors.time);

    waveform_error             = wave_difference(*this, coarser);
    const double time_as_phase = std::max(last_orbits_omega * totals.time, least_phase);
    relative_error =
      larger(larger(errors.phi, errors.scattering_angle) / std::max(phase, least_phase),
             larger(last_orbits_omega * errors.time, waveform_error / 2) / time_as_phase);
    if (record.ending != coarser.record.ending || record.is_captured != coarser.record.is_captured)
      relative_error = 1;
  }
} // namespace gsf::self_consistent
