#include "observables/path_force.h"

#include "observables/deflection.h"
#include "observables/path_integral.h"
#include "observables/split_force.h"
#include "physics/fields/hole_frame.h"

#include <numeric>

namespace gsf
{
  using namespace internal;

  namespace
  {
    using Values = std::map<std::string, std::vector<double>>;

    /// On a plunge the tolerance steers the force down to here. Further in the sum over l converges
    /// ever more slowly, and is reported as far as it meets the tolerance.
    constexpr double last_steered_radius = 6;

    /// A component that all but vanishes, as F^phi head-on, is judged against this share of F^r.
    constexpr double least_component_share = 1e-6;

    void
    store(Values &values, const std::string &name, const Estimate &estimate)
    {
      values[name]            = {estimate.value};
      values[name + "_error"] = {estimate.error};
    }

    /// An error can vanish at one sample by chance. Its neighbours' count too, scaled as the force
    /// is. Two levels can also share some of what a burst leaves behind, so there is a margin
    /// wherever the error is below its peak.
    std::vector<double>
    widened(const std::vector<double>         &errors,
            const std::vector<WorldlinePoint> &points,
            const unsigned int                 a)
    {
      constexpr int       reach  = Passage::e_fold;
      constexpr double    margin = 2;
      const double        peak   = std::ranges::max(errors);
      std::vector<double> result = errors;
      for (int k = 0, n = int(errors.size()); k < n; ++k)
        for (int j = std::max(0, k - reach); j <= k + reach && j < n; ++j)
          if (points[j].r > 0.7 * points[k].r || points[k].r > 2 * last_steered_radius)
            result[k] =
              larger(result[k], std::min(margin * errors[j] *
                                           std::min(1., std::pow(points[j].r / points[k].r,
                                                                 a == quantity::force_phi ? 4 : 2)),
                                         peak));
      return result;
    }

    /// Integrals of one part of the force along a scattering orbit.
    struct PartIntegrals
    {
      /// By l, with the errors of the levels.
      ModeSeries
      series(const PathIntegral::Weights &weights) const
      {
        ModeSeries result;
        for (std::size_t l = 0; l < modes.multipoles.size(); ++l)
          {
            double value = 0, change = 0, squares = 0;
            for (unsigned int a = 0; a < 3; ++a)
              for (std::size_t k = 0, n = weights[a].size(); k < n; ++k)
                {
                  // The part of the force meets that part of the weights.
                  const double sign   = (a == quantity::force_r) == is_conservative ? 1 : -1,
                               weight = (weights[a][k] + sign * weights[a][(n - k) % n]) / 2;
                  value += weight * modes.multipoles[l].regular.force[a][k];
                  change += weight * modes.changes[l].force[a][k];
                  squares += square(weight * modes.multipoles[l].error.force[a][k]);
                }
            result.values.push_back(value);
            // A smooth error adds up over the samples, but its one sum can vanish by chance.
            result.errors.push_back(std::max(std::abs(change), std::sqrt(squares)));
          }
        return result;
      }

      /// The sum over l. The errors of the integral itself count as numerical ones.
      SeriesSum
      sum(const std::array<PathIntegral::Weights, 4> &weights)
      {
        modes_summed = series(weights[0]);
        if (is_conservative)
          fit = best_fit(TailFit::candidates(int(modes.multipoles.size()) - 1), modes_summed);
        const auto total = [&](const ModeSeries &by_l) {
          return fit ? fit->sum(by_l) : plain_sum(by_l, ratio);
        };
        SeriesSum  result = total(modes_summed);
        const auto change = [&](const unsigned int k) {
          return std::abs(total(series(weights[k])).value - result.value);
        };

        result.numerical_error += change(1) + std::max(change(2) / 4, 2 * change(3));
        return result;
      }

      const PathMultipoles  &modes;
      bool                   is_conservative;
      double                 ratio;
      ModeSeries             modes_summed{};
      std::optional<TailFit> fit{};
    };

    /// The losses of E and L that the radiated totals give.
    std::array<Estimate, 2>
    radiated_losses(const Radiated &radiated)
    {
      const auto add = [](const Estimate &a, const Estimate &b) {
        return Estimate{a.value + b.value, a.error + b.error};
      };
      return {add(radiated.energy_infinity, radiated.energy_horizon.value()),
              add(radiated.angular_momentum_infinity, radiated.angular_momentum_horizon.value())};
    }

