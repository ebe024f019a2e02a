#include "../helpers.h"

#include <gsf/engine/solve.h>
#include <gsf/physics/orbits/open_geodesic.h>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/ellint_1.hpp>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  using Orbit                       = OrbitSpecification;
  constexpr Orbit::Form by_elements = Orbit::elements, by_constants = Orbit::constants_of_motion;
} // namespace

TEST(Schwarzschild, TortoiseInverts)
{
  for (const double r : {2.001, 3., 10., 1e5})
    EXPECT_NEAR(radius_at_tortoise(tortoise(r)), r, 4e-15 * r);
  EXPECT_NEAR(metric_f_at_tortoise(-70) / std::exp(-36.), 1, 1e-13);
}

TEST(Geodesic, SolvesTheEquationsOfMotion)
{
  auto orbits = random_orbits(8, 0.9);
  orbits.insert(orbits.end(), {{6.4 + 1e-9, 0.2}, {7, 1e-8}, {4, 0}});
  for (const OrbitalElements &elements : orbits)
    {
      const GeodesicWorldline orbit(elements);
      for (const double fraction : {0., 0.03, 0.41, 0.5, 0.77, 3.2})
        {
          const double         t = fraction * orbit.period(), h = 1e-3;
          const WorldlinePoint point = orbit.at(t), before = orbit.at(t - h),
                               after = orbit.at(t + h);
          EXPECT_NEAR(square(point.ur),
                      square(point.energy) -
                        point.f() * (1 + square(point.angular_momentum / point.r)),
                      1e-14);
          EXPECT_NEAR((after.r - before.r) / (2 * h), point.f() * point.velocity(), 2e-9);
          EXPECT_NEAR((after.phi - before.phi) / (2 * h), point.angular_velocity(), 2e-9);
        }
      EXPECT_NEAR(orbit.at(orbit.time_at_anomaly(2.)).r,
                  elements.p / (1 + elements.e * std::cos(2.)), 1e-11);
    }
}

TEST(Geodesic, RefusesOrbitsThatDoNotExist)
{
  for (const OrbitalElements &elements :
       {OrbitalElements{3, 0}, {6.4, 0.2}, {10, 1}, {10, -0.1}, {-5, 0}})
    EXPECT_THROW(GeodesicWorldline{elements}, InputError);
}

TEST(Geodesic, IsFoundAtAnIngoingTime)
{
  const GeodesicWorldline orbit({8, 0.9});
  for (const double t : {0., 11., -300., 1e5})
    EXPECT_NEAR(orbit.at_ingoing_time(t + 2 * std::log(orbit.at(t).r - 2)).phi, orbit.at(t).phi,
                1e-11);
}

TEST(OpenGeodesic, SolvesTheEquationsOfMotion)
{
  for (const Orbit &given : {Orbit{Orbit::asymptote, 0.2, 21},
                             {Orbit::asymptote, 0.8, 8},
                             {Orbit::asymptote, 0.8, 9000},
                             {by_elements, 10, 1},
                             {by_elements, 9 + 1e-10, 1.5},
                             {by_constants, 1, 4 - 1e-10},
                             {by_constants, 1.2, 2},
                             {by_constants, 1, 0}})
    {
      SCOPED_TRACE(given.text());
      const auto orbit = given.geodesic();
      for (const double tau : {-1e9, -1e6, -3000., -200., -31., -1., 0.7, 2.5, 60., 1e7})
        {
          const WorldlinePoint point = orbit->at_ingoing_time(tau);
          if (point.r < 1.2)
            continue;
          EXPECT_NEAR(square(point.ur),
                      square(point.energy) -
                        point.f() * (1 + square(point.angular_momentum / point.r)),
                      1e-14);
          if (point.r > 2)
            {
              EXPECT_NEAR(orbit->at(tau - 2 * std::log(point.r - 2)).r, point.r, 1e-13 * point.r);
            }

          // The changes of r and phi are the integrals of their rates.
          const double span   = 0.05 * point.r;
          const auto   change = [&](const auto &proper_rate) {
            return boost::math::quadrature::gauss<double, 10>::integrate(
              [&](const double time) {
                const WorldlinePoint p = orbit->at_ingoing_time(time);
                return proper_rate(p) * p.f() / (p.energy + 2 * p.ur / p.r);
              },
              tau - span, tau);
          };
          const WorldlinePoint before = orbit->at_ingoing_time(tau - span);
          EXPECT_NEAR(change([](const WorldlinePoint &p) { return p.ur; }), point.r - before.r,
                      1e-13 * point.r);
          // A whirl magnifies the rounding of tau.
          EXPECT_NEAR(
            change([](const WorldlinePoint &p) { return p.angular_momentum / square(p.r); }),
            point.phi - before.phi, 1e-13 * (1 + std::abs(point.phi)));
        }
    }
}

