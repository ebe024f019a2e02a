#include <gsf/base/fourier.h>
#include <gsf/observables/mode_observer.h>
#include <gsf/physics/field_equations.h>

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
                    const std::vector<WorldlinePoint> &samples,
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
      const double ut = mean_ut(samples);
      for (unsigned int j = 0; j < samples.size(); ++j)
        {
          const WorldlinePoint &point = samples[j];
          const auto            local = local_quantities(harmonics, point, at_sample(j));
          const double weight         = mode.multiplicity() / (point.ut() * double(samples.size()));
          result.h_uu += weight * ut * local[quantity::h_uu].real();
          result.loss[0] -= weight * point.f() * local[quantity::force_t].real();
          result.loss[1] -= weight * square(point.r) * local[quantity::force_phi].real();
        }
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
        difference = std::max(difference, std::norm(a[i] - b[i]));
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

  ModeObserver::ModeObserver(const Worldline &worldline, const unsigned int n_phases)
    : worldline(worldline)
    , punctures(worldline)
    // A mean needs half the samples that interpolation needs.
    , n_puncture_samples((worldline.resolving_sample_count(1e-7) * 3 + 1) / 2)
  {
    for (unsigned int k = 0; k < n_phases; ++k)
      {
        phase_times.push_back(worldline.time_at_anomaly(2 * pi * k / n_phases));
        phase_points.push_back(worldline.at(phase_times.back()));
        if (worldline.elements())
          phase_punctures.emplace_back(phase_points.back());
      }
  }

  const std::vector<WorldlinePoint> &
  ModeObserver::points(const unsigned int n) const
  {
    const std::scoped_lock lock(mutex);
    auto                  &table = point_tables[n];
    if (table.empty())
      table = worldline.sample(n);
    return table;
  }

  Contribution
  ModeObserver::observe(const Mode &mode, const SteadyState &steady) const
  {
    const auto interpolated = [&](const unsigned int k) {
      const auto weights =
        trigonometric_weights(steady.size(), phase_times[k] / worldline.period());
      FieldState state;
      for (unsigned int j = 0; j < steady.size(); ++j)
        state.add(weights[j], steady[j].at_particle);
      return state;
    };
    Contribution result =
      contribution_of(mode, phase_points, interpolated, points(steady.size()),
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
                           points(n_puncture_samples),
                           fields_of(punctures.sample(n_puncture_samples)));
  }

  FluxValues
  ModeObserver::fluxes(const Mode &mode, const SteadyState &steady) const
  {
    FluxValues flux{};
    if (mode.l < 2)
      return flux;

    // Taking out exp(-i m Omega_phi t) instead of exp(-i m phi_p) leaves the harmonics of Omega_r.
    const int    n         = int(steady.size());
    const auto  &orbit     = points(n);
    const double omega_phi = worldline.azimuthal_frequency(), omega_r = 2 * pi / worldline.period();
    std::vector<Complex> strain, horizon;
    for (int j = 0; j < n; ++j)
      {
        const Complex phase =
          phase_factor(mode.m * (omega_phi * worldline.period() * j / n - orbit[j].phi));
        strain.push_back(phase * steady[j].strain);
        horizon.push_back(phase * steady[j].horizon);
      }
    strain  = fourier_amplitudes(strain);
    horizon = fourier_amplitudes(horizon);

    // The spectrum leans towards the frequency at periastron.
    const double centre =
      std::lerp(orbit[0].angular_velocity(), orbit[n / 2].angular_velocity(), 0.25);
    const int lean = int(std::lround(mode.m * (centre - omega_phi) / omega_r));
    for (int harmonic = lean - n / 2; harmonic < lean - n / 2 + n; ++harmonic)
      {
        // Martel, Phys. Rev. D 69, 044025. Each harmonic carries L/E = m/omega.
        const double omega = mode.m * omega_phi + harmonic * omega_r;
        if (std::abs(omega) < 1e-6 * std::abs(omega_phi))
          continue;
        const unsigned int k      = (harmonic % n + n) % n;
        const double       weight = mode.parity() == Parity::even ? omega * omega : 4.;
        const std::array   energy{std::norm(omega * strain[k]) / (16 * pi),
                                tensor_eigenvalue(mode.l) * weight * std::norm(horizon[k]) /
                                  (64 * pi)};
        for (unsigned int end = 0; end < 2; ++end)
          {
            flux[end] += mode.multiplicity() * energy[end];
            flux[2 + end] += mode.multiplicity() * energy[end] * mode.m / omega;
          }
      }
    return flux;
  }

  Errors
  ModeObserver::compare(const Mode &mode, const SteadyState &a, const SteadyState &b) const
  {
    const EquatorialHarmonics harmonics(mode);
    const auto               &orbit = points(a.size());
    Errors                    errors{};
    for (unsigned int j = 0; j < a.size(); ++j)
      {
        FieldState difference = a[j].at_particle;
        difference.add(-1., b[j].at_particle);
        // The modulus: a transient turns in this frame, and its real part can vanish by chance.
        const auto local = local_quantities(harmonics, orbit[j], difference);
        for (unsigned int q = 0; q < local.size(); ++q)
          errors[q] = std::max(errors[q], mode.multiplicity() * std::sqrt(std::norm(local[q])));
        errors[quantity::fields] =
          std::max(errors[quantity::fields],
                   relative_difference(a[j].at_particle.value, b[j].at_particle.value));
      }

    // A flux is quadratic, so its change is at most that of amplitudes which add up in phase.
    const FluxValues flux_a = fluxes(mode, a), flux_b = fluxes(mode, b);
    SteadyState      difference = a;
    for (unsigned int j = 0; j < a.size(); ++j)
      difference[j].add(-1., b[j]);
    const FluxValues flux_difference = a.size() == 1 ? fluxes(mode, difference) : FluxValues();
    for (unsigned int k = 0; k < flux_a.size(); ++k)
      errors[quantity::energy_infinity + k] = std::max(
        std::abs(flux_a[k] - flux_b[k]), 2 * std::sqrt(std::abs(flux_a[k] * flux_difference[k])));
    return errors;
  }

  double
  ModeObserver::gauge_violation(const Mode &mode, const SteadyState &steady) const
  {
    const auto &orbit     = points(steady.size());
    double      violation = 0;
    for (unsigned int j = 0; j < steady.size(); ++j)
      violation = std::max(violation, lorenz_violation(mode.l, orbit[j].r, steady[j].at_particle));
    return violation;
  }
} // namespace gsf
