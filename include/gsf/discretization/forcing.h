#pragma once

#include <gsf/discretization/wave_system.h>

#include <span>

namespace gsf
{
  /// The variables by node and then by field. A last node holds the probe of Kernel.
  using State = std::vector<Variables<Pack>>;

  /// One mode out of the fields of a node, with Psi, Pi and Phi as value, d_t and d_x.
  inline FieldState
  unpack(const Parity parity, const std::span<const Variables<Pack>> node, const unsigned int mode)
  {
    FieldState u;
    for (unsigned int k = 0; k < field_count(parity); ++k)
      {
        u.value[first_field(parity) + k] = get_mode(node[k].psi, mode);
        u.d_t[first_field(parity) + k]   = get_mode(node[k].pi, mode);
        u.d_x[first_field(parity) + k]   = get_mode(node[k].phi, mode);
      }
    return u;
  }

  /// A prescribed jump, right minus left, across a face between the layers.
  struct FaceJump
  {
    unsigned int                                 face = 0;
    std::array<Variables<Pack>, max_field_count> variables{};
  };

  /// All that a source adds to the homogeneous equations at one time, for one pack of modes.
  struct Forcing
  {
    std::vector<FaceJump> jumps;

    /// Added to dPi/dtau, by node and then by field, in the elements [first_element, end_element).
    std::vector<Pack> volume;
    unsigned int      first_element = 0, end_element = 0;

    const FaceJump *
    jump_at(const unsigned int face) const
    {
      for (const FaceJump &jump : jumps)
        if (jump.face == face)
          return &jump;
      return nullptr;
    }

    /// The part of volume that belongs to @p element, if any.
    const Pack *
    volume_in(const unsigned int element) const
    {
      if (element < first_element || element >= end_element)
        return nullptr;
      return &volume[volume.size() / (end_element - first_element) * (element - first_element)];
    }
  };

  /// What the operator depends on at one time, apart from the geometry.
  struct OperatorInput
  {
    /// The constraint damping.
    double gamma = 0;

    /// i m dphi_p/dt. The state is u exp(i m phi_p), which varies slowly near the particle.
    ImaginaryFactor rotation;

    const Forcing *forcing = nullptr;
  };
} // namespace gsf
