#include "solvers/harmonics/harmonic_sum.h"

#include "../helpers.h"

#include <gsf/base/fourier.h>
#include <gsf/compat/radial_basis.h>
#include <gsf/physics/fields/jumps.h>

#include "solvers/harmonics/radial_sweep.h"

using namespace gsf;
using namespace gsf::tests;

namespace
{
  /// At @p n equal steps of t.
  HarmonicRequest
  request_for(const OrbitalElements &elements,
              const Mode            &mode,
              const double           accuracy,
              const unsigned int     n)
  {
    HarmonicRequest request{mode, elements, {}, 0, {}, accuracy};
    const double    period = GeodesicWorldline(elements).period();
    for (unsigned int j = 0; j < (elements.e > 0 ? n : 1); ++j)
      request.times.push_back(period * j / n);
    return request;
  }

  /// Of m and -m: to infinity, and into the horizon.
  std::array<double, 2>
  energy_fluxes(const OrbitalElements &elements,
                const Mode            &mode,
                const double           accuracy,
                const int              n)
  {
    const HarmonicRequest   request = request_for(elements, mode, accuracy, n);
    const SteadyState       steady  = sum_harmonics(request).steady;
    const GeodesicWorldline orbit(elements);
    std::array<double, 2>   flux{};
    for (const unsigned int end : {0, 1})
      {
        std::vector<Complex> wave;
        for (unsigned int j = 0; j < steady.size(); ++j)
          wave.push_back((end == 0 ? steady[j].strain : steady[j].horizon) *
                         phase_factor(mode.m * (orbit.azimuthal_frequency() * request.times[j] -
                                                orbit.at(request.times[j]).phi)));
        wave = fourier_amplitudes(wave);
        for (int k = 0; k < int(wave.size()); ++k)
          {
            const double omega = mode.m * orbit.azimuthal_frequency() +
                                 (2 * k > n ? k - n : k) * 2 * pi / orbit.period();
            const double weight = end == 0 ? 4 * square(omega)
                                           : tensor_eigenvalue(mode.l) *
                                               (mode.parity() == Parity::even ? square(omega) : 4);
            flux[end] += mode.multiplicity() * weight * std::norm(wave[k]) / (64 * pi);
          }
      }
    return flux;
  }
} // namespace

TEST(Difference, KeepsANaNOfAnyField)
{
  for (unsigned int i = 0; i < n_fields; ++i)
    {
      FieldValues broken{};
      broken[i] = std::nan("");
      EXPECT_TRUE(std::isnan(difference(broken, FieldValues{}))) << i;
    }
}

TEST(DoubleDouble, KeepsThirtyDigits)
{
  for (const double x : {1e-3, 0.7, 3., 41.5})
    {
      const DoubleDouble third = DoubleDouble(x) / 3;
      EXPECT_LT(std::abs((third * 3 - x).high), 1e-31 * x);
      EXPECT_LT(std::abs((square(sqrt(third)) - third).high), 1e-31 * x);
      EXPECT_LT(std::abs((exp(log(third)) - third).high), 1e-30 * x);
      EXPECT_LT(
        std::abs(
          (3 * sin(third) - 4 * sin(third) * square(sin(third)) - sin(DoubleDouble(x))).high),
        3e-30);
    }
  EXPECT_LT(std::abs((sin(doubled_two_pi / 12) - 0.5).high), 1e-31);
}

TEST(HarmonicSum, LanesAgreeWithTheScalarBasis)
{
  // Frequencies so far apart take different numbers of steps.
  const Mode mode{2, 2};
  const Pack omega = [] {
    Pack list{};
    for (unsigned int lane = 0; lane < pack_width; ++lane)
      list[lane] = std::pow(-0.4, lane);
    return list;
  }();
  for (const int h : {-1, 1})
    {
      RadialSweep<Pack> sweep(mode, h);
      sweep.run(omega, {0.2}, 0.2, 0.3, 1e-16);
      std::vector<SplitComplex<Pack>> amplitudes(7, {broadcast(1), broadcast(0.5)}), u;
      sweep.add(0, {broadcast(1), Pack{}}, amplitudes.data());
      const auto boundary = sweep.extend();
      sweep.extended_solution({10.}, u);
      for (unsigned int lane = 0; lane < pack_width; ++lane)
        {
          // The combination of the scalar basis with the same values at r = 10.
          const RadialBasis<double> basis(mode, omega[lane], h, 0.2, 0.2, 0.25);
          const Matrix<Complex>     all = basis.at(0.2);
          Matrix<Complex>           values(7, 7), right(7, 1);
          for (unsigned int i = 0; i < 7; ++i)
            {
              right(i, 0) = {u[i].re[lane], u[i].im[lane]};
              for (unsigned int j = 0; j < 7; ++j)
                values(i, j) = all(i, j);
            }
          const auto expected = basis.profile(solve(values, right), {h > 0 ? 0. : 1.})[0];
          for (unsigned int i = 0; i < 7; ++i)
            EXPECT_LT(
              std::abs(expected(i, 0) - Complex(boundary[i].re[lane], boundary[i].im[lane])), 1e-9);
        }
    }
}

