#include <gsf/base/exceptions.h>
#include <gsf/base/fourier.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/waveform.h>

#include <boost/math/special_functions/jacobi.hpp>

#include <algorithm>
#include <future>

namespace gsf
{
  namespace
  {
    /// G M_sun / c^3 with the IAU's nominal G M_sun, and a megaparsec over c, in seconds.
    constexpr double speed_of_light = 299792458,
                     solar_mass = 1.3271244e20 / (speed_of_light * speed_of_light * speed_of_light),
                     megaparsec = 1e6 * 648000 / pi * 149597870700 / speed_of_light;

    /// The harmonic of spin weight -2: sqrt((2l + 1) / (4 pi)) d^l_(m,2)(theta) exp(i m phi).
    Complex
    spin_weighted_harmonic(const int l, const int m, const double theta, const double phi)
    {
      const int a = std::abs(m - 2), b = std::abs(m + 2), degree = l - (a + b) / 2;
      double    norm = (2 * l + 1) / (4 * pi);
      for (int j = 1; j <= a; ++j)
        norm *= double(degree + b + j) / (degree + j);
      return (m > 2 ? alternating_sign(m) : 1) * std::sqrt(norm) *
             std::pow(std::sin(theta / 2), a) * std::pow(std::cos(theta / 2), b) *
             boost::math::jacobi<double>(degree, a, b, std::cos(theta)) * phase_factor(m * phi);
    }

    /// The strain that r h / M = 1 stands for.
    double
    strain_unit(const WaveformOptions &options)
    {
      return options.distance ? time_unit(options) / (*options.distance * megaparsec) : 1;
    }

    /// Throws InputError, after the words @p whose, if the @p source lacks the mode.
    void
    require_mode(const WaveSource &source, const Mode &mode, const std::string &whose)
    {
      const std::vector<Mode> modes = source.modes();
      if (std::ranges::count(modes, Mode{mode.l, std::abs(mode.m)}) == 0)
        throw InputError(whose + "The wave has no mode l = " + to_text(mode.l) +
                         ", m = " + to_text(mode.m) + ". It has l from 2 to " +
                         to_text(std::ranges::max(modes).l) +
                         ", less those modes that are too weak.");
    }
  } // namespace

  double
  time_unit(const WaveformOptions &options)
  {
    return options.mass ? *options.mass * solar_mass : 1;
  }

  std::size_t
  sample_count(const WaveformOptions &options, const double duration)
  {
    if (!options.sampling_interval)
      return 0;
    // A fixed length leaves out the sample at its end, as a discrete Fourier transform does.
    const double length = options.length ? in_units_of_m(*options.length, options) * (1 - 1e-14)
                                         : duration * (1 + 1e-14);
    return std::size_t(std::min(length * time_unit(options) / *options.sampling_interval, 1e18)) +
           1;
  }

  Waveform::Waveform(std::shared_ptr<const WaveSource> source,
                     const WaveformOptions            &options,
                     const int                         n_threads)
    : source(std::move(source))
    , options(options)
    , n_threads(n_threads)
  {
    if (options.mass.has_value() != options.distance.has_value())
      throw InputError("Seconds and strain need both 'Mass' and 'Distance'; set both or neither.");
    for (const auto &value : {options.mass, options.distance, options.sampling_interval})
      if (value && !(*value > 0 && std::isfinite(*value)))
        throw InputError("A waveform's mass, distance and sampling interval must be positive.");
    if (!std::isfinite(options.polar_angle + options.azimuth + options.polarization_angle))
      throw InputError("A waveform's direction must be finite.");

    for (const auto &[l, m] : options.modes)
      require_mode(*this->source, {l, m}, "Modes: ");

    const Complex scale = strain_unit(options) * phase_factor(2 * options.polarization_angle);
    for (const auto &[l, m] : this->source->modes())
      if (l <= options.maximum_l.value_or(l) &&
          (options.modes.empty() || std::ranges::count(options.modes, std::pair(l, m)) > 0))
        for (const int either : {m, -m})
          weights[{l, either}] =
            scale * spin_weighted_harmonic(l, either, options.polar_angle, options.azimuth);
    if (weights.empty())
      throw InputError("'Maximum l' leaves none of the 'Modes'.");
  }

  double
  Waveform::duration() const
  {
    return time_unit(options) * source->duration();
  }

  std::vector<Complex>
  Waveform::mode_at(const Mode &mode, const std::vector<double> &times) const
  {
    require_mode(*source, mode, "");
    return sum({{mode, strain_unit(options)}}, times);
  }

