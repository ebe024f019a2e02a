#pragma once

#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /// E and L. E^2 - 1 stands for E, since it keeps the digits of a slow particle.
  struct ConstantsOfMotion
  {
    double momentum_squared = 0, angular_momentum = 0;

    double
    energy() const
    {
      return std::sqrt(1 + momentum_squared);
    }

    /// (u^r)^2 at @p y = 1/r.
    double
    radial_speed_squared(const double y) const
    {
      return momentum_squared + 2 * y - square(angular_momentum * y) * (1 - 2 * y);
    }

    /// y at the peak of the potential's barrier, if there is one.
    std::optional<double>
    barrier() const
    {
      if (square(angular_momentum) <= 12)
        return std::nullopt;
      return (1 + std::sqrt(1 - 12 / square(angular_momentum))) / 6;
    }
  };

  /// An equatorial geodesic as the literature gives it: by one of four pairs of numbers.
  struct OrbitSpecification
  {
    enum Form
    {
      /// p and e
      elements,
      /// Periastron and apastron
      apsides,
      /// E and L; below E = 1, the orbit outside the potential's barrier
      constants_of_motion,
      /// The speed at infinity and the impact parameter
      asymptote
    };

    Form   form  = elements;
    double first = 0, second = 0;

    /// Such as "v = 0.2, b = 21".
    std::string
    text() const;

    /// Such as "v0.2_b21".
    std::string
    folder_name() const;

    /// p and e; a plunge has none. Throws InputError if the pair stands for no orbit.
    std::optional<OrbitalElements>
    orbital_elements() const;

    /// Throws InputError unless the orbit exists and is within the limits.
    std::unique_ptr<Worldline>
    geodesic() const;
  };

  /// With less angular momentum than this, a particle of that @p energy falls into the hole.
  double
  capture_angular_momentum(double energy);

  /// p and e, or none for a plunge. Throws InputError if there is no such orbit.
  std::optional<OrbitalElements>
  elements_of(const ConstantsOfMotion &constants);

  /// "circular", "eccentric", "scattering" or "plunge"
  std::string
  orbit_kind(const Worldline &worldline);
} // namespace gsf
