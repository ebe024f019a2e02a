// The part of ModeObserver that takes a mode's samples apart into frequencies.
#include <gsf/base/fourier.h>
#include <gsf/base/pack_algebra.h>
#include <gsf/observables/mode_observer.h>
#include <gsf/physics/fields/field_equations.h>

#include <algorithm>
#include <bit>

namespace gsf
{
  namespace
  {
    using Part = Complex Sample::*;

    /// The harmonic n of amplitude @p k, where all lie within half their number of @p centre.
    int
    harmonic_number(const int k, const int count, const int centre = 0)
    {
      const int first = centre - count / 2;
      return first + ((k - first) % count + count) % count;
    }

    /**
     * The spectrum of @p values exp(-i m phi_p), in the variable in which the samples are equal
     * steps. That variable gains the period T over the samples, as t does.
     */
    std::vector<Harmonic>
    spectrum(std::vector<Complex>   values,
             const int              m,
             const Sampling::Table &table,
             const Worldline       &worldline)
    {
      // Taking out exp(-i m Omega_phi t) instead of exp(-i m phi_p) leaves the harmonics of
      // Omega_r.
      const int    n         = int(values.size());
      const double omega_phi = worldline.azimuthal_frequency(),
                   omega_r   = 2 * pi / worldline.period();
      for (int j = 0; j < n; ++j)
        values[j] *=
          phase_factor(m * (omega_phi * worldline.period() * j / n - table.points[j].phi));
      values = fourier_amplitudes(values);

      // The spectrum leans towards the frequency at periastron.
      const auto omega_at = [&](const int j) {
        return table.points[j].angular_velocity() * table.weights[j] * n;
      };
      const double          centre = std::lerp(omega_at(0), omega_at(n / 2), 0.25);
      const int             lean   = int(std::lround(m * (centre - omega_phi) / omega_r));
      std::vector<Harmonic> harmonics(n);
      for (int k = 0; k < n; ++k)
        {
          const int number                 = harmonic_number(k, n, lean);
          harmonics[number - lean + n / 2] = {number, m * omega_phi + number * omega_r, values[k]};
        }
      return harmonics;
    }

    std::vector<Complex>
    part_of(const SteadyState &steady, const Part part)
    {
      std::vector<Complex> values(steady.size());
      std::ranges::transform(steady, values.begin(), part);
      return values;
    }

    /// The means over t of |dH/dt|^2 and of Im(H conj(dH/dt)), from a spectrum in t.
    std::array<double, 2>
    wave_means(const std::vector<Harmonic> &harmonics)
    {
      std::array<double, 2> means{};
      for (const auto &[n, omega, amplitude] : harmonics)
        {
          means[0] += std::norm(omega * amplitude);
          means[1] += omega * std::norm(amplitude);
        }
      return means;
    }

    /// The same from samples of H exp(i m phi_p) in an anomaly. That product has a far narrower
    /// spectrum than H.
    std::array<double, 2>
    wave_means(const std::vector<Complex> &values,
               const int                   m,
               const Sampling::Table      &table,
               const double                period)
    {
      const int            n      = int(values.size());
      std::vector<Complex> slopes = fourier_amplitudes(values);
      for (int k = 0; k < n; ++k)
        slopes[k] =
          std::conj(slopes[k] * Complex(0, 2 * k == n ? 0 : -2 * pi * harmonic_number(k, n)));
      slopes = fourier_amplitudes(slopes);

      std::array<double, 2> means{};
      for (int j = 0; j < n; ++j)
        {
          const Complex rate = std::conj(slopes[j]) / (period * table.weights[j]) -
                               Complex(0, m * table.points[j].angular_velocity()) * values[j];
          means[0] += table.weights[j] * std::norm(rate);
          means[1] += table.weights[j] * (values[j] * std::conj(rate)).imag();
        }
      return means;
    }

    /// The same from samples of dH/dt exp(i m phi_p), by any sampling.
    std::array<double, 2>
    wave_means_from_rate(std::vector<Complex>   rates,
                         const int              m,
                         const Sampling::Table &table,
                         const Worldline       &worldline)
    {
      std::array<double, 2> means{};
      for (unsigned int j = 0; j < rates.size(); ++j)
        {
          means[0] += table.weights[j] * std::norm(rates[j]);
          rates[j] *= table.weights[j] * double(rates.size());
        }
      // The second mean keeps its form in any variable. A static part carries nothing.
      for (const auto &[n, omega, amplitude] : spectrum(rates, m, table, worldline))
        if (std::abs(omega) > 1e-6 * std::abs(worldline.azimuthal_frequency()))
          means[1] += std::norm(amplitude) / omega;
      return means;
    }

    /// Evaluates periodic functions, given by their samples, at other fractions of the period.
    class Interpolation
    {
    public:
      Interpolation(const Sampling &from, const Sampling::Table &to)
        : count(to.times.size())
      {
        for (unsigned int j = 0; j < count; ++j)
          {
            if (j % modes_per_pack == 0)
              turns.emplace_back();
            set_mode(turns.back(), j % modes_per_pack,
                     phase_factor(-2 * pi * from.fraction(to.times[j])));
          }
      }

