#include <gsf/physics/orbits/geodesic.h>
#include <gsf/physics/orbits/sampling.h>

namespace gsf
{
  namespace
  {
    constexpr double largest_semi_latus_rectum = 1e4, largest_eccentricity = 0.95;

    void
    check_orbit(const double p, const double e)
    {
      if (e < 0)
        throw InputError("The eccentricity " + to_text(e) + " is negative: it must be at least 0.");
      if (!(e < 1))
        throw InputError("A bound orbit needs an eccentricity below 1, not " + to_text(e) + ".");
      if (e == 0 && !(p > 3))
        throw InputError("There is no circular orbit at radius " + to_text(p) +
                         ": it must exceed 3, the light ring.");
      if (e > 0 && !(p > 6 + 2 * e && p - 6 - 2 * e > 0))
        throw InputError(
          "The orbit p = " + to_text(p) + ", e = " + to_text(e) +
          " plunges: p must exceed the separatrix, 6 + 2e = " + to_text(6 + 2 * e, 15) + ".");
      if (p > largest_semi_latus_rectum)
        throw InputError("The radius or semi-latus rectum " + to_text(p) +
                         " is past the limit of " + to_text(largest_semi_latus_rectum) + ".");
      if (e > largest_eccentricity)
        throw InputError("The eccentricity " + to_text(e) + " is past the limit of " +
                         to_text(largest_eccentricity) + " for a bound orbit.");
    }
  } // namespace

  WorldlinePoint
  Worldline::at_ingoing_time(const double tau) const
  {
    double t = tau;
    for (unsigned int iteration = 0; iteration < 100; ++iteration)
      {
        const WorldlinePoint point = at(t);
        const double         step =
          (tau - t - 2 * std::log(point.r - 2)) / (1 + 2 * point.velocity() / point.r);
        t += step;
        if (std::abs(step) < 1e-8 + 1e-14 * std::abs(t))
          return at(t);
      }
    throw InputError("The worldline has no point outside the horizon at the ingoing time " +
                     to_text(tau) + ".");
  }

  std::vector<WorldlinePoint>
  Worldline::sample(const unsigned int n) const
  {
    std::vector<WorldlinePoint> points(n);
    for (unsigned int j = 0; j < n; ++j)
      points[j] = at(period() * j / n);
    return points;
  }

  unsigned int
  Worldline::resolving_sample_count(const double accuracy) const
  {
    return Sampling(*this, Sampling::equal_times).resolving_count(accuracy);
  }

  struct GeodesicWorldline::Implementation : Geodesic<double>
  {
    using Geodesic<double>::Geodesic;
  };

  GeodesicWorldline::GeodesicWorldline(const OrbitalElements &elements, const PluginOptions &)
  {
    check_orbit(elements.p, elements.e);
    geodesic = std::make_shared<Implementation>(elements.p, elements.e);
  }

  WorldlinePoint
  GeodesicWorldline::at(const double t) const
  {
    return geodesic->at(t);
  }

  double
  GeodesicWorldline::period() const
  {
    return geodesic->period;
  }

  std::optional<OrbitalElements>
  GeodesicWorldline::elements() const
  {
    return OrbitalElements{geodesic->p, geodesic->e};
  }

  double
  GeodesicWorldline::time_at_anomaly(const double chi) const
  {
    return geodesic->time_at_anomaly(chi);
  }

  bool
  GeodesicWorldline::is_circular() const
  {
    return geodesic->e == 0;
  }

  GSF_REGISTER_WORLDLINE(GeodesicWorldline, "geodesic");
} // namespace gsf
