#include "inspiral/averaging.h"
#include "inspiral/table_fit.h"

#include <gsf/base/larger.h>
#include <gsf/inspiral/strain.h>
#include <gsf/io/table_file.h>
#include <gsf/observables/element_rates.h>
#include <gsf/physics/orbits/geodesic.h>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include <gtest/gtest.h>

#include <random>

namespace gsf::tests
{
  namespace
  {
    constexpr auto averaged   = InspiralEquations::averaged,
                   osculating = InspiralEquations::osculating;

    Inspiral
    inspiral(const OrbitalElements                   &start,
             const double                             mass_ratio,
             const InspiralEquations                  equations,
             const std::optional<double>              duration = {},
             const std::shared_ptr<const ForceTable> &table    = read_force_table())
    {
      InspiralOptions options;
      options.mass_ratio = mass_ratio;
      options.equations  = equations;
      options.duration   = duration;
      return {table, start, options};
    }

    Inspiral
    geodesic(const OrbitalElements &start, const InspiralEquations equations, const double duration)
    {
      return {read_force_table(), start, {0.01, equations, duration, false, {}}};
    }

    std::vector<OrbitalElements>
    seeded_orbits(const unsigned int count)
    {
      std::mt19937                           generator(14);
      std::uniform_real_distribution<double> uniform;
      std::vector<OrbitalElements>           orbits(count);
      for (auto &[p, e] : orbits)
        {
          e = 0.85 * uniform(generator);
          p = 6 + 2 * e + 0.1 * std::pow(920, uniform(generator));
        }
      return orbits;
    }
  } // namespace

  TEST(ForceTable, SeriesReproduceAPolynomialThroughTheRegionsMap)
  {
    const TableDesign design({20., 0.5, 0.2, 5, 4, 3});
    const auto        exact = [](const SquarePoint &s) {
      return std::pow(s.x + 2, 4) * std::pow(s.y - 3, 3);
    };
    std::vector<std::vector<double>> values;
    for (const OrbitalElements &node : design.nodes)
      values.push_back({exact(design.region.coordinates(node))});
    const auto surface = ChebyshevSurface::interpolate(design.x, design.y, values);
    for (const OrbitalElements &orbit : design.checks)
      {
        EXPECT_TRUE(design.region.contains(orbit));
        const SquarePoint point = design.region.coordinates(orbit);
        double            value = 0;
        surface.evaluate(point, {&value, 1});
        EXPECT_NEAR(value / exact(point), 1, 1e-7);
      }
  }

  TEST(ForceTable, StatesErrorsWithinItsTargets)
  {
    const auto table = read_force_table();
    const auto narrower =
      read_force_table(built_in_table_file().replace_filename("force_table_0.3.0.h5"));
    for (const char *name : table_quantities)
      EXPECT_LT(table->errors.at(name), narrower->errors.at(name)) << name;
    EXPECT_LT(file_size(built_in_table_file()), 3e6);
    for (const auto &[p, e] : {OrbitalElements{6.1, 0}, {7.8, 0.85}, {100, 0}, {100, 0.85}})
      EXPECT_LT(table->rates(p, e).at("energy"), 0);
    for (const auto &[p, e] :
         {OrbitalElements{6.49, 0.2}, {100.01, 0}, {20, 0.86}, {20, -0.1}, {NAN, 0}})
      EXPECT_THROW(table->force(p, e, 0), InputError);
  }

