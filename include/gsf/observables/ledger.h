#pragma once

#include <gsf/base/larger.h>
#include <gsf/observables/mode_sum.h>
#include <gsf/observables/totals.h>

#include <algorithm>

// What the sums over l of all quantities share.
namespace gsf::internal
{
  /// Collects the errors of an Assessment, each relative to the size of its quantity.
  class Ledger
  {
  public:
    Ledger(const std::vector<Multipole> &multipoles,
           const ModeObserver           &observer,
           const double                  tolerance)
      : tolerance(tolerance)
    {
      assessment.results.multipoles = multipoles;
      assessment.multipole_excess.resize(multipoles.size());
      for (unsigned int k = 0; k < observer.phase_points.size(); ++k)
        assessment.results.chi.push_back(2 * pi * k / double(observer.phase_points.size()));
    }

    /// Goes on with one that is there.
    Ledger(Assessment assessment, const double tolerance)
      : assessment(std::move(assessment))
      , tolerance(tolerance)
    {
    }

    /// Refinement aims at @p strictness times less than the tolerance. Results without a name
    /// cannot fail a run.
    void
    enter(const std::string         &name,
          const double               size,
          const double               strictness,
          const SeriesSum           &sum,
          const std::vector<double> &errors,
          const std::vector<double> &weights = {})
    {
      const double relative = (sum.truncation_error + sum.numerical_error) / size,
                   goal     = tolerance * size / strictness;
      if (!name.empty() && (std::isnan(relative) || relative > assessment.results.relative_error))
        {
          assessment.results.relative_error = relative;
          assessment.results.least_accurate = name;
        }
      assessment.excess = larger(assessment.excess, relative * size / goal);
      if (relative * size <= goal)
        return;
      assessment.truncation_excess =
        std::max(assessment.truncation_excess, sum.truncation_error / goal);
      for (unsigned int l = 0; l < errors.size(); ++l)
        assessment.multipole_excess[l] =
          std::max(assessment.multipole_excess[l],
                   errors[l] * (weights.empty() ? 1 : std::abs(weights[l])) / goal);
    }

    Assessment   assessment;
    const double tolerance;
  };

  template <typename Entry>
  ModeSeries
  series_of(const std::vector<Multipole> &multipoles, const Entry &entry)
  {
    ModeSeries series;
    for (const Multipole &multipole : multipoles)
      {
        series.values.push_back(entry(multipole.regular));
        series.errors.push_back(entry(multipole.error));
      }
    return series;
  }

  /// A sum whose terms fall by @p ratio from one l to the next; zero if nothing is cut off.
  inline SeriesSum
  plain_sum(const ModeSeries &series, const double ratio)
  {
    SeriesSum sum;
    for (unsigned int l = 0; l < series.values.size(); ++l)
      {
        sum.value += series.values[l];
        sum.numerical_error += series.errors[l];
      }
    if (ratio > 0)
      sum.truncation_error = geometric_remainder(std::abs(series.values.rbegin()[1]),
                                                 std::abs(series.values.back()), ratio);
    return sum;
  }

  inline Estimate
  estimate_of(const SeriesSum &sum)
  {
    return {sum.value, sum.truncation_error + sum.numerical_error};
  }

  inline TailFit
  best_fit(const std::vector<TailFit> &fits, const ModeSeries &series)
  {
    return std::ranges::min(fits, {},
                            [&](const TailFit &fit) { return estimate_of(fit.sum(series)).error; });
  }
} // namespace gsf::internal