    void
    sum_scattering_angle(const PathMultipoles &modes,
                         const PathIntegral   &path,
                         const double          ratio,
                         Ledger               &ledger)
    {
      const Deflection deflection(path.points);
      const auto       weights = path.weights([&](const std::size_t k, const double side) {
        const auto [radial, azimuthal] = deflection.weights(k, side);
        return std::array{0., radial, azimuthal};
      });
      PartIntegrals    conservative{modes, true, ratio}, dissipative{modes, false, ratio};
      SeriesSum        sum   = conservative.sum(weights);
      const SeriesSum  local = dissipative.sum(weights);

      // The centre of mass sees the hole move as well.
      const WorldlinePoint &closest = path.points[0];
      for (std::size_t k = 0; k < path.points.size(); ++k)
        sum.value +=
          (k == 0 ? 1 : 2) * path.angles[k] * 2 * closest.energy / (path.points[k].r - 2);

      // Half of the losses act on the way out. Whichever of the two ways has the smaller error
      // serves.
      Results &results                      = ledger.assessment.results;
      const auto [energy, angular_momentum] = radiated_losses(results.radiated.value());
      const Estimate response{-(deflection.per_energy * energy.value +
                                deflection.per_angular_momentum * angular_momentum.value) /
                                2,
                              (std::abs(deflection.per_energy) * energy.error +
                               std::abs(deflection.per_angular_momentum) * angular_momentum.error) /
                                2};
      const Estimate best =
        std::min(response, estimate_of(local),
                 [](const Estimate &a, const Estimate &b) { return a.error < b.error; });

      // What rounding leaves in the geodesic's angle and its derivative, which grow without bound
      // at the threshold of capture.
      const double fixing =
                     closest.energy * closest.angular_momentum * deflection.per_angular_momentum,
                   rounding = 1e-13 * (1 + std::abs(fixing));
      Values &values        = results.observables[angle_observable];
      store(values, "geodesic", {2 * path.points.back().phi - pi, rounding});
      store(values, "conservative", estimate_of(sum));
      store(values, "dissipative", best);
      store(values, "conservative_at_fixed_j",
            {sum.value + fixing, estimate_of(sum).error + rounding * (1 + std::abs(fixing))});
      store(values, "dissipative_by_force", estimate_of(local));
      store(values, "dissipative_by_radiation", response);

      sum.numerical_error += best.error;
      std::vector<double> errors = conservative.modes_summed.errors;
      for (std::size_t l = 0; l < errors.size(); ++l)
        errors[l] = errors[l] * std::abs(conservative.fit.value().weights[l]) +
                    dissipative.modes_summed.errors[l];
      ledger.enter("the scattering angle", std::abs(sum.value + best.value), 1, sum, errors);
    }
  } // namespace

  ForceSamples::ForceSamples(const Worldline &worldline, const std::vector<double> &times)
    : times(times)
    , shift(worldline.plunges() ? 0 : times.size() / 2 + 1)
  {
    for (const double t : times)
      points.push_back(worldline.at(t));
  }

  Contribution
  ForceSamples::force_of(const Mode &mode, const std::vector<FieldState> &fields) const
  {
    const EquatorialHarmonics harmonics(mode);
    Contribution              result(times.size());
    for (std::size_t k = 0; k < times.size(); ++k)
      {
        const auto local = local_quantities(harmonics, points[k], fields.at(k));
        for (unsigned int a = 0; a < 3; ++a)
          result.force[a][place(k)] = mode.multiplicity() * local[a].real();
      }
    return result;
  }

  const Contribution &
  ForceSamples::known_part(const int l) const
  {
    while (punctures.size() < points.size())
      punctures.emplace_back(points[punctures.size()]);
    const auto [entry, is_new] = known_parts.try_emplace(l, times.size());
    for (Mode mode{l, 0}; is_new && mode.m <= l; ++mode.m)
      {
        throw_if_interrupted();
        const EquatorialHarmonics harmonics(mode);
        std::vector<FieldState>   fields;
        for (const Puncture &puncture : punctures)
          fields
            .emplace_back(l < 2 ? low_multipole_in_hole_frame(mode, puncture.point) : FieldState())
            .add(-1., puncture.mode(harmonics).at_particle(mode.m, puncture.point));
        entry->second.add(1, force_of(mode, fields));
      }
    return entry->second;
  }