  TEST(ForceTable, ItsForceDoesTheWorkOfItsFluxesAndItsRatesFollow)
  {
    const auto table = read_force_table();
    for (const auto &[p, e] : seeded_orbits(20))
      {
        const GeodesicWorldline worldline({p, e});
        constexpr int           n = 256;
        std::array<double, 2>   work{};
        for (int j = 0; j < n; ++j)
          {
            // dtau/dchi over the period
            const double chi = 2 * pi * j / n, r = p / (1 + e * std::cos(chi));
            const double weight =
              r * r * std::sqrt((p - 3 - e * e) / (p * (p - 6 - 2 * e * std::cos(chi)))) * 2 * pi /
              (n * worldline.period());
            const auto force = table->force(p, e, chi);
            work[0] += weight * metric_f(r) * force[0];
            work[1] += weight * r * r * force[2];
          }
        const auto rates = table->rates(p, e);
        EXPECT_NEAR(work[0] / rates.at("energy"), 1, 1e-4) << p << " " << e;
        EXPECT_NEAR(work[1] / rates.at("angular_momentum"), 1, 1e-4) << p << " " << e;

        // The table has dp/dt and de/dt from a series of their own, not from dE/dt.
        const auto chained = element_rates(
          worldline, {{{-rates.at("energy"), -1e-6 * rates.at("energy")},
                       {-rates.at("angular_momentum"), -1e-6 * rates.at("angular_momentum")}}});
        for (const auto &[name, rate] : chained)
          EXPECT_NEAR(rates.at(name), rate.value, rate.error) << name << " " << p << " " << e;
      }
  }

  TEST(ForceTable, AveragingItAddsNothingToItsError)
  {
    using enum AveragedRates::Term;
    const auto table  = read_force_table();
    auto       orbits = seeded_orbits(200);
    orbits.insert(orbits.end(), {{7.8, 0.85}, {100, 0.85}, {6.1, 0}, {100, 0}});
    for (const OrbitalElements &orbit : orbits)
      {
        const auto mean = table->averaged_rates().at(orbit, time, time_drift);
        EXPECT_NEAR(mean[p] / mean[time] / table->rates(orbit.p, orbit.e).at("semi_latus_rectum"),
                    1, 0.1 * table->errors.at("semi_latus_rectum"))
          << orbit.p << " " << orbit.e;
      }
  }

  TEST(Inspiral, OsculatingElementsFollowTheForcedGeodesicEquation)
  {
    // r, u^r, L and phi in t. The force needs p, e and chi, which come from the roots of u^r(r).
    using State                = std::array<double, 4>;
    constexpr double q         = 5e-3;
    const auto       table     = read_force_table();
    const auto       equations = [&](const State &state, State &rates, double) {
      const auto [r, ur, momentum, phi] = state;
      const double l2 = square(momentum), energy2 = ur * ur + metric_f(r) * (1 + l2 / (r * r));
      double       p  = 12;
      const auto   e2 = [&] { return p - 3 - p * p / l2; };
      for (int pass = 0; pass < 20; ++pass)
        p -= (p * p * p * energy2 / l2 - square(p - 2) + 4 * e2()) /
             (3 * p * p * energy2 / l2 - 2 * (p - 2) + 4 - 8 * p / l2);
      const double e_cos = p / r - 1,
                   e_sin = ur * std::sqrt(p * p * p / (l2 * (p - 6 - 2 * e_cos)));
      const auto   force = table->force(p, std::hypot(e_cos, e_sin), std::atan2(e_sin, e_cos));
      const double dtau  = metric_f(r) / std::sqrt(energy2);
      rates = {dtau * ur, dtau * ((l2 * (r - 3) / (r * r) - 1) / (r * r) + q * force[1]),
               dtau * q * r * r * force[2], dtau * momentum / (r * r)};
    };
    for (const double e : {0., 0.5})
      {
        State state{12 / (1 + e), 0, 12 / std::sqrt(9 - e * e), 0};
        boost::numeric::odeint::runge_kutta4<State> stepper;
        for (int step = 0; step < 12000; ++step)
          stepper.do_step(equations, state, 0., 0.25);
        const InspiralPoint end = inspiral({12, e}, q, osculating, 3000).end();
        EXPECT_LT(end.p, 11.9);
        EXPECT_NEAR(end.phi, state[3], 5e-5);
        EXPECT_NEAR(end.p / (1 + end.e * std::cos(end.chi)), state[0], 5e-5);
      }
  }

