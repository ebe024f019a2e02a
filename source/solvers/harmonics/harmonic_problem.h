#pragma once

#include <gsf/physics/fields/jumps.h>

#include <memory>

#include "base/double_double.h"
#include "solvers/harmonics/harmonic_sum.h"

// What the sum over harmonics and the solvers of each precision tell each other.
namespace gsf
{
  /// The results that are held to tolerances of their own.
  namespace harmonic_output
  {
    enum : unsigned int
    {
      particle,
      horizon,
      infinity,
      profile,
      count
    };
  }

  /**
   * The orbit at equal steps of the anomaly s, where t = T (s - e sin s) / 2 pi. It is Kepler's
   * eccentric anomaly, in which periastron is as wide as it can be.
   */
  struct AnomalyOutline
  {
    explicit AnomalyOutline(const GeodesicWorldline &worldline);

    /// From periastron to apastron.
    std::vector<double>         times;
    std::vector<WorldlinePoint> points;

    /// The Fourier series of the source in s falls like exp(-strip k).
    double strip = 0;
  };

  /// What all harmonics of one mode share.
  struct HarmonicProblem
  {
    explicit HarmonicProblem(const HarmonicRequest &request);

    /// The inner (0) or outer (1) solutions are wanted at these radii: first those of samples,
    /// then those of the profile.
    struct Side
    {
      std::vector<double>       radii;
      std::vector<unsigned int> samples, profile;

      /// h x - t for the profile, and h x for the samples.
      std::vector<double> delays;
    };

    /// The entries of HarmonicPart::values for each time: u, u_t and u_x, then the two waves.
    unsigned int
    sample_size() const
    {
      return 3 * fields.size() + 2;
    }

    std::size_t
    size() const
    {
      return request.times.size() * sample_size() + request.profile.size() * fields.size();
    }

    const HarmonicRequest          &request;
    const std::vector<unsigned int> fields;
    const GeodesicWorldline         worldline;
    const AnomalyOutline            outline;
    const PointSource               source;

    /// The particle at the times.
    std::vector<WorldlinePoint> points;
    std::array<Side, 2>         sides;

    /// master_function() on the horizon is the sum of (value u + slope u_x) / denominator. These
    /// are whole numbers, since on a wide orbit its terms cancel.
    std::vector<double> master_value, master_slope;
    double              master_denominator = 1;

    /// For l >= 2 the radial functions of slower harmonics, and of the static part, are those of
    /// this frequency.
    double least_frequency = 0;
  };

  /// The sum of a few harmonics, with the phase exp(-i m phi_p) and without their conjugates.
  struct HarmonicPart
  {
    std::vector<std::complex<DoubleDouble>> values;

    /// The size of each harmonic in each output.
    std::vector<std::array<double, harmonic_output::count>> sizes;
  };

  class HarmonicSolver
  {
  public:
    virtual ~HarmonicSolver() = default;

    /**
     * At most pack_width harmonics, with errors of @p precision before any cancellation. The two
     * values of @p variant differ in their steps and their quadrature, and so in those errors.
     */
    virtual HarmonicPart
    solve(const std::vector<int> &harmonics, double precision, unsigned int variant) = 0;
  };

  /// The solvers for 16 and for 31 digits.
  std::array<std::unique_ptr<HarmonicSolver>, 2>
  make_pack_solvers(const HarmonicProblem &problem);

  /// One harmonic to 50 digits, of the orbit whose p is larger by @p offset.
  HarmonicPart
  solve_precisely(const HarmonicProblem &problem, int harmonic, double precision, double offset);
} // namespace gsf