TEST(OpenGeodesic, MatchesClosedForms)
{
  // Darwin's orbit: phi = 2 sqrt(p / (p - 6 + 2e)) [K - F(pi/2 - chi/2)].
  for (const auto &[p, e] : {std::pair(10., 1.), {9.001, 1.5}, {500., 12.}})
    {
      const double k = std::sqrt(4 * e / (p - 6 + 2 * e)), chi = std::acos(-1 / e);
      EXPECT_NEAR(OpenGeodesic(OrbitalElements{p, e}).scattering_angle() + pi,
                  4 * std::sqrt(p / (p - 6 + 2 * e)) *
                    (boost::math::ellint_1(k) - boost::math::ellint_1(k, (pi - chi) / 2)),
                  1e-11);
    }

  // The fall from rest, on both sides of the horizon.
  const auto ingoing_time = [](const double r) {
    const double z = std::sqrt(r / 2);
    return -4. / 3 * z * z * z - 4 * z + 4 * std::log(1 + z);
  };
  const OpenGeodesic fall(ConstantsOfMotion{0, 0});
  for (const double r : {1e6, 50., 2., 1.5})
    EXPECT_NEAR(fall.at_ingoing_time(ingoing_time(r) - ingoing_time(3)).r, r, 1e-14 * r);
  EXPECT_NEAR(fall.at(500).r, 2, 1e-14);
}

TEST(OrbitSpecification, AllFormsGiveTheSameOrbit)
{
  auto orbits = random_orbits(6, 0.9);
  orbits.insert(orbits.end(), {{10, 0}, {5000, 0}, {10, 1}, {12, 2}, {400, 14}});
  for (const auto &[p, e] : orbits)
    {
      const WorldlinePoint point = Orbit{by_elements, p, e}.geodesic()->at(0);
      std::vector<Orbit>   forms{{by_constants, point.energy, point.angular_momentum}};
      if (const double v = std::sqrt(1 - 1 / square(point.energy)); e > 1)
        forms.push_back({Orbit::asymptote, v, point.angular_momentum / (v * point.energy)});
      else if (e < 1)
        forms.push_back({Orbit::apsides, p / (1 + e), p / (1 - e)});
      for (const Orbit &form : forms)
        {
          const OrbitalElements found = form.geodesic()->elements().value();
          EXPECT_NEAR(found.p, p, 1e-11 * p) << form.text();
          EXPECT_NEAR(found.e, e, 1e-11 * e) << form.text();
        }
    }
}

TEST(OrbitSpecification, RefusalsNameTheCause)
{
  for (const auto &[orbit, cause] :
       std::vector<std::pair<Orbit, std::string>>{{{by_constants, 1, 4}, "threshold of capture"},
                                                  {{by_constants, 0.99, 3}, "must exceed 3.91871"},
                                                  {{by_constants, 0.96, 5}, "at most"},
                                                  {{by_constants, 0.1, 4}, "rest mass"},
                                                  {{by_constants, 2, 20}, "limit of 0.8"},
                                                  {{by_constants, 1, -5}, "mirror image"},
                                                  {{by_elements, 8, 1}, "6 + 2e = 8"},
                                                  {{by_elements, 20, 5}, "faster than light"},
                                                  {{by_elements, 1e5, 1}, "periastron"},
                                                  {{Orbit::asymptote, 0, 9}, "'Energy'"},
                                                  {{Orbit::asymptote, 3e4, 9}, "units of c"},
                                                  {{Orbit::apsides, 9, 8}, "below the periastron"},
                                                  {{Orbit::apsides, 4.5, 10}, "must exceed 5"}})
    try
      {
        orbit.geodesic();
        ADD_FAILURE() << "accepted: " << orbit.text();
      }
    catch (const InputError &error)
      {
        EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
      }
}

namespace
{
  /// All that a plugin must give.
  class Flyby : public Worldline
  {
  public:
    Flyby(const OrbitalElements &elements, const PluginOptions &)
      : path(elements)
    {
    }

    WorldlinePoint
    at(const double t) const override
    {
      return path.at(t);
    }

    double
    period() const override
    {
      return std::numeric_limits<double>::infinity();
    }

  private:
    const OpenGeodesic path;
  };

  GSF_REGISTER_WORLDLINE(Flyby, "flyby");
} // namespace

TEST(Worldline, APluginNeedNotBePeriodic)
{
  const auto energy = [](const std::string &name) {
    return solve(
             settings_for({14, 1.3}, {2, 1}, {"Tolerance=1e-2", "Threads=1", "Worldline=" + name}))
      .results.radiated.value()
      .energy_infinity.value;
  };
  EXPECT_NEAR(energy("flyby") / energy("geodesic"), 1, 1e-8);
}
