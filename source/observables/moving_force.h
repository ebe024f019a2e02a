#pragma once

#include <gsf/discretization/wave_system.h>
#include <gsf/physics/fields/harmonics.h>

#include "physics/orbits/forced_motion.h"

#include <span>

// The force on a particle that it moves, cheaply enough for every step.
namespace gsf
{
  /// The retarded force of one pack of modes and their -m partners. The modes are first folded
  /// into a single one with the same metric and gradient at the particle.
  class PackForce
  {
  public:
    explicit PackForce(std::span<const Mode> modes);

    /// @p fields holds u, u_t and u_x at the particle, times exp(i m phi), within the parity.
    Push
    operator()(const WorldlinePoint &point, std::span<const Variables<Pack>> fields) const;

  private:
    EquatorialHarmonics               single;
    std::array<Pack, max_field_count> weights{};
  };

  /// The retarded force of l = 0 or 1 in the hole's frame.
  Push
  low_multipole_force(int l, const WorldlinePoint &point);

  /// The self-force sum_l w_l (F^l - B0 - B1 a); see SingularForce and tail_weights(). It is that
  /// of a particle whose acceleration a is @p coupling times this force, plus an @p external part.
  /// Taking a from the last step instead would be unstable.
  Push
  solve_self_force(const WorldlinePoint   &point,
                   std::span<const double> weights,
                   std::span<const Push>   forces_by_l,
                   double                  coupling,
                   const Push             &external);
} // namespace gsf
