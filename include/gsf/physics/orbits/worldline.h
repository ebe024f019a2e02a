#pragma once

#include <gsf/base/numbers.h>
#include <gsf/base/registry.h>
#include <gsf/physics/schwarzschild.h>

#include <cmath>
#include <optional>

namespace gsf
{
  /// The particle at one instant. E = -u_t and L = u_phi.
  template <typename Real>
  struct BasicWorldlinePoint
  {
    Real r, ur, phi, energy, angular_momentum;

    Real
    f() const
    {
      return metric_f(r);
    }

    /// u^t
    Real
    ut() const
    {
      return energy / f();
    }

    /// dx/dt, the velocity in the tortoise coordinate.
    Real
    velocity() const
    {
      return ur / energy;
    }

    /// dphi/dt
    Real
    angular_velocity() const
    {
      return angular_momentum / (r * r * ut());
    }
  };

  using WorldlinePoint = BasicWorldlinePoint<double>;

  /// The geodesic r = p / (1 + e cos chi). A circular one has e = 0 and radius p.
  struct OrbitalElements
  {
    double p = 0, e = 0;
  };

  /// Motion in the equatorial plane, with t = phi = 0 at periastron. If it is not periodic, it
  /// comes in from infinity, and goes back there or plunges.
  class Worldline
  {
  public:
    virtual ~Worldline() = default;

    virtual WorldlinePoint
    at(double t) const = 0;

    /**
     * The particle at the ingoing Kerr-Schild time @p tau = t + 2 ln(r - 2). The default inverts
     * at(); a worldline that crosses the horizon, where t diverges, overrides it.
     */
    virtual WorldlinePoint
    at_ingoing_time(double tau) const;

    /// The radial period in t; that of the azimuth if the radius is constant; infinite if none.
    virtual double
    period() const = 0;

    bool
    is_periodic() const
    {
      return std::isfinite(period());
    }

    /// Whether it crosses the horizon. If so, at_ingoing_time() must follow it to r = 1.5.
    virtual bool
    plunges() const
    {
      return false;
    }

    /**
     * The elements, if this is a geodesic. Only then is the source conserved, so that the l < 2
     * modes, the puncture and the force exist.
     */
    virtual std::optional<OrbitalElements>
    elements() const
    {
      return std::nullopt;
    }

    /// The time at which the radial phase, which gains 2 pi per period, is @p chi.
    virtual double
    time_at_anomaly(const double chi) const
    {
      return period() * chi / (2 * pi);
    }

    virtual bool
    is_circular() const
    {
      return is_periodic() && at(0).r == at(period() / 2).r;
    }

    /// The mean of dphi/dt.
    double
    azimuthal_frequency() const
    {
      return at(period()).phi / period();
    }

    /// The particle at @p n equal steps of t over one period.
    std::vector<WorldlinePoint>
    sample(unsigned int n) const;

    /// A number of such steps that resolves the motion to @p accuracy; 1 if it is circular.
    unsigned int
    resolving_sample_count(double accuracy) const;
  };

  /// The built-in worldline, and a base for plugins that specify a geodesic in another way.
  class GeodesicWorldline : public Worldline
  {
  public:
    /// Throws InputError unless the orbit exists.
    explicit GeodesicWorldline(const OrbitalElements &elements, const PluginOptions & = {});

    WorldlinePoint
    at(double t) const override;
    double
    period() const override;
    std::optional<OrbitalElements>
    elements() const override;
    double
    time_at_anomaly(double chi) const override;
    bool
    is_circular() const override;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> geodesic;
  };

  /// A worldline is built from the Orbit section's elements (zero if unset) and its options.
  using WorldlineRegistry = Registry<Worldline, OrbitalElements, PluginOptions>;
} // namespace gsf

/// Make @p Class selectable as `set Worldline = name`.
#define GSF_REGISTER_WORLDLINE(Class, name)                                                        \
  [[maybe_unused]] static const bool registered_##Class = ::gsf::WorldlineRegistry::add<Class>(name)
