#pragma once

#include <gsf/physics/orbits/worldline.h>

namespace gsf
{
  /**
   * The scales of a worldline that comes in from infinity, and the times at which it is sampled.
   *
   * The samples are at equal steps in a position s. The step in t is constant while the particle
   * is close and the hole rings, and before and after that grows like the time itself. So sums
   * over the samples converge spectrally, and a power-law tail becomes a geometric series.
   */
  class Passage
  {
  public:
    /// Far out, |t| grows by the factor e over this many units of s.
    static constexpr int e_fold = 10;

    /// Beyond its samples, the force is a fit to those within this factor of the last radius.
    static constexpr double fitted_range = 8;

    /// Throws InputError unless the worldline comes from far away, and returns there or plunges.
    explicit Passage(const Worldline &worldline);

    /// t and dt/ds at the position @p s.
    double
    time(double s) const;
    double
    spacing(double s) const;

    /// The same for a sequence whose steps mirror each other about t = 0, at s = 0. They are those
    /// of time() after that.
    double
    mirrored_time(double s) const;
    double
    mirrored_spacing(double s) const;

    /// The inverse of time().
    double
    position(double t) const;

    /// The ingoing time at which the particle is at @p radius on its way in, and on its way out.
    double
    arrival(double radius) const;
    double
    departure(double radius) const;

    /// The frequencies of the multipole @p l are a few times lower than this.
    double
    highest_frequency(int l) const;

    const Worldline &worldline;

    /// At t = 0: the periastron, or the light ring.
    const WorldlinePoint closest;

    /// The constant step in t, which holds from s = 0 to s = steady_length.
    double step = 0, steady_length = 0;

    /// The field at the particle is kept at the whole positions of this range.
    int first_field_position = 0, last_field_position = 0;

  private:
    double
    crossing(double radius, double direction) const;

    /// t where the constant step starts.
    double start = 0;
  };

  /// Only the source of a geodesic is conserved. A plunge is one, and has no elements.
  bool
  is_geodesic(const Worldline &worldline);

  /// The root of a rising @p function, searched from @p guess in steps of @p scale and more.
  double
  root_of_rising(const std::function<double(double)> &function, double guess, double scale);
} // namespace gsf
