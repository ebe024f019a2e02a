#pragma once

#include <gsf/physics/fields/harmonics.h>
#include <gsf/physics/orbits/sampling.h>

#include <map>
#include <mutex>

namespace gsf
{
  /**
   * The puncture of one mode, without the phase exp(-i m phi_p):
   * A + B (r - r_p) + C |r - r_p| = offset + slope r, on the inner [0] and the outer [1] side.
   */
  struct ModePuncture
  {
    std::array<TimeJet<FieldValues>, 2> offset, slope;

    /// The average over both sides, at the particle.
    FieldState
    at_particle(int m, const WorldlinePoint &point) const;
  };

  /// The Detweiler-Whiting singular field at one point of a geodesic, through its finite order.
  class Puncture
  {
  public:
    explicit Puncture(const WorldlinePoint &point);

    ModePuncture
    mode(const EquatorialHarmonics &harmonics) const;

    const WorldlinePoint point;

  private:
    /// tt, tr, rr, theta theta + phi phi; t+ and r+ of spin 1; q+ of spin 2.
    static constexpr unsigned int n_components = 7;
    using Components                           = std::array<TimeJet<Complex>, n_components>;

    /// The Fourier amplitudes k = -k_max..k_max, in the direction of approach to the particle.
    int                     k_max;
    std::vector<Components> value_amplitudes, slope_amplitudes;
  };

  /// Punctures at the samples of one period, built on first use and shared by all threads.
  class PunctureTables
  {
  public:
    /// At equal steps in t.
    explicit PunctureTables(const Worldline &worldline)
      : PunctureTables(std::make_shared<Sampling>(worldline, Sampling::equal_times))
    {
    }

    explicit PunctureTables(std::shared_ptr<const Sampling> sampling)
      : sampling(std::move(sampling))
    {
    }

    const std::vector<Puncture> &
    sample(unsigned int n) const;

  private:
    std::shared_ptr<const Sampling>                       sampling;
    mutable std::mutex                                    mutex;
    mutable std::map<unsigned int, std::vector<Puncture>> tables;
  };
} // namespace gsf