  std::vector<Complex>
  Waveform::sum(const WaveSource::Weights &factors, const std::vector<double> &times) const
  {
    const double unit = time_unit(options), end = source->duration(), slack = 1 + 1e-12,
                 length =
                   std::max(end, in_units_of_m(options.length.value_or(TimeSpan()), options));
    for (const double time : times)
      if (!(time >= 0 && time <= unit * length * slack))
        throw InputError("The time " + to_text(time) +
                         " is outside the waveform, which runs from 0 to " +
                         to_text(unit * length) + (options.mass ? " s." : " M."));

    // The pieces do not depend on the threads, and so neither do the values.
    constexpr std::size_t    piece_size = 1 << 14;
    std::vector<Complex>     values(times.size());
    std::atomic<std::size_t> next = 0;
    const auto               work = [&, monitor = WorkMonitor::current] {
      WorkMonitor::current = monitor;
      for (std::size_t first = 0; (first = next.fetch_add(piece_size)) < times.size();)
        {
          report_progress(double(first) / double(times.size()));
          std::vector<double>      in_m;
          std::vector<std::size_t> places;
          for (std::size_t k = first; k < std::min(first + piece_size, times.size()); ++k)
            if (times[k] <= unit * end * slack)
              {
                in_m.push_back(std::min(times[k] / unit, end));
                places.push_back(k);
              }
          const std::vector<Complex> piece = source->sum(factors, in_m, options.mismatch);
          for (std::size_t k = 0; k < piece.size(); ++k)
            if (!std::isfinite(std::norm(values[places[k]] = piece[k])))
              throw std::runtime_error("The waveform is not finite.");
        }
    };
    std::vector<std::future<void>> others;
    while (others.size() + 1 < std::min<std::size_t>(n_threads, times.size() / piece_size + 1))
      others.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void> &other : others)
      other.get();
    return values;
  }

  Stretch
  Waveform::samples(const std::size_t first, const std::size_t count) const
  {
    Stretch result;
    for (std::size_t k = first, n = size(); k < n && k - first < count; ++k)
      result.time.push_back(double(k) * options.sampling_interval.value_or(0));
    result.strain = at(result.time);
    return result;
  }

  Stretch
  Waveform::stretch(const double time, const double multiple, const int n_samples) const
  {
    const double unit   = time_unit(options),
                 length = std::min(duration(), multiple * unit * source->few_orbits(time / unit)),
                 begin  = std::clamp(time - length / 2, 0., duration() - length),
                 end    = time + length / 2 < duration() ? begin + length : duration();
    Stretch result;
    for (int k = 0; k < n_samples; ++k)
      result.time.push_back(std::lerp(begin, end, k / (n_samples - 1.)));
    result.strain = at(result.time);
    return result;
  }

  Stretch
  Waveform::early() const
  {
    return stretch(0, 1, 2048);
  }

  Stretch
  Waveform::late() const
  {
    return stretch(duration(), 1, 2048);
  }

  Waveform::Aliasing
  Waveform::aliasing() const
  {
    // The spectrum under a Hann window in the middle of each of some parts, which get shorter
    // towards the end, where the wave changes fastest. Each counts by the length of its part.
    constexpr int n_parts = 10, n_samples = 4096;
    const auto    edge = [&](const double k) {
      return duration() * (1 - std::pow(1 - k / n_parts, 3));
    };
    std::vector<std::pair<double, double>> spectrum;
    double                                 total = 0;
    for (int part = 0; part < n_parts; ++part)
      {
        auto [time, strain] = stretch((edge(part) + edge(part + 1)) / 2, 4, n_samples);
        for (int k = 0; k < n_samples; ++k)
          strain[k] *= square(std::sin(pi * k / n_samples));
        const std::vector<Complex> amplitudes = fourier_amplitudes(strain);
        for (int k = 0; k < n_samples; ++k)
          total += spectrum
                     .emplace_back(std::min(k, n_samples - k) / (time.back() - time[0]),
                                   (edge(part + 1) - edge(part)) * std::norm(amplitudes[k]))
                     .second;
      }

    std::ranges::sort(spectrum, std::greater());
    Aliasing result;
    double   above = 0;
    for (const auto &[frequency, power] : spectrum)
      {
        if (above <= tolerable_aliasing)
          result.longest_interval = 0.5 / frequency;
        above += total > 0 ? power / total : 0;
        if (frequency * options.sampling_interval.value_or(0) > 0.5)
          result.share = above;
      }
    return result;
  }
} // namespace gsf