TEST(HarmonicSum, FieldsMatchTheReference)
{
  for (Row row : reference("fields_at_particle.tsv"))
    {
      const OrbitalElements   elements{row["p"], row["e"]};
      const GeodesicWorldline orbit(elements);
      const Mode              mode{int(row["l"]), int(row["m"])};
      const double            t = orbit.time_at_anomaly(row["k"] * pi / 8);
      HarmonicRequest         request{mode, elements, {0.}, 0, {}, 1e-10};
      if (t > 0)
        request.times = {0., t, orbit.period() - t};
      const WorldlinePoint point = orbit.at(t);
      FieldState           outer = sum_harmonics(request).steady[t > 0 ? 1 : 0].at_particle;
      outer.add(0.5, PointSource(EquatorialHarmonics(mode)).jump(point));
      const unsigned int i     = int(row["i"]) - 1;
      const Complex      phase = phase_factor(-mode.m * point.phi);
      for (const auto &[name, value] :
           {std::pair{"h", outer.value[i]}, std::pair{"ht_outer", outer.d_t[i]},
            std::pair{"hx_outer", outer.d_x[i]}})
        EXPECT_LT(std::abs(phase * value -
                           Complex(row[name + std::string("_re")], row[name + std::string("_im")])),
                  3e-11)
          << mode.name() << " " << name << i + 1 << " at e = " << elements.e;
    }
}

TEST(HarmonicSum, WavesCarryTheReferenceFluxes)
{
  for (Row row : reference("mode_flux.tsv"))
    {
      const auto flux = energy_fluxes({row["p"], row["e"]}, {2, int(row["m"])}, 1e-9, 128);
      EXPECT_NEAR(flux[0], row["Edot_inf"], 1e-9 * row["Edot_inf"]) << row["p"];
      EXPECT_NEAR(flux[1], row["Edot_hor"], 1e-9 * row["Edot_hor"]) << row["p"];
    }
}

// From an independent time-domain solver on a fine grid.
TEST(HarmonicSum, MatchesTheTimeDomainAtHighEccentricity)
{
  EXPECT_NEAR(energy_fluxes({10, 0.8}, {2, 1}, 1e-5, 512)[0], 3.7876983e-07, 4e-14);
  EXPECT_NEAR(energy_fluxes({10, 0.8}, {2, 2}, 1e-5, 512)[0], 5.8959374e-05, 6e-12);
  const FieldState hbar =
    sum_harmonics(request_for({10, 0.8}, {8, 8}, 1e-8, 1)).steady[0].at_particle;
  EXPECT_NEAR(hbar.value[h1].real(), 1.419421557475, 3e-11);
  EXPECT_NEAR(hbar.d_x[h1].real(), 0.169409693301, 3e-11);
}

TEST(HarmonicSum, IsContinuousAndInGaugeAndItsLevelsBoundItsError)
{
  for (const auto &[elements, mode] : {std::pair<OrbitalElements, Mode>{{7.05, 0.5}, {4, 4}},
                                       {{12, 0.9}, {0, 0}},
                                       {{40, 0.7}, {1, 1}},
                                       {{2000, 0.6}, {3, 0}},
                                       {{9, 1e-4}, {2, 0}}})
    {
      const GeodesicWorldline orbit(elements);
      const double            r_min   = orbit.at(0).r;
      HarmonicRequest         request = request_for(elements, mode, 1e-4, 10);
      request.profile                 = {{0, 2, {}, std::numeric_limits<double>::infinity()},
                                         {0, r_min},
                                         {0, r_min},
                                         {0, 1e6, {}, 1e6}};
      std::vector<ModeSolution> levels;
      for (const int level : {0, 1, 5})
        {
          request.level = level;
          levels.push_back(sum_harmonics(request));
        }
      double estimate = 0, error = 0;
      for (unsigned int j = 0; j < request.times.size(); ++j)
        {
          const FieldState &hbar = levels[1].steady[j].at_particle;
          EXPECT_LT(lorenz_violation(mode.l, orbit.at(request.times[j]).r, hbar), 1e-9);
          estimate = larger(estimate, difference(hbar, levels[0].steady[j].at_particle));
          error    = larger(error, difference(hbar, levels[2].steady[j].at_particle));
        }
      EXPECT_LT(error, estimate + 1e-12) << mode.name();
      EXPECT_LT(estimate, 1e-6) << mode.name();
      for (const unsigned int k : {1, 2})
        EXPECT_LT(difference(levels[1].profile[k].retarded, levels[1].steady[0].at_particle.value),
                  1e-6)
          << mode.name();
    }
}
