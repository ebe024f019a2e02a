#include "observables/radiated_totals.h"

#include <gsf/observables/ledger.h>

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    /**
     * Two levels can agree in one number by chance. The distance of their waves bounds the change
     * of every number, but most of it is phase, which changes none. This share of it counts.
     */
    constexpr double witness_share = 0.5;

    /// One result, by l.
    struct Series
    {
      Series(std::string name, const std::size_t n)
        : name(std::move(name))
        , terms(n)
        , errors(n)
      {
      }

      /// Add the rest of the series after its first @p n terms. Returns the error of that.
      double
      add_tail(const std::size_t n)
      {
        const Extrapolated fit = geometric_tail(std::span(terms).subspan(2, n - 2));
        // The fit magnifies the errors of its two terms.
        const double growth = 1 + std::abs(fit.value) / (std::abs(terms[n - 1]) + 1e-300);
        errors[n - 1] *= square(growth);
        errors[n - 2] *= 1 + square(growth - 1);
        tail = fit.value;
        return fit.error;
      }

      Complex
      sum() const
      {
        return std::accumulate(terms.begin(), terms.end(), tail);
      }

      double
      error() const
      {
        return std::accumulate(errors.begin(), errors.end(), truncation);
      }

      Estimate
      estimate() const
      {
        return {sum().real(), error()};
      }

      std::string          name;
      std::vector<Complex> terms;
      std::vector<double>  errors;
      Complex              tail;
      double               truncation = 0;
    };

    /// Add entry @p k of the modes' radiation to the term @p l.
    void
    add_modes(const RadiatingMultipole &multipole,
              const unsigned int        k,
              const double              safety,
              const std::size_t         l,
              Series                   &series)
    {
      const auto &[fine, coarse] = multipole.levels;
      double change = 0, squares = 0, witness = 0;
      for (std::size_t j = 0; j < fine.radiation.size(); ++j)
        {
          const Estimate &estimate   = fine.radiation[j][k];
          const double    difference = estimate.value - coarse.radiation[j][k].value;
          series.terms[l] += estimate.value;
          series.errors[l] += estimate.error + 1e-13 * std::abs(estimate.value);
          witness += square(2 * multipole.distances[j][k / 2] * estimate.value);
          change += difference;
          squares += square(difference);
        }
      series.errors[l] += safety * std::max({std::abs(change), std::sqrt(squares),
                                             witness_share * std::sqrt(witness)});
    }

    /// Between the levels' waves at infinity, over all modes.
    double
    mean_distance(const RadiatingMultipole &multipole)
    {
      double squares = 0, energy = 1e-300;
      for (std::size_t j = 0; j < multipole.distances.size(); ++j)
        {
          squares += square(multipole.distances[j][0]) * multipole.levels[0].radiation[j][0].value;
          energy += multipole.levels[0].radiation[j][0].value;
        }
      return std::sqrt(squares / energy);
    }

    void
    add_momentum(const std::vector<RadiatingMultipole> &multipoles,
                 const double                           safety,
                 const int                              l,
                 Series                                &series)
    {
      const auto product = [&](const int level, const int level_below) {
        return linear_momentum(l, multipoles[l].levels[level].rates,
                               multipoles[l - 1].levels[level_below].rates);
      };
      const Extrapolated fine = product(0, 0);
      series.terms[l]         = fine.value;
      series.errors[l] += fine.error;
      for (const int k : {0, 1})
        series.errors[l - k] += safety * std::max(std::abs(product(1 - k, k).value - fine.value),
                                                  witness_share * mean_distance(multipoles[l - k]) *
                                                    std::abs(fine.value));
    }
  } // namespace

  std::vector<std::pair<std::string, Estimate>>
  Radiated::by_name() const
  {
    std::vector<std::pair<std::string, Estimate>> list{
      {"energy_infinity", energy_infinity},
      {"angular_momentum_infinity", angular_momentum_infinity},
      {"linear_momentum_x", linear_momentum[0]},
      {"linear_momentum_y", linear_momentum[1]}};
    if (energy_horizon)
      list.emplace_back("energy_horizon", *energy_horizon);
    if (angular_momentum_horizon)
      list.emplace_back("angular_momentum_horizon", *angular_momentum_horizon);
    return list;
  }

  Assessment
  sum_radiation(const std::vector<RadiatingMultipole> &multipoles, const RadiationOptions &options)
  {
    const std::size_t n = multipoles.size();
    Series            energy("the energy radiated to infinity", n),
      angular("the angular momentum radiated", n),
      absorbed("the energy absorbed by the horizon", n),
      spin("the angular momentum absorbed by the horizon", n),
      linear("the linear momentum radiated", n);
    const auto reaches_horizon = [&](const std::size_t l) {
      return multipoles[l].levels[0].has_horizon && multipoles[l].levels[1].has_horizon;
    };
    std::size_t n_absorbed = 2;
    while (n_absorbed < n && (!options.all_modes || reaches_horizon(n_absorbed)))
      ++n_absorbed;

    Assessment assessment;
    Results   &results = assessment.results;
    results.multipoles.assign(n, {Contribution(), Contribution()});
    for (std::size_t l = 2; l < n; ++l)
      {
        add_modes(multipoles[l], 0, options.safety, l, energy);
        add_modes(multipoles[l], 1, options.safety, l, angular);
        if (l < n_absorbed)
          {
            add_modes(multipoles[l], 2, options.safety, l, absorbed);
            add_modes(multipoles[l], 3, options.safety, l, spin);
          }
        add_momentum(multipoles, options.safety, int(l), linear);
        Multipole &multipole   = results.multipoles[l];
        multipole.regular.flux = {energy.terms[l].real(), absorbed.terms[l].real(),
                                  angular.terms[l].real(), spin.terms[l].real()};
        multipole.error.flux   = {energy.errors[l], absorbed.errors[l], angular.errors[l],
                                  spin.errors[l]};
        multipole.field_error  = options.safety * multipoles[l].field_error;
      }

    if (options.all_modes)
      {
        for (Series *const series : {&energy, &angular, &linear})
          series->truncation = series->add_tail(n);
        // The first products may vanish by symmetry, and then bound nothing.
        if (n < 6)
          linear.truncation += energy.truncation;
        // The first multipole that stops short of the horizon reaches it at a higher level.
        for (Series *const series : {&absorbed, &spin})
          if (options.with_horizon)
            (n_absorbed < n ? series->errors[n_absorbed] : series->truncation) +=
              series->add_tail(n_absorbed);
      }

    Radiated &radiated                 = results.radiated.emplace();
    radiated.energy_infinity           = energy.estimate();
    radiated.angular_momentum_infinity = angular.estimate();
    radiated.linear_momentum           = {
                {{linear.sum().real(), linear.error()}, {linear.sum().imag(), linear.error()}}};
    if (options.with_horizon)
      {
        radiated.energy_horizon           = absorbed.estimate();
        radiated.angular_momentum_horizon = spin.estimate();
      }

    // A result that all but vanishes is judged against a share of another.
    const double radiated_energy = energy.sum().real(),
                 radiated_spin   = std::max(std::abs(angular.sum()), 1e-2 * radiated_energy);
    const std::array<std::pair<const Series *, double>, 5> floors{
      {{&energy, 0},
       {&angular, radiated_spin},
       {&linear, 1e-2 * radiated_energy},
       {&absorbed, 1e-4 * radiated_energy},
       {&spin, 1e-3 * radiated_spin}}};
    assessment.multipole_excess.resize(n);
    internal::Ledger ledger(std::move(assessment), options.tolerance);
    for (const auto &[series, floor] : floors)
      ledger.enter(series->name, std::max({std::abs(series->sum()), floor, 1e-24}), 1,
                   {0, series->truncation, series->error() - series->truncation}, series->errors);
    return ledger.assessment;
  }
} // namespace gsf