  TEST(Inspiral, AgreesWithAnIndependentCode)
  {
    // Fast_Self-Forced_Inspirals of the Black Hole Perturbation Toolkit, with its full equations.
    for (const InspiralEquations equations : {averaged, osculating})
      {
        const InspiralPoint end   = inspiral({11, 0.18}, 1e-3, equations, 34710.79).end();
        const double        slack = equations == averaged ? 10 : 1;
        EXPECT_EQ(end.time, 34710.79);
        EXPECT_NEAR(end.p, 10.54060, 1e-5 * slack);
        EXPECT_NEAR(end.e, 0.168875, 2e-6 * slack);
        EXPECT_NEAR(end.phi, 944.697, 1e-3 * slack);
      }
  }

  TEST(Inspiral, AveragingChangesThePhasesByOrderQAndTheElementsByOrderQSquared)
  {
    for (const OrbitalElements start : {OrbitalElements{9, 0}, {9, 0.002}, {9, 0.6}})
      for (const double q : {1e-3, 1e-4})
        {
          const Inspiral slow = inspiral(start, q, osculating, 10 / q),
                         fast = inspiral(start, q, averaged, 10 / q);
          ASSERT_FALSE(fast.handover());
          const auto exact = slow.trajectory(200), approximate = fast.trajectory(200);
          for (std::size_t k = 0; k < exact.size(); ++k)
            {
              const InspiralPoint &a = exact[k], &b = approximate[k];
              ASSERT_NEAR(a.phi, b.phi, 20 * q);
              ASSERT_NEAR(a.observer_time, b.observer_time, 20 * q);
              ASSERT_NEAR(a.p, b.p, 300 * q * q);
              ASSERT_NEAR(a.e, b.e, 300 * q * q);
              ASSERT_LT(std::abs(a.e * phase_factor(a.chi) - b.e * phase_factor(b.chi)),
                        20 * q * start.e + 300 * q * q);
              if (start.e > 0.1)
                ASSERT_NEAR(a.chi, b.chi, 20 * q);
            }
        }
  }

  TEST(Inspiral, NoTermIsMissingFromTheAveraging)
  {
    // At a fixed q t, a missing term would leave a difference that does not fall with q.
    const auto difference = [](const double q) {
      const auto fast = inspiral({20, 0.7}, q, averaged, 50 / q).trajectory(20000),
                 slow = inspiral({20, 0.7}, q, osculating, 50 / q).trajectory(20000);
      double largest  = 0;
      for (std::size_t k = 0; k < fast.size(); ++k)
        largest = larger(std::abs(fast[k].phi - slow[k].phi), largest);
      return largest;
    };
    EXPECT_NEAR(difference(1e-3) / difference(2.5e-4), 4, 0.2);
  }

  TEST(Inspiral, TheAveragingErrorHoldsAndIsNotInflated)
  {
    std::mt19937                           generator(5);
    std::uniform_real_distribution<double> uniform;
    std::vector<Inspiral>                  runs{
      inspiral({20, 0.7}, 1e-3, averaged, 2e5), inspiral({30, 0.1}, 0.05, averaged),
      inspiral({8, 0}, 1e-3, averaged), inspiral({7, 0.3}, 3e-5, averaged)};
    for (const auto &[p, e] : seeded_orbits(12))
      runs.push_back(inspiral({p, 0.9 * e}, 3e-3 * std::pow(0.01, uniform(generator)), averaged,
                              600 * std::pow(p, 1.5) * uniform(generator)));
    for (const Inspiral &fast : runs)
      {
        const double        q    = fast.options.mass_ratio.value_or(0);
        const Inspiral      slow = inspiral(fast.start, q, osculating, fast.options.duration);
        std::vector<double> times(4000);
        for (int k = 0; k < 4000; ++k)
          times[k] = std::min(fast.end().time, slow.end().time) * k / 4000;
        const auto exact = slow.at(times), approximate = fast.at(times);
        double     largest = std::abs(fast.end().phi - slow.end().phi);
        for (std::size_t k = 0; k < times.size(); ++k)
          largest = larger(std::abs(exact[k].phi - approximate[k].phi), largest);
        EXPECT_LE(largest, fast.averaging_error()) << fast.start.p << " " << q;
        EXPECT_LE(fast.averaging_error(), 6 * largest) << fast.start.p << " " << q;
        EXPECT_EQ(slow.averaging_error(), 0);
      }
  }

