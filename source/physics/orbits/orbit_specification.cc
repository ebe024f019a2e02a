#include <gsf/physics/orbits/open_geodesic.h>
#include <gsf/physics/orbits/orbit_specification.h>

#include <boost/math/tools/roots.hpp>

#include <array>

namespace gsf
{
  namespace
  {
    /// What rounding leaves of (u^r)^2 at a double root, relative to its terms.
    constexpr double rounding = 4e-15;

    /// By Form.
    constexpr std::array<std::array<const char *, 2>, 4> symbols{
      {{"p", "e"}, {"rp", "ra"}, {"E", "L"}, {"v", "b"}}};

    void
    refuse_negative(const double value, const std::string &name)
    {
      if (value < 0)
        throw InputError("The " + name + " " + to_text(value) +
                         " is negative. That orbit is the mirror image of the one with " +
                         to_text(-value) + ".");
    }

    ConstantsOfMotion
    constants_of(const OrbitSpecification &orbit)
    {
      if (orbit.form == OrbitSpecification::constants_of_motion)
        {
          refuse_negative(orbit.second, "angular momentum");
          if (!(orbit.first > std::sqrt(8. / 9)))
            throw InputError("The energy " + to_text(orbit.first) +
                             " is below that of any stable orbit, 0.942809. It is per unit mass, "
                             "and includes the rest mass.");
          return {(orbit.first - 1) * (orbit.first + 1), orbit.second};
        }
      const double v = orbit.first;
      if (v == 0)
        throw InputError("A particle that starts from rest has no impact parameter. Set 'Energy' "
                         "to 1, and give its 'Angular momentum'.");
      if (!(v > 0 && v < 1))
        throw InputError("The speed at infinity is in units of c, and must lie between 0 and 1, "
                         "not at " +
                         to_text(v) + ".");
      refuse_negative(orbit.second, "impact parameter");
      const double momentum_squared = v * v / (1 - v * v);
      return {momentum_squared, orbit.second * std::sqrt(momentum_squared)};
    }

    /// L of the unstable (@p sign = 1) or the stable (-1) circular orbit of that energy.
    double
    circular_angular_momentum(const double energy, const double sign)
    {
      const double y =
        (4 - 3 * energy * energy + sign * energy * std::sqrt(9 * energy * energy - 8)) / 8;
      return 1 / std::sqrt(y * (1 - 3 * y));
    }
  } // namespace

  double
  capture_angular_momentum(const double energy)
  {
    return circular_angular_momentum(energy, 1);
  }

  std::optional<OrbitalElements>
  elements_of(const ConstantsOfMotion &constants)
  {
    const double energy = constants.energy(), momentum = constants.angular_momentum,
                 critical   = capture_angular_momentum(energy);
    const std::string pair  = "E = " + to_text(energy, 15) + ", L = " + to_text(momentum, 15);
    const bool        bound = constants.momentum_squared < 0;
    const auto        peak  = constants.barrier();
    const double      gap   = peak ? constants.radial_speed_squared(*peak) : 1;
    if (bound && gap > -rounding)
      throw InputError("The orbit " + pair + " is not held by the potential's barrier: L must " +
                       "exceed " + to_text(critical, 15) + ". A plunge needs E >= 1.");
    if (std::abs(gap) <= rounding * energy * energy)
      throw InputError("The orbit " + pair +
                       " is on the threshold of capture, and would whirl for ever.");
    if (gap > 0)
      return std::nullopt;

    // (u^r)^2 = 2 L^2 (y - y1)(y - y2)(y - y3), with y1,2 = (1 -+ e)/p. Divide out the last root.
    const auto [below, above] = boost::math::tools::bisect(
      [&](const double y) { return constants.radial_speed_squared(y); }, *peak, 0.6,
      [](const double a, const double b) { return std::nextafter(a, b) >= b; });
    const double y3        = (below + above) / 2,
                 product   = -constants.momentum_squared / (2 * square(momentum) * y3),
                 sum       = (1 / square(momentum) - product) / y3,
                 e_squared = 1 - 4 * product / square(sum), p = 2 / sum;
    // Fifteen digits of a circular orbit's E and L leave this much of e^2.
    if (bound && std::abs(e_squared) < 2 * rounding * p * p / std::max(p - 6, 1e-2))
      return OrbitalElements{p, 0};
    if (e_squared < 0)
      throw InputError("There is no orbit with " + pair + ": at that energy L is at most " +
                       to_text(circular_angular_momentum(energy, -1), 15) +
                       ", that of the circular orbit.");
    return OrbitalElements{p, std::sqrt(e_squared)};
  }

  std::string
  OrbitSpecification::text() const
  {
    return std::string(symbols[form][0]) + " = " + to_text(first) + ", " + symbols[form][1] +
           " = " + to_text(second);
  }

  std::string
  OrbitSpecification::folder_name() const
  {
    if (form == elements && second == 0)
      return std::string("r").append(to_text(first));
    return symbols[form][0] + to_text(first) + "_" + symbols[form][1] + to_text(second);
  }

  std::optional<OrbitalElements>
  OrbitSpecification::orbital_elements() const
  {
    if (form == elements)
      return OrbitalElements{first, second};
    if (std::max(std::abs(first), std::abs(second)) > 1e12)
      throw InputError("The orbit " + text() + " is far past the limits.");
    if (form != apsides)
      return elements_of(constants_of(*this));
    if (!(first > 3))
      throw InputError("There is no orbit with the periastron " + to_text(first) +
                       ": it must exceed 3, the light ring.");
    if (second < first)
      throw InputError("The apastron " + to_text(second) + " is below the periastron " +
                       to_text(first) + ".");
    // The separatrix p = 6 + 2e, in these terms.
    if (const double least = second > 6 ? 4 * second / (second - 2) : 6;
        first < second && !(first > least))
      throw InputError("The orbit " + text() + " plunges: the periastron must exceed " +
                       to_text(least, 15) + ".");
    return OrbitalElements{first == second ? first : 2 * first * second / (first + second),
                           (second - first) / (first + second)};
  }

  std::unique_ptr<Worldline>
  OrbitSpecification::geodesic() const
  {
    const std::optional<OrbitalElements> shape = orbital_elements();
    if (shape && shape->e < 1)
      return std::make_unique<GeodesicWorldline>(*shape);
    if (form == elements)
      return std::make_unique<OpenGeodesic>(*shape);
    return std::make_unique<OpenGeodesic>(constants_of(*this));
  }

  std::string
  orbit_kind(const Worldline &worldline)
  {
    if (worldline.is_periodic())
      return worldline.is_circular() ? "circular" : "eccentric";
    return worldline.plunges() ? "plunge" : "scattering";
  }
} // namespace gsf