      std::vector<Complex>
      operator()(const std::vector<Complex> &samples) const
      {
        // Horner's rule over the positive harmonics, and over the negative ones.
        const std::vector<Complex> amplitudes = fourier_amplitudes(samples);
        const std::size_t          n          = samples.size();
        std::vector<Pack>          positive(turns.size()), negative(turns.size());
        for (std::size_t k = n / 2; k > 0; --k)
          {
            const double share = 2 * k == n ? 0.5 : 1;
            Pack         up{}, down{};
            for (unsigned int lane = 0; lane < modes_per_pack; ++lane)
              {
                set_mode(up, lane, share * amplitudes[k]);
                set_mode(down, lane, share * std::conj(amplitudes[n - k]));
              }
            for (std::size_t j = 0; j < turns.size(); ++j)
              {
                const ComplexFactor turn(turns[j]);
                positive[j] = turn * (positive[j] + up);
                negative[j] = turn * (negative[j] + down);
              }
          }
        std::vector<Complex> values(count);
        for (unsigned int j = 0; j < count; ++j)
          values[j] = amplitudes[0] + get_mode(positive[j / modes_per_pack], j % modes_per_pack) +
                      std::conj(get_mode(negative[j / modes_per_pack], j % modes_per_pack));
        return values;
      }

    private:
      std::size_t       count;
      std::vector<Pack> turns;
    };
  } // namespace

  FluxValues
  ModeObserver::fluxes(const Mode &mode, const SteadyState &steady) const
  {
    if (mode.l < 2)
      return {};
    const Sampling::Table &table = sampling->table(steady.size());
    const auto             means = [&](const Part part) {
      return sampling->kind == Sampling::anomaly
                           ? wave_means(part_of(steady, part), mode.m, table, worldline.period())
                           : wave_means(spectrum(part_of(steady, part), mode.m, table, worldline));
    };

    const bool even        = mode.parity() == Parity::even;
    const auto at_infinity = means(&Sample::strain);
    const auto on_horizon =
      even ? means(&Sample::horizon)
           : wave_means_from_rate(part_of(steady, &Sample::horizon), mode.m, table, worldline);
    const double outer = flux_factor(mode, false), inner = flux_factor(mode, true);
    return {outer * at_infinity[0], inner * on_horizon[0], outer * mode.m * at_infinity[1],
            inner * mode.m * on_horizon[1]};
  }

  unsigned int
  ModeObserver::equal_time_count(const unsigned int n_samples, const int m) const
  {
    if (sampling->kind == Sampling::equal_times)
      return n_samples;
    const auto  &apsides = points(2);
    const double sweep =
      m * std::abs(apsides[0].angular_velocity() - apsides[1].angular_velocity());
    const double count =
      worldline.period() * std::max(n_samples / sampling->length(), 0.7 * sweep / (2 * pi));
    // A small odd factor keeps the Fourier sums quick.
    const unsigned int unit = std::max(2U, std::bit_floor(unsigned(count)) / 4);
    return unit * unsigned(std::ceil(count / unit));
  }

  SteadyState
  ModeObserver::at_equal_times(const Mode        &mode,
                               const SteadyState &steady,
                               const unsigned int n) const
  {
    if (sampling->kind == Sampling::equal_times || steady.empty())
      return steady;
    const Interpolation interpolate(*sampling, equal_times.table(n));
    SteadyState         result(n);
    const auto          transfer = [&](const auto &entry) {
      std::vector<Complex> column(steady.size());
      std::ranges::transform(steady, column.begin(), entry);
      column = interpolate(column);
      for (unsigned int j = 0; j < n; ++j)
        std::invoke(entry, result[j]) = column[j];
    };
    transfer(&Sample::strain);
    transfer(&Sample::horizon);
    for (const unsigned int i : mode.fields())
      for (const auto part : {&FieldState::value, &FieldState::d_t, &FieldState::d_x})
        transfer([&](auto &sample) -> auto & { return (sample.at_particle.*part)[i]; });
    return result;
  }

  ModeSolution
  ModeObserver::at_equal_times(ModeSolution solution) const
  {
    if (worldline.is_periodic())
      solution.steady = at_equal_times(solution.mode, solution.steady,
                                       equal_time_count(solution.steady.size(), solution.mode.m));
    return solution;
  }

  std::vector<Harmonic>
  ModeObserver::waveform(const Mode &mode, const ModeSolution &solution) const
  {
    if (mode.l < 2)
      return {};
    std::vector<Complex> strain = part_of(solution.steady, &Sample::strain);
    if (sampling->kind == Sampling::anomaly)
      strain = Interpolation(
        *sampling, equal_times.table(2 * equal_time_count(strain.size(), mode.m)))(strain);
    std::vector<Harmonic> harmonics =
      spectrum(strain, mode.m, equal_times.table(strain.size()), worldline);

    double largest = 0;
    for (Harmonic &harmonic : harmonics)
      {
        harmonic.amplitude *= phase_factor(harmonic.frequency * solution.retarded_time_offset);
        largest = std::max(largest, std::norm(harmonic.amplitude));
      }
    std::erase_if(harmonics, [&](const Harmonic &harmonic) {
      return std::norm(harmonic.amplitude) < 1e-24 * largest;
    });
    return harmonics;
  }
} // namespace gsf
