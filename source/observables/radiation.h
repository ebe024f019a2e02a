#pragma once

#include <gsf/observables/results.h>

#include "physics/orbits/passage.h"

#include <span>

namespace gsf
{
  /// A sum, and the error of what was added for its missing terms.
  struct Extrapolated
  {
    Complex value;
    double  error = 0;
  };

  /// A wave of one mode at the samples of a Passage, as in OpenMode.
  class Wave
  {
  public:
    enum Part
    {
      whole,
      imaginary
    };

    Wave(const Passage &passage, int first, int subdivision, std::vector<Complex> values);

    /// Its derivative in time. The difference of two orders shows the error.
    Wave
    rate(int half_width = 6) const;

    /// Its integral in time, from the first sample.
    Wave
    integral(int half_width) const;

    /// The integral of this wave times the conjugate of @p other, over all times. What lies before
    /// and after the samples is fitted.
    Extrapolated
    overlap(const Wave &other, Part part = whole) const;

    /// Its relative difference from @p other, averaged with the weight of its square.
    double
    distance(const Wave &other) const;

    /// Its Fourier integral, with exp(i omega t), at omega = k @p spacing for k < @p count.
    std::vector<Complex>
    transform(double spacing, std::size_t count) const;

    const Passage       *passage;
    int                  first, subdivision;
    std::vector<Complex> values;

  private:
    /// Call body(own value, other value, dt) at the samples that both have. Returns their
    /// subdivision.
    template <typename Body>
    int
    for_common_samples(const Wave &other, const Body &body) const;

    double
    position(std::ptrdiff_t k) const
    {
      return double(first + k) / subdivision;
    }
  };

  /// What a mode and its -m partner radiate: the energy and the angular momentum to infinity, and
  /// then into the horizon.
  using ModeRadiation = std::array<Estimate, 4>;

  /// The errors are those of the sampling and of the missing times. @p horizon may be empty.
  ModeRadiation
  mode_radiation(const Mode &mode, const Wave &waveform, const Wave &horizon);

  /// The wave whose square is the flux into the horizon, from master_function() there.
  Wave
  horizon_flow(const Mode &mode, const Wave &horizon, int half_width = 6);

  /// dH/du of the modes of one l, by m. A mode may be missing.
  using MultipoleRates = std::map<int, Wave>;

  /// P_x + i P_y from the products of the multipole @p l with itself, and with the one below.
  Extrapolated
  linear_momentum(int l, const MultipoleRates &rates, const MultipoleRates &below);

  /// dE/domega at omega = k spacing >= 0, of a mode and its -m partner.
  struct EnergySpectrum
  {
    std::vector<double> frequency, density;
  };

  EnergySpectrum
  energy_spectrum(const Mode &mode, const Wave &waveform);

  /// The terms that follow those of a series that is nearly geometric. Fewer than four give only a
  /// bound.
  Extrapolated
  geometric_tail(std::span<const Complex> terms);
} // namespace gsf
