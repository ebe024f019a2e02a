#include "../helpers.h"

#include <gsf/observables/mode_sum.h>
#include <gsf/observables/totals.h>

using namespace gsf;
using namespace gsf::tests;

TEST(ModeSum, TailFitSumsASeriesAndKnowsItsError)
{
  // The sum of 1/(l + 1/2)^2 is pi^2 / 2.
  ModeSeries series;
  for (int l = 0; l <= 20; ++l)
    series.values.push_back(1 / square(l + 0.5));
  series.errors.resize(series.values.size());
  for (const int n_terms : {1, 3, 5})
    {
      const SeriesSum sum   = TailFit(20, n_terms, n_terms + 2).sum(series);
      const double    error = std::abs(sum.value - pi * pi / 2);
      EXPECT_LT(error, std::pow(0.03, n_terms + 1));
      EXPECT_GT(sum.truncation_error, error);
      EXPECT_LT(sum.truncation_error, 30 * error);
    }
}

TEST(Fluxes, CarryAnImbalanceThatNoErrorExplains)
{
  const GeodesicWorldline orbit({10, 0.3});
  const ModeObserver      observer(orbit, 4);
  const auto              results = [&](const double local_error) {
    std::vector<Multipole> multipoles(9, {Contribution(4), Contribution(4)});
    for (auto &component : multipoles[2].regular.force)
      component.assign(4, 1e-3);
    multipoles[2].regular.h_uu = 1;
    multipoles[2].regular.flux = {1e-4, 0, 1e-3, 0};
    multipoles[2].regular.loss = {1.01e-4, 1e-3};
    multipoles[2].error.loss   = {local_error, 0};
    return sum_all_modes(multipoles, observer, {1e-3, 0.3}).results;
  };
  EXPECT_NEAR(results(0).flux[0].error, 1e-6, 1e-12);
  EXPECT_NEAR(results(0).relative_error, 1e-2, 1e-8);
  EXPECT_LT(results(1e-6).relative_error, 1e-3);
}
