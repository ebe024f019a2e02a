#pragma once

#include <gsf/inspiral/options.h>
#include <gsf/physics/fields/fields.h>

#include <map>
#include <memory>

namespace gsf
{
  /**
   * Whatever gives the modes of a wave: r (h+ - i hx) / M is the sum of H_lm(u) times the harmonics
   * of spin weight -2, and H_(l,-m) = (-1)^l conj(H_lm). The distant observer's retarded time u is
   * in M, and starts at 0. All functions may be called from several threads.
   */
  class WaveSource
  {
  public:
    /// A factor for each mode, with m of either sign.
    using Weights = std::map<Mode, Complex>;

    virtual ~WaveSource() = default;

    virtual double
    duration() const = 0;

    /// Those with m >= 0.
    virtual std::vector<Mode>
    modes() const = 0;

    /// The sum of weight * H_lm at the @p times. It may be off by the @p mismatch, if that is
    /// faster.
    virtual std::vector<Complex>
    sum(const Weights &weights, const std::vector<double> &times, double mismatch) const = 0;

    /// The length of a few orbits around @p time, which 2048 samples resolve.
    virtual double
    few_orbits(double time) const = 0;
  };

  /// The waveform at equal steps.
  struct Stretch
  {
    std::vector<double> time;

    /// h+ - i hx
    std::vector<Complex> strain;
  };

  /// The year is the Julian one.
  inline constexpr double seconds_per_day = 86400, seconds_per_year = 365.25 * seconds_per_day;

  /// G M / c^3 in seconds, for the options' mass; 1 without one.
  double
  time_unit(const WaveformOptions &options);

  /// The @p span in M.
  inline double
  in_units_of_m(const TimeSpan &span, const WaveformOptions &options)
  {
    return span.in_seconds ? span.value / time_unit(options) : span.value;
  }

  /// The samples of a wave whose @p duration is in M; zero without a sampling interval.
  std::size_t
  sample_count(const WaveformOptions &options, double duration);

  /**
   * A source's wave towards one direction. Times are in M, and the values are r h / M. With a mass
   * and a distance they are seconds and strain.
   */
  class Waveform
  {
  public:
    /// Throws InputError if the options do not fit together.
    Waveform(std::shared_ptr<const WaveSource> source,
             const WaveformOptions            &options,
             int                               n_threads = 1);

    double
    duration() const;

    /// h+ - i hx at times from 0 to duration(), and zero from there to the options' length. It is
    /// fastest if the times rise.
    std::vector<Complex>
    at(const std::vector<double> &times) const
    {
      return sum(weights, times);
    }

    /// H_lm in the same units, for either sign of m, whichever modes the options select.
    std::vector<Complex>
    mode_at(const Mode &mode, const std::vector<double> &times) const;

    std::size_t
    size() const
    {
      return sample_count(options, source->duration());
    }

    /// The samples from number @p first on, and at most @p count.
    Stretch
    samples(std::size_t first, std::size_t count) const;

    /// The first and the last few orbits, finely enough for a plot.
    Stretch
    early() const;
    Stretch
    late() const;

    /// The share of the power that may lie above the Nyquist frequency without a warning.
    static constexpr double tolerable_aliasing = 1e-3;

    struct Aliasing
    {
      /// The share of the power above the sampling interval's Nyquist frequency.
      double share = 0;

      /// The longest interval at which that is tolerable.
      double longest_interval = 0;
    };

    Aliasing
    aliasing() const;

    const std::shared_ptr<const WaveSource> source;
    const WaveformOptions                   options;
    const int                               n_threads;

  private:
    std::vector<Complex>
    sum(const WaveSource::Weights &factors, const std::vector<double> &times) const;

    /// @p n_samples over @p multiple times a few orbits, as nearly around @p time as they fit.
    Stretch
    stretch(double time, double multiple, int n_samples) const;

    WaveSource::Weights weights;
  };
} // namespace gsf
