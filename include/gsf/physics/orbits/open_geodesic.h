#pragma once

#include <gsf/physics/orbits/orbit_specification.h>

namespace gsf
{
  /**
   * A geodesic that comes in from infinity. If it scatters, t = phi = 0 at periastron. If it
   * plunges, t = phi = 0 where it crosses the light ring r = 3, and at_ingoing_time() follows it
   * through the horizon down to r = 1.
   */
  class OpenGeodesic : public Worldline
  {
  public:
    /// A scattering orbit, with e >= 1. Throws InputError unless it exists.
    explicit OpenGeodesic(const OrbitalElements &elements);

    /// An orbit of either kind. Throws InputError unless it exists.
    explicit OpenGeodesic(const ConstantsOfMotion &constants);

    WorldlinePoint
    at(double t) const override;
    WorldlinePoint
    at_ingoing_time(double tau) const override;
    double
    period() const override;
    bool
    plunges() const override;

    /// A plunge has none.
    std::optional<OrbitalElements>
    elements() const override;

    double
    speed_at_infinity() const;

    /// Infinite if the particle starts from rest.
    double
    impact_parameter() const;

    /// The whole change of phi, less pi. Of a scattering orbit only.
    double
    scattering_angle() const;

  private:
    class Implementation;
    std::shared_ptr<const Implementation> geodesic;
  };
} // namespace gsf