  TEST(Inspiral, EndsOnTheTablesEdgeAtAnyMassRatio)
  {
    for (const OrbitalElements start :
         {OrbitalElements{100, 0}, {100, 0.85}, {8, 0.85}, {8, 0.3}, {6.3, 0.1 - 1e-9}})
      for (const double q : {1e-3, 1e-6, 1e-12})
        {
          const Inspiral run = inspiral(start, q, averaged);
          EXPECT_TRUE(run.reaches_separatrix());
          EXPECT_NEAR(height_above_separatrix({run.end().p, run.end().e}), 0.1, 1e-9);
          const auto points = run.trajectory(20);
          for (std::size_t k = 1; k < points.size(); ++k)
            EXPECT_GE(points[k].phi, points[k - 1].phi);
        }

    // The last orbits are osculating in both, and join the averaged ones without a jump.
    const Inspiral fast = inspiral({8, 0.3}, 1e-4, averaged),
                   slow = inspiral({8, 0.3}, 1e-4, osculating);
    EXPECT_NEAR(fast.end().phi, slow.end().phi, 0.1);
    const double join   = fast.handover().value_or(InspiralPoint()).time;
    const auto   across = fast.at({join - 1e-6, join + 1e-6});
    EXPECT_NEAR(across[0].phi, across[1].phi, 1e-6);
    EXPECT_NEAR(across[0].chi, across[1].chi, 1e-6);
    EXPECT_NEAR(across[0].p, across[1].p, 1e-8);
  }

  TEST(Inspiral, ACircularOneTakesTheTimeThatItsFluxGivesAndItsClockGainsAlpha)
  {
    constexpr double q        = 1e-10;
    const auto       table    = read_force_table();
    const auto       integral = [&](const auto &rate) {
      return boost::math::quadrature::gauss<double, 30>::integrate(
        [&](const double r) { return -rate(r) / table->rates(r, 0).at("semi_latus_rectum"); }, 6.1,
        12.);
    };
    const InspiralPoint end = inspiral({12, 0}, q, averaged).end();
    EXPECT_NEAR(q * end.time / integral([](double) { return 1; }), 1, 3e-8);
    EXPECT_NEAR(q * end.phi / integral([](double r) { return std::pow(r, -1.5); }), 1, 3e-8);
    EXPECT_NEAR((end.observer_time - end.time) /
                  integral([](double r) { return 1 / std::sqrt(r * (r - 3)); }),
                1, 1e-5);
  }

  TEST(Inspiral, ThePhaseErrorIsWhatAWrongTableCauses)
  {
    ForceTableData data = *read_force_table();
    data.errors         = {{"semi_latus_rectum", 1e-5}, {"eccentricity", 0}, {"force", 0}};
    for (ChebyshevSurface *series : {&data.flux_series, &data.radial_loss_series})
      for (double &c : series->coefficients)
        c *= 1 + 1e-5;
    const auto wrong = std::make_shared<ForceTable>(data);
    for (const double duration : {1e7, 1.5e8})
      {
        const Inspiral run = inspiral({11, 0}, 1e-6, averaged, duration, wrong);
        const double shift = run.end().phi - inspiral({11, 0}, 1e-6, averaged, duration).end().phi;
        EXPECT_NEAR(run.phase_error() / shift, 1, 0.01);
      }
  }

