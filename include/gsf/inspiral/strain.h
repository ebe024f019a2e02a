#pragma once

#include <gsf/inspiral/inspiral.h>

namespace gsf
{
  /// The waveform at equal steps.
  struct Stretch
  {
    std::vector<double> time;

    /// h+ - i hx
    std::vector<Complex> strain;
  };

  /**
   * An inspiral's waveform towards one direction: the table's modes at its osculating elements.
   *
   * Times are the distant observer's retarded time, in M, and the values are r h / M. With a mass
   * and a distance they are seconds and strain.
   */
  class Strain
  {
  public:
    /// Throws InputError if the options do not fit together.
    Strain(const Inspiral &inspiral, const WaveformOptions &options);

    double
    duration() const;

    /// h+ - i hx at times from 0 to duration(); fastest if they rise.
    std::vector<Complex>
    at(const std::vector<double> &times) const;

    /// The number of samples at the sampling interval; zero without one.
    std::size_t
    size() const;

    /// Those from number @p first on, and at most @p count.
    Stretch
    samples(std::size_t first, std::size_t count) const;

    /// The first and the last few orbits, finely enough for a plot.
    Stretch
    early() const;
    Stretch
    late() const;

    const Inspiral        inspiral;
    const WaveformOptions options;

  private:
    Stretch
    stretch(double begin, double end) const;

    /// The time that M stands for.
    double time_unit = 1;

    struct Modes;
    std::shared_ptr<const Modes> modes;
  };

  /// The sampling interval above which the quadrupole of the last periastron is aliased.
  double
  longest_resolving_interval(const Inspiral &inspiral, const WaveformOptions &options);
} // namespace gsf
