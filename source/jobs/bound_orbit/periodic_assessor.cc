#include "jobs/bound_orbit/periodic_assessor.h"
#include "jobs/cross_checks.h"
#include "observables/eccentricity_rate.h"
#include "observables/spin_precession.h"

#include <gsf/base/larger.h>
#include <gsf/observables/mode_sum.h>
#include <gsf/solvers/planning/planner.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /**
     * The relative rounding of a multipole that two levels' difference does not show. They share
     * the puncture's. In the frequency domain the solver's own can be all that they differ by, and
     * one such difference is no bound.
     */
    double
    hidden_rounding(const OrbitProblem &problem, const int l)
    {
      constexpr double of_puncture = 1e-15, of_solver_per_root_radius = 1e-14;
      return of_puncture * (l + 2) +
             (problem.settings.frequency_domain
                ? of_solver_per_root_radius * std::sqrt(problem.plan.extent.r_min)
                : 0);
    }

    /// That of the monopole's alpha, which is in closed form.
    constexpr double alpha_rounding = 1e-13;

    /// Call body(entry of each Contribution..., quantity) for every entry.
    template <typename Body, typename... Contributions>
    void
    for_each_entry(const Body &body, const std::size_t n_phases, Contributions &...c)
    {
      for (unsigned int a = 0; a < 3; ++a)
        for (std::size_t k = 0; k < n_phases; ++k)
          body(a, c.force[a][k]...);
      body(quantity::h_uu, c.h_uu...);
      for (unsigned int k = 0; k < flux_names.size(); ++k)
        body(quantity::energy_infinity + k, c.flux[k]...);
      // The losses' errors only steer the refinement; the levels' difference is enough for that.
      body(quantity::fields, c.loss[0]...);
      body(quantity::fields, c.loss[1]...);
    }

    /**
     * One mode holds most of a flux, and its two levels can agree in that one number by chance.
     * Their amplitudes on one slice are a second witness. Adds the square of the change that they
     * imply.
     *
     * The phase does not enter the flux, and is needed only as far as the modulus repeats the flux:
     * on a nearly circular orbit, whose side bands have about 3 e of the amplitude each. @p
     * comparable is for infinity and for the horizon.
     */
    void
    add_amplitude_change(const ModeMeasurement    &fine,
                         const ModeMeasurement    &coarse,
                         const double              eccentricity,
                         const std::array<bool, 2> comparable,
                         FluxValues               &squares)
    {
      for (unsigned int k = 0; k < squares.size(); ++k)
        {
          const auto    amplitude = k % 2 == 0 ? &Sample::strain : &Sample::horizon;
          const Complex a = fine.first_sample.*amplitude, b = coarse.first_sample.*amplitude;
          const double  change =
            std::max(std::abs(std::abs(a) - std::abs(b)), (1 - 6 * eccentricity) * std::abs(a - b));
          if (comparable[k % 2])
            squares[k] += square(2 * fine.retarded.flux[k] * change /
                                 (fine.peak_amplitudes[k % 2] + change + 1e-300));
        }
    }

    Contribution
    regular_part(const ModeMeasurement &fine, const ModeMeasurement &coarse, const int level)
    {
      Contribution result = fine.retarded;
      result.add(-1, (level % 2 == 1 ? fine : coarse).puncture);
      return result;
    }
  } // namespace

  PeriodicAssessor::PeriodicAssessor(const OrbitProblem &problem)
    : problem(problem)
    , wants_spin_precession(std::ranges::any_of(
        problem.settings.observables,
        [](const std::string &name) { return folded(name) == spin_precession_name; }))
    , safety(problem.plan.manual ? 2 : 1)
  {
    if (wants_spin_precession &&
        !(problem.worldline->is_circular() && problem.settings.modes.empty()))
      throw problem.settings.error({"Output/Observables"},
                                   "The spin precession needs a circular orbit and all modes.");
  }

  PeriodicMeasurement
  PeriodicAssessor::observe(const ModeSolution &solution, const int level) const
  {
    const ModeObserver &observer = problem.observer();
    PeriodicMeasurement m{
      {observer.observe(solution.mode, solution.steady), solution.transient, solution.steady[0]}};
    m.gauge_violation = observer.gauge_violation(solution.mode, solution.steady);
    m.alpha           = solution.alpha;
    // At t - x = 0 the strain has the same phase on any grid.
    if (problem.settings.frequency_domain)
      m.first_sample.strain *= phase_factor(
        solution.mode.m * problem.worldline->azimuthal_frequency() * solution.retarded_time_offset);
    m.puncture = level % 2 == 1 && problem.worldline->elements()
                   ? observer.observe_puncture(solution.mode)
                   : Contribution(observer.phase_points.size());
    for (const Sample &sample : solution.steady)
      m.peak_amplitudes = {larger(m.peak_amplitudes[0], std::abs(sample.strain)),
                           larger(m.peak_amplitudes[1], std::abs(sample.horizon))};
    if (wants_spin_precession)
      {
        const Puncture &puncture = observer.punctures.sample(1)[0];
        FieldState      regular  = solution.steady[0].at_particle;
        regular.add(-1., puncture.mode(EquatorialHarmonics(solution.mode))
                           .at_particle(solution.mode.m, puncture.point));
        m.spin_precession = spin_precession_term(solution.mode, puncture.point, regular);
      }
    return m;
  }

  bool
  PeriodicAssessor::accepts(const ModeSolution &solution) const
  {
    return !problem.plan.ended_too_soon(solution);
  }

  Errors
  PeriodicAssessor::transient(const int l, const int level) const
  {
    Errors sum{};
    for (const Mode &mode : problem.plan.modes(l))
      {
        // A user's run is checked against a finer one, whose own transient then limits the check.
        const Errors left = at(mode, problem.plan.manual ? level - 1 : level).transient;
        for (unsigned int q = 0; q < quantity::fields; ++q)
          sum[q] = std::hypot(sum[q], left[q]);
      }
    return sum;
  }

  template <typename Term>
  ModeSeries
  PeriodicAssessor::series(const Levels &levels, const Term &term) const
  {
    ModeSeries result;
    for (int l = 0; l < int(levels.size()); ++l)
      {
        double sum = 0, change = 0, squares = 0;
        for (const Mode &mode : problem.plan.modes(l))
          {
            const double fine = term(at(mode, levels[l])), coarse = term(at(mode, levels[l] - 1));
            sum += fine;
            change += fine - coarse;
            squares += square(fine - coarse);
          }
        result.values.push_back(sum);
        result.errors.push_back(safety * std::max(std::abs(change), std::sqrt(squares)));
      }
    return result;
  }

  ModeSeries
  PeriodicAssessor::spin_precession(const Levels &levels) const
  {
    // Its terms are those of r F^r and of h_uu, in other sums, and they are of the order of 1/r.
    constexpr double margin = 3;
    const double     r      = problem.plan.extent.r_min;
    ModeSeries       result =
      series(levels, [](const PeriodicMeasurement &m) { return m.spin_precession; });
    for (int l = 0; l < int(result.errors.size()); ++l)
      {
        const Errors left = transient(l, levels[l]);
        result.errors[l] += margin * (r * left[quantity::force_r] + left[quantity::h_uu] +
                                      hidden_rounding(problem, l) / r);
      }
    return result;
  }

  void
  PeriodicAssessor::sum_eccentricity_rate(const Levels     &levels,
                                          const SumOptions &options,
                                          Assessment       &assessment) const
  {
    const EccentricityRate rate(*problem.worldline);
    ModeSeries             terms =
      series(levels, [&](const ModeMeasurement &m) { return rate.term(m.retarded.flux); });
    for (int l = 0; l < int(terms.errors.size()); ++l)
      {
        const Multipole &multipole = assessment.results.multipoles[l];
        FluxValues       left{};
        std::copy_n(transient(l, levels[l]).begin() + quantity::energy_infinity, left.size(),
                    left.begin());
        terms.errors[l] += rate.shared_error(l, multipole.regular.flux, multipole.error.flux, left);
      }
    rate.sum(terms, options, assessment);
  }

  Multipole
  PeriodicAssessor::multipole(const int l, const int level) const
  {
    const std::size_t n_phases = problem.observer().phase_points.size();
    Multipole         result{Contribution(n_phases), Contribution(n_phases)};
    Contribution      change(n_phases), sizes(n_phases);
    for (const Mode &mode : problem.plan.modes(l))
      {
        const ModeMeasurement &fine = at(mode, level), &coarse = at(mode, level - 1);
        result.regular.add(1, regular_part(fine, coarse, level));
        for_each_entry(
          [](unsigned int, const double a, const double b, double &sum, double &squares,
             double &size) {
            sum += a - b;
            squares += square(a - b);
            size += std::abs(a);
          },
          n_phases, fine.retarded, coarse.retarded, change, result.error, sizes);
        // A user's grid and its check have different slices, and so different phases.
        const bool same_slice = !problem.plan.manual;
        if (mode.m > 0)
          add_amplitude_change(fine, coarse, problem.plan.extent.eccentricity(),
                               {same_slice || problem.settings.frequency_domain, same_slice},
                               result.error.flux);
        const Errors &left = problem.plan.manual ? coarse.transient : fine.transient;
        result.field_error =
          larger(result.field_error, relative_difference(fine.first_sample.at_particle.value,
                                                         coarse.first_sample.at_particle.value) +
                                       left[quantity::fields]);
      }

    const Errors left = transient(l, level);
    result.field_error *= safety;
    for_each_entry(
      [&](const unsigned int q, const double sum, double &error, const double size) {
        error = safety * std::max(std::abs(sum), std::sqrt(error)) + left[q] +
                hidden_rounding(problem, l) * size;
      },
      n_phases, change, result.error, sizes);
    // The evolution that checks a user's run can share its error at the two ends, where one more
    // degree gains little. It vouches for the waves only as far as it was planned to.
    if (problem.plan.manual && !problem.settings.frequency_domain)
      for (unsigned int k = 0; k < flux_names.size(); ++k)
        result.error.flux[k] += problem.plan.accuracy_at(level - 1) * sizes.flux[k];
    for (auto &errors : result.error.force)
      errors = envelope(errors);
    return result;
  }

  Assessment
  PeriodicAssessor::assess(const Levels &levels) const
  {
    const Plan            &plan = problem.plan;
    std::vector<Multipole> multipoles;
    multipoles.reserve(levels.size());
    for (const int level : levels)
      multipoles.push_back(multipole(int(multipoles.size()), level));
    if (!problem.settings.modes.empty())
      return sum_listed_modes(multipoles, problem.observer(), plan.accuracy);

    const double alpha = at({0, 0}, levels[0]).alpha;
    const double alpha_error =
      std::abs(alpha - at({0, 0}, levels[0] - 1).alpha) + alpha_rounding * alpha;
    const SumOptions options{
      plan.accuracy, multipole_ratio(plan.extent), {alpha, alpha_error}, problem.settings.monopole};
    Assessment assessment = sum_all_modes(multipoles, problem.observer(), options);
    if (wants_spin_precession)
      sum_spin_precession(spin_precession(levels), problem.observer(), options, assessment);
    if (!problem.worldline->is_circular())
      sum_eccentricity_rate(levels, options, assessment);
    return assessment;
  }

  void
  PeriodicAssessor::conclude(const Levels &levels, Solution &solution) const
  {
    solution.mode = [keep = solution.problem, stored = solution.stored_mode](const Mode &mode) {
      return keep->observer().at_equal_times(stored(mode));
    };
    Results &results = solution.results;
    if (const auto &sum = results.self_force; sum && problem.phase_stride() > 1)
      solution.fine_force.assign(sum->force.begin(), sum->force.end());
    results.keep_phases(problem.phase_stride());

    const double stated_error = std::max(results.relative_error, problem.plan.accuracy);
    std::string  failed_check;
    for (const Mode &mode : results.modes)
      {
        const double violation  = at(mode, levels[mode.l]).gauge_violation;
        results.gauge_violation = larger(results.gauge_violation, violation);
        if (failed_check.empty())
          failed_check = check_lorenz_conditions(
            mode, violation, std::max(stated_error, results.multipoles[mode.l].field_error));
      }
    // Only the source of a geodesic is conserved.
    if (problem.worldline->elements())
      solution.failed_check =
        failed_check.empty() ? check_flux_balance(results, stated_error) : failed_check;
  }

  Contribution
  PeriodicAssessor::contribution(const Mode &mode, const int level) const
  {
    Contribution result = regular_part(at(mode, level), at(mode, level - 1), level);
    for (auto &component : result.force)
      thin_out(component, problem.phase_stride());
    return result;
  }

  [[maybe_unused]] static const bool is_registered =
    AssessorRegistry::add<PeriodicAssessor>("circular") &&
    AssessorRegistry::add<PeriodicAssessor>("eccentric");
} // namespace gsf
