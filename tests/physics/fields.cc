#include "../helpers.h"

#include <gsf/observables/mode_sum.h>
#include <gsf/physics/fields/field_equations.h>
#include <gsf/physics/fields/jumps.h>

#include <boost/math/special_functions/spherical_harmonic.hpp>

using namespace gsf;
using namespace gsf::tests;

TEST(Harmonics, AgreeWithBoostAndAreComplete)
{
  for (const int l : {0, 1, 2, 7, 40})
    for (int m = 0; m <= l; ++m)
      {
        const EquatorialHarmonics harmonics({l, m});
        const auto                y = [&](const double theta) {
          return boost::math::spherical_harmonic_r(l, m, theta, 0.);
        };
        EXPECT_NEAR(harmonics.spin(0), y(pi / 2), 1e-13);
        EXPECT_NEAR(harmonics.theta_derivative(), (y(pi / 2 + 1e-6) - y(pi / 2 - 1e-6)) / 2e-6,
                    1e-7);
        double sum = 0;
        for (int s = -l; s <= l; ++s)
          sum += square(harmonics.spin(s));
        EXPECT_NEAR(sum, (2 * l + 1) / (4 * pi), 1e-13);
      }
  EXPECT_NEAR(EquatorialHarmonics({2, 2}).spin(-2), std::sqrt(5 / (64 * pi)), 1e-15);
}

TEST(FieldEquations, BlocksAreTriangular)
{
  std::map<unsigned int, std::size_t> block_of;
  for (const Parity parity : {Parity::even, Parity::odd})
    for (const auto &block : triangular_blocks(parity))
      for (const std::size_t position = block_of.size(); const unsigned int field : block)
        block_of[field] = position;
  ASSERT_EQ(block_of.size(), n_fields);
  for (const EquationTerm &term : equation_terms)
    EXPECT_LE(block_of[term.column], block_of[term.row]);
}

TEST(Jumps, MatchTheReferenceFields)
{
  for (Row row : reference("fields_at_particle.tsv"))
    {
      const GeodesicWorldline orbit({row["p"], row["e"]});
      const WorldlinePoint    point = orbit.at(orbit.time_at_anomaly(row["k"] * pi / 8));
      const FieldState        jump =
        PointSource(EquatorialHarmonics({int(row["l"]), int(row["m"])})).jump(point);
      const Complex expected(row["hx_outer_re"] - row["hx_inner_re"],
                             row["hx_outer_im"] - row["hx_inner_im"]);
      EXPECT_LT(
        std::abs(jump.d_x[int(row["i"]) - 1] * phase_factor(-row["m"] * point.phi) - expected),
        1e-10);
    }
}

// The singular field exerts no force: its l-modes less their limit B sum to zero.
TEST(Puncture, ModesSumToZero)
{
  for (Row row : reference("retarded_l_modes.tsv"))
    if (row["l"] < 0)
      {
        const GeodesicWorldline       orbit({row["p"], row["e"]});
        const Puncture                puncture(orbit.at(orbit.time_at_anomaly(row["k"] * pi / 8)));
        const LocalQuantities<double> limit{row["F^t"], row["F^r"], row["F^phi"], row["h_uu"]};
        const auto                    weights = tail_weights(40, 8, 20);
        LocalQuantities<double>       sum{};
        for (int l = 0; l <= 40; ++l)
          for (int m = 0; m <= l; ++m)
            {
              const EquatorialHarmonics harmonics({l, m});
              const auto                local = local_quantities(
                               harmonics, puncture.point, puncture.mode(harmonics).at_particle(m, puncture.point));
              for (unsigned int q = 0; q < 4; ++q)
                sum[q] += weights[l] * (harmonics.mode.multiplicity() * local[q].real() -
                                        (m == 0 ? limit[q] : 0));
            }
        for (unsigned int q = 0; q < 4; ++q)
          EXPECT_NEAR(sum[q], 0, q < 3 ? 1e-12 : 2e-11) << "p = " << row["p"] << ", quantity " << q;
      }
}

TEST(Puncture, TimeDerivativesMatchDifferences)
{
  const GeodesicWorldline orbit({8, 0.4});
  const double            h = 1e-3;
  for (const Mode mode : {Mode{3, 1}, Mode{3, 2}})
    {
      const auto slope = [&](const double t) {
        return Puncture(orbit.at(t)).mode(EquatorialHarmonics(mode)).slope[1];
      };
      const auto before = slope(30 - h), now = slope(30), after = slope(30 + h);
      for (const unsigned int i : mode.fields())
        {
          EXPECT_LT(std::abs((after.value[i] - before.value[i]) / (2 * h) - now.first[i]), 1e-9);
          EXPECT_LT(std::abs((after.first[i] - before.first[i]) / (2 * h) - now.second[i]), 1e-9);
        }
    }
}