  TEST(Inspiral, WithoutTheForceItIsTheGeodesic)
  {
    for (const InspiralEquations equations : {averaged, osculating})
      for (const auto &[p, e] : {OrbitalElements{7.5, 0.7}, {7.8, 0.85}, {6.1, 0}, {30, 0.2}})
        {
          const Geodesic<double> exact(p, e);
          for (const InspiralPoint &point : geodesic({p, e}, equations, 5000).trajectory(50))
            {
              EXPECT_NEAR(point.phi, exact.at(point.time).phi, 2e-5);
              EXPECT_NEAR(point.p / (1 + point.e * std::cos(point.chi)), exact.at(point.time).r,
                          2e-5);
              EXPECT_NEAR(point.observer_time, point.time, 1e-6);
            }
        }
  }

  TEST(Inspiral, RefusesWhatTheTableCannotGive)
  {
    EXPECT_THROW(inspiral({110, 0.1}, 1e-3, averaged), InputError);
    EXPECT_THROW(inspiral({6.7, 0.3}, 1e-3, averaged), InputError);
    // At a large mass ratio the osculating e swings far beyond its start.
    for (const InspiralEquations equations : {averaged, osculating})
      EXPECT_THROW(inspiral({40, 0.85}, 0.05, equations), InputError);
    EXPECT_THROW(inspiral({11, 0.18}, 0.1, averaged), InputError);
    EXPECT_THROW(inspiral({11.77, 0.022}, 0.094, osculating), InputError);
    EXPECT_THROW(inspiral({10, 0.1}, 1e-9, osculating), InputError);
    EXPECT_THROW(inspiral({10, 0.1}, 1e-3, averaged, 100).at({101}), InputError);
  }

  TEST(Strain, CarriesTheTablesEnergyFluxAcrossTheSphere)
  {
    // Over a radial period the orbit only turns, which the mean over the azimuth takes out. With 13
    // azimuths the cross terms that remain have m - m' = 13, and are small.
    const OrbitalElements orbit{14, 0.4};
    const double          period = Geodesic<double>(orbit.p, orbit.e).period, step = 1e-2;
    const Inspiral        run = geodesic(orbit, averaged, 2 * period);
    std::vector<double>   times;
    for (int j = 0; j < 64; ++j)
      times.insert(times.end(), {period * j / 64, period * j / 64 + step});
    const double flux =
      boost::math::quadrature::gauss<double, 7>::integrate([&](const double cosine) {
        double sum = 0;
        for (int k = 0; k < 13; ++k)
          {
            const auto h = Strain(run, {{}, std::acos(cosine), 2 * pi * k / 13, {}, {}}).at(times);
            for (std::size_t j = 0; j < h.size(); j += 2)
              sum += std::norm((h[j + 1] - h[j]) / (0.01 * step));
          }
        return sum / (13 * 64) / 8;
      });
    EXPECT_NEAR(flux / read_force_table()->flux(orbit.p, orbit.e)[0], 1, 2e-4);
  }

  TEST(Strain, AWideOrbitGivesTheQuadrupoleFormulaInSecondsAndStrain)
  {
    // A million solar masses are 4.92549 s and 4.78542e-14 Mpc.
    const Strain  strain(geodesic({50, 0}, averaged, 3000), {100., 0, 0, 1e6, 1000.});
    const Stretch all = strain.samples(0, 1000);
    ASSERT_EQ(all.time.size(), 148);
    const double amplitude = 4 * 0.01 / 50 * 4.78542e-14 / 1000;
    for (std::size_t k = 0; k < all.time.size(); ++k)
      {
        const Complex newtonian =
          -amplitude * phase_factor(-2 * all.time[k] / 4.92549 * std::pow(50, -1.5));
        EXPECT_NEAR(std::abs(all.strain[k] / newtonian - 0.97), 0, 0.08);
      }
  }
} // namespace gsf::tests
