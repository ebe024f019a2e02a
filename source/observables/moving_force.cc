#include "observables/moving_force.h"

#include <gsf/observables/force.h>

#include "physics/fields/hole_frame.h"
#include "physics/fields/singular_force.h"

namespace gsf
{
  namespace
  {
    Push
    force_of(const EquatorialHarmonics &harmonics,
             const WorldlinePoint      &point,
             const FieldState          &hbar)
    {
      const auto local = local_quantities(harmonics, point, hbar);
      return {local[1].real(), square(point.r) * local[2].real()};
    }

    /// How much of the metric a unit @p field makes. It is real or imaginary.
    Complex
    angular_factor(const EquatorialHarmonics &harmonics, const unsigned int field)
    {
      FieldValues unit{};
      unit[field] = 1;
      Complex sum;
      for (const auto &row : reconstruct_metric(harmonics, 4, unit).h)
        for (const Complex component : row)
          sum += component;
      return sum;
    }
  } // namespace

  PackForce::PackForce(const std::span<const Mode> modes)
    : single({2, modes[0].parity() == Parity::even ? 2 : 1})
  {
    const Parity parity = single.mode.parity();
    for (unsigned int k = 0; k < modes.size(); ++k)
      for (unsigned int c = 0; c < field_count(parity); ++c)
        {
          // The real part of a mode's metric counts as it is. Its imaginary part only enters the
          // derivative in phi, and so counts in proportion to m.
          const unsigned int field = first_field(parity) + c;
          const Complex      own   = angular_factor(EquatorialHarmonics(modes[k]), field);
          const auto         fold  = [&](const Complex u) {
            const Complex metric = modes[k].multiplicity() * own * u;
            return Complex(metric.real(), metric.imag() * modes[k].m / single.mode.m) /
                   angular_factor(single, field);
          };
          set_mode(weights[c], k, {fold(1.).real(), fold(imaginary_unit).imag()});
        }
  }

  Push
  PackForce::operator()(const WorldlinePoint                  &point,
                        const std::span<const Variables<Pack>> fields) const
  {
    const Parity parity = single.mode.parity();
    FieldState   u;
    for (unsigned int c = 0; c < field_count(parity); ++c)
      for (unsigned int k = 0, i = first_field(parity) + c; k < modes_per_pack; ++k)
        {
          u.value[i] += get_mode(weights[c] * fields[c].psi, k);
          u.d_t[i] += get_mode(weights[c] * fields[c].pi, k);
          u.d_x[i] += get_mode(weights[c] * fields[c].phi, k);
        }
    return force_of(single, point, to_hbar(u, point.f()));
  }

  Push
  low_multipole_force(const int l, const WorldlinePoint &point)
  {
    Push sum;
    for (Mode mode{l, 0}; mode.m <= l; ++mode.m)
      sum.add(mode.multiplicity(),
              force_of(EquatorialHarmonics(mode), point, low_multipole_in_hole_frame(mode, point)));
    return sum;
  }

  Push
  solve_self_force(const WorldlinePoint         &point,
                   const std::span<const double> weights,
                   const std::span<const Push>   forces_by_l,
                   const double                  coupling,
                   const Push                   &external)
  {
    const SingularForce singular(point);
    const Push          known = singular.at(external);
    Push                sum;
    double              total_weight = 0;
    for (unsigned int l = 0; l < weights.size(); ++l)
      {
        sum.add(weights[l], Push(forces_by_l[l]).add(-1, known));
        total_weight += weights[l];
      }
    return singular.solve(coupling * total_weight, sum);
  }
} // namespace gsf