  void
  sum_path_force(const PathMultipoles &modes,
                 const ForceSamples   &samples,
                 const Passage        &passage,
                 const double          tolerance,
                 const double          ratio,
                 const bool            wants_angle,
                 Assessment           &assessment)
  {
    const bool                         plunges = passage.worldline.plunges();
    const std::vector<WorldlinePoint> &points  = samples.points;
    const auto                         split   = [&](const std::vector<Multipole> &multipoles) {
      return std::array{SplitForce(multipoles, 0, !plunges), SplitForce(multipoles, 1, !plunges),
                        SplitForce(multipoles, 2, !plunges)};
    };
    std::size_t n_kept = plunges ? std::ranges::count_if(points,
                                                         [](const WorldlinePoint &point) {
                                                           return point.r >= last_steered_radius;
                                                         })
                                 : points.size();
    auto        splits = split(modes.multipoles), steered = splits;
    for (SplitForce &component : steered)
      for (auto *const part : {&component.conservative, &component.dissipative})
        part->resize(n_kept);
    const bool    is_head_on = passage.closest.angular_momentum == 0;
    const TailFit fit        = common_fit(TailFit::candidates(int(modes.multipoles.size()) - 1),
                                          std::span(steered).first(is_head_on ? 2 : 3), ratio);

    Ledger                ledger(std::move(assessment), tolerance);
    PathForce             result{samples.times, {}};
    std::array<double, 3> sizes{};
    for (unsigned int a = 0; a < 3; ++a)
      {
        const SummedForce sum(steered[a], fit, ratio);

        sizes[a] = std::max(sum.component.peak(),
                            a == quantity::force_phi
                              ? least_component_share * sizes[quantity::force_r] / passage.closest.r
                              : 0);
        // The errors of a part include those at the mirror image of the sample.
        std::vector<double> errors = steered[a].conservative[sum.worst_phase].errors;
        for (std::size_t l = 0; l < errors.size(); ++l)
          errors[l] = errors[l] * std::abs(fit.weights[l]) +
                      steered[a].dissipative[sum.worst_phase].errors[l];
        ledger.enter(force_name(a), sizes[a], 1, sum.worst, errors);

        const ForceComponent whole = SummedForce(splits[a], fit, ratio).component;
        for (const auto part :
             {&ForceComponent::conservative, &ForceComponent::dissipative, &ForceComponent::error})
          for (std::size_t k = 0; k < points.size(); ++k)
            (result.force[a].*part).push_back((whole.*part)[samples.place(k)]);
      }

    // The force grows inwards, and is judged against its peak so far.
    const auto converges = [&](const std::size_t k) {
      for (unsigned int a = 0; a < 3; ++a)
        if (sizes[a] = std::max(sizes[a], std::abs(result.force[a].conservative[k]));
            !(result.force[a].error[k] <= tolerance * sizes[a]))
          return false;
      return true;
    };
    while (n_kept < points.size() && converges(n_kept))
      ++n_kept;
    result.time.resize(n_kept);
    for (unsigned int a = 0; a < 3; ++a)
      {
        for (const auto part :
             {&ForceComponent::conservative, &ForceComponent::dissipative, &ForceComponent::error})
          (result.force[a].*part).resize(n_kept);
        result.force[a].error = widened(result.force[a].error, points, a);
      }

    Results &results           = ledger.assessment.results;
    results.path_force         = std::move(result);
    Values &values             = results.observables[force_observable];
    values["outermost_radius"] = {points[0].r};
    values["innermost_radius"] = {plunges ? points[n_kept - 1].r : passage.closest.r};
    if (!plunges)
      {
        // dE = -F_t dtau and dL = F_phi dtau, with dtau = r^2 dphi / L.
        const PathIntegral path(passage, points.size());
        const double       per_angle = 1 / passage.closest.angular_momentum;
        for (const auto &[name, factors] : {std::pair("energy_loss", std::array{per_angle, 0., 0.}),
                                            {"angular_momentum_loss", {0., 0., -per_angle}}})
          store(values, name,
                estimate_of(PartIntegrals{modes, false, ratio}.sum(
                  path.weights([constant = factors](std::size_t, double) { return constant; }))));
        if (wants_angle)
          sum_scattering_angle(modes, path, ratio, ledger);
      }
    assessment = std::move(ledger.assessment);
  }

  std::string
  check_path_force(const Results &results)
  {
    constexpr double far_beyond = 3;
    const auto       compare    = [](const Values &values, const std::string &name,
                            const Estimate &radiated) -> std::string {
      const double difference = std::abs(values.at(name)[0] - radiated.value),
                   error      = values.at(name + "_error")[0] + radiated.error;
      return difference <= far_beyond * error
                        ? ""
                        : "The force's " + name + " differs from that of the radiation by " +
                   to_text(difference, 2) + ", far beyond their errors of " + to_text(error, 2) +
                   ". The results cannot be trusted.";
    };
    if (!results.path_force || !results.radiated.value().energy_horizon)
      return "";
    const auto [energy, angular_momentum] = radiated_losses(results.radiated.value());
    const Values &force                   = results.observables.at(force_observable);
    std::vector   verdicts{compare(force, "energy_loss", energy),
                         compare(force, "angular_momentum_loss", angular_momentum)};
    if (const auto angle = results.observables.find(angle_observable);
        angle != results.observables.end())
      verdicts.push_back(compare(angle->second, "dissipative_by_force",
                                 {angle->second.at("dissipative_by_radiation")[0],
                                  angle->second.at("dissipative_by_radiation_error")[0]}));
    return std::ranges::max(verdicts);
  }
} // namespace gsf
