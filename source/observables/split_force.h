#pragma once

#include <gsf/observables/ledger.h>

#include <span>

namespace gsf::internal
{
  /// One force component's modes at each of n samples, split under time reversal. That takes the
  /// sample k to n - k, and the first to itself. On a path without that symmetry, all counts as
  /// conservative.
  struct SplitForce
  {
    SplitForce(const std::vector<Multipole> &multipoles,
               const unsigned int            a,
               const bool                    is_symmetric = true)
    {
      // Conservative: the even part of F^r, and the odd parts of F^t and F^phi.
      const double       sign = a == quantity::force_r || !is_symmetric ? 1 : -1;
      const unsigned int n    = multipoles[0].regular.force[a].size();
      for (unsigned int k = 0; k < n; ++k)
        for (auto *part : {&conservative, &dissipative})
          {
            const unsigned int mirror    = is_symmetric ? (n - k) % n : k;
            const double       part_sign = part == &conservative ? sign : -sign;
            const bool         vanishes  = mirror == k && part_sign < 0;
            ModeSeries        &series    = part->emplace_back();
            for (const Multipole &multipole : multipoles)
              {
                series.values.push_back(
                  (multipole.regular.force[a][k] + part_sign * multipole.regular.force[a][mirror]) /
                  2);
                series.errors.push_back(
                  vanishes ? 0
                           : (multipole.error.force[a][k] + multipole.error.force[a][mirror]) / 2);
              }
          }
    }

    std::vector<ModeSeries> conservative, dissipative;
  };

  /// A component summed with one tail fit. Its dissipative part converges exponentially, and
  /// needs none.
  struct SummedForce
  {
    SummedForce(const SplitForce &split, const TailFit &fit, const double ratio)
    {
      for (unsigned int k = 0; k < split.conservative.size(); ++k)
        {
          const SeriesSum fitted = fit.sum(split.conservative[k]),
                          plain  = plain_sum(split.dissipative[k], ratio);
          component.conservative.push_back(fitted.value);
          component.dissipative.push_back(plain.value);
          component.error.push_back(estimate_of(fitted).error + estimate_of(plain).error);
          if (component.error[k] >= estimate_of(worst).error)
            {
              worst       = {0, fitted.truncation_error + plain.truncation_error,
                             fitted.numerical_error + plain.numerical_error};
              worst_phase = k;
            }
        }
    }

    ForceComponent component;
    SeriesSum      worst;
    unsigned int   worst_phase = 0;
  };

  /// The fit that leaves the least relative error in the worst of the @p splits. One fit serves all
  /// components, so that u_a F^a = 0 survives the sum.
  inline TailFit
  common_fit(const std::vector<TailFit>       &fits,
             const std::span<const SplitForce> splits,
             const double                      ratio)
  {
    std::vector<double> errors(fits.size());
    for (std::size_t k = 0; k < fits.size(); ++k)
      for (const SplitForce &split : splits)
        {
          const SummedForce sum(split, fits[k], ratio);
          errors[k] =
            larger(errors[k], estimate_of(sum.worst).error / (sum.component.peak() + 1e-300));
        }
    return fits[std::ranges::min_element(errors) - errors.begin()];
  }

  inline std::string
  force_name(const unsigned int a)
  {
    return std::string("F^") + force_names[a];
  }
} // namespace gsf::internal
