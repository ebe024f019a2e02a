#pragma once

#include <gsf/inspiral/chebyshev_surface.h>
#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// p - 6 - 2e
  inline double
  height_above_separatrix(const OrbitalElements &orbit)
  {
    return orbit.p - 6 - 2 * orbit.e;
  }

  /**
   * The orbits that a force table covers, and the map that takes them to the square.
   *
   * With z = p - 6 - 2e + separatrix_distance, x is linear in asinh(2 / sqrt(z)): like ln z near
   * the separatrix, and like the speed at large p. y is linear in ln(1 + 2e / z), which resolves
   * the corner at the innermost stable circular orbit.
   */
  struct TableRegion
  {
    double separatrix_distance = 0, largest_p = 0, largest_e = 0;

    /// An orbit that is typed in on an edge may be rounded to either side, by less than this.
    static constexpr double slack = 1e-9;

    double
    height_above_edge(const OrbitalElements &orbit) const
    {
      return height_above_separatrix(orbit) - separatrix_distance;
    }

    /// x = -1 is the edge at the separatrix, and y = -1 is e = 0.
    SquarePoint
    coordinates(const OrbitalElements &orbit) const;

    OrbitalElements
    elements(const SquarePoint &point) const;

    bool
    contains(const OrbitalElements &orbit) const;

    /// Throws InputError unless it contains the orbit.
    void
    require(const OrbitalElements &orbit) const;

    /// The sentences that end a refusal: the range, and how to get a larger one.
    std::string
    advice() const;
  };
} // namespace gsf
