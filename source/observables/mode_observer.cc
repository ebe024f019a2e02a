#include <gsf/base/fourier.h>
#include <gsf/base/larger.h>
#include <gsf/observables/mode_observer.h>
#include <gsf/physics/fields/field_equations.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Fill in a Contribution from the fields at the phases and at equal time steps.
    template <typename AtPhase, typename AtSample>
    Contribution
    contribution_of(const Mode                        &mode,
                    const std::vector<WorldlinePoint> &phases,
                    const AtPhase                     &at_phase,
                    const Sampling::Table             &samples,
                    const AtSample                    &at_sample)
    {
      const EquatorialHarmonics harmonics(mode);
      Contribution              result(phases.size());
      for (unsigned int k = 0; k < phases.size(); ++k)
        {
          const auto local = local_quantities(harmonics, phases[k], at_phase(k));
          for (unsigned int a = 0; a < 3; ++a)
            result.force[a][k] = mode.multiplicity() * local[a].real();
        }
      double proper_time = 0;
      for (unsigned int j = 0; j < samples.points.size(); ++j)
        {
          const WorldlinePoint &point  = samples.points[j];
          const auto            local  = local_quantities(harmonics, point, at_sample(j));
          const double          weight = mode.multiplicity() * samples.weights[j] / point.ut();
          proper_time += samples.weights[j] / point.ut();
          result.h_uu += weight * local[quantity::h_uu].real();
          result.loss[0] -= weight * point.f() * local[quantity::force_t].real();
          result.loss[1] -= weight * square(point.r) * local[quantity::force_phi].real();
        }
      result.h_uu /= proper_time;
      return result;
    }
  } // namespace

  double
  mean_ut(const std::vector<WorldlinePoint> &points)
  {
    double proper_time = 0;
    for (const WorldlinePoint &point : points)
      proper_time += 1 / point.ut();
    return double(points.size()) / proper_time;
  }

  double
  relative_difference(const FieldValues &a, const FieldValues &b)
  {
    double difference = 0, size = std::numeric_limits<double>::min();
    for (unsigned int i = 0; i < n_fields; ++i)
      {
        difference = larger(difference, std::norm(a[i] - b[i]));
        size       = std::max(size, std::norm(a[i]));
      }
    return std::sqrt(difference / size);
  }

  Contribution::Contribution(const std::size_t n_phases)
  {
    force.fill(std::vector<double>(n_phases));
  }

  void
  Contribution::add(const double factor, const Contribution &other)
  {
    const auto add_range = [&](auto &to, const auto &from) {
      for (unsigned int k = 0; k < to.size(); ++k)
        to[k] += factor * from[k];
    };
    for (unsigned int a = 0; a < 3; ++a)
      add_range(force[a], other.force[a]);
    add_range(loss, other.loss);
    add_range(flux, other.flux);
    h_uu += factor * other.h_uu;
  }

  ModeObserver::ModeObserver(const Worldline                &worldline,
                             const unsigned int              n_phases,
                             std::shared_ptr<const Sampling> given)
    : worldline(worldline)
    , sampling(given ? std::move(given)
                     : std::make_shared<Sampling>(worldline, Sampling::equal_times))
    , punctures(sampling)
    // A mean needs half the samples that interpolation needs.
    , n_puncture_samples(worldline.is_periodic() ? (sampling->resolving_count(1e-7) * 3 + 1) / 2
                                                 : 0)
    , equal_times(worldline, Sampling::equal_times)
  {
    for (unsigned int k = 0; k < n_phases && worldline.is_periodic(); ++k)
      {
        const double t = worldline.time_at_anomaly(2 * pi * k / n_phases);
        phase_fractions.push_back(sampling->fraction(t));
        phase_points.push_back(worldline.at(t));
        if (worldline.elements())
          phase_punctures.emplace_back(phase_points.back());
      }
  }

  const std::vector<WorldlinePoint> &
  ModeObserver::points(const unsigned int n) const
  {
    return equal_times.table(n).points;
  }

  Contribution
  ModeObserver::observe(const Mode &mode, const SteadyState &steady) const
  {
    const auto interpolated = [&](const unsigned int k) {
      const auto weights = trigonometric_weights(steady.size(), phase_fractions[k]);
      FieldState state;
      for (unsigned int j = 0; j < steady.size(); ++j)
        state.add(weights[j], steady[j].at_particle);
      return state;
    };
    Contribution result =
      contribution_of(mode, phase_points, interpolated, sampling->table(steady.size()),
                      [&](const unsigned int j) { return steady[j].at_particle; });
    result.flux = fluxes(mode, steady);
    return result;
  }

  Contribution
  ModeObserver::observe_puncture(const Mode &mode) const
  {
    const EquatorialHarmonics harmonics(mode);
    const auto                fields_of = [&](const std::vector<Puncture> &table) {
      return [&](const unsigned int k) {
        return table[k].mode(harmonics).at_particle(mode.m, table[k].point);
      };
    };
    return contribution_of(mode, phase_points, fields_of(phase_punctures),
                           sampling->table(n_puncture_samples),
                           fields_of(punctures.sample(n_puncture_samples)));
  }

  Errors
  ModeObserver::compare(const Mode &mode, const SteadyState &a, const SteadyState &b) const
  {
    const EquatorialHarmonics harmonics(mode);
    const auto               &orbit = sampling->table(a.size()).points;
    Errors                    errors{};
    for (unsigned int j = 0; j < a.size(); ++j)
      {
        FieldState difference = a[j].at_particle;
        difference.add(-1., b[j].at_particle);
        // The modulus: a transient turns in this frame, and its real part can vanish by chance.
        const auto local = local_quantities(harmonics, orbit[j], difference);
        for (unsigned int q = 0; q < local.size(); ++q)
          errors[q] = larger(errors[q], mode.multiplicity() * std::sqrt(std::norm(local[q])));
        errors[quantity::fields] =
          larger(errors[quantity::fields],
                 relative_difference(a[j].at_particle.value, b[j].at_particle.value));
      }

    // A flux is quadratic, so its change is at most that of amplitudes which add up in phase.
    const FluxValues flux_a = fluxes(mode, a), flux_b = fluxes(mode, b);
    SteadyState      difference = a;
    for (unsigned int j = 0; j < a.size(); ++j)
      difference[j].add(-1., b[j]);
    const FluxValues flux_difference = a.size() == 1 ? fluxes(mode, difference) : FluxValues();
    for (unsigned int k = 0; k < flux_a.size(); ++k)
      errors[quantity::energy_infinity + k] = larger(
        std::abs(flux_a[k] - flux_b[k]), 2 * std::sqrt(std::abs(flux_a[k] * flux_difference[k])));
    return errors;
  }

  double
  ModeObserver::gauge_violation(const Mode &mode, const SteadyState &steady) const
  {
    const auto &orbit     = sampling->table(steady.size()).points;
    double      violation = 0;
    for (unsigned int j = 0; j < steady.size(); ++j)
      violation = larger(violation, lorenz_violation(mode.l, orbit[j].r, steady[j].at_particle));
    return violation;
  }
} // namespace gsf
