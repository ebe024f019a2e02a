#pragma once

#include <gsf/solvers/planning/resolution.h>

#include "physics/orbits/forced_motion.h"

#include <functional>
#include <limits>
#include <memory>

namespace gsf::self_consistent
{
  /// The prescribed path on which the particle waits while its field settles.
  struct Approach
  {
    enum Kind
    {
      /// It is let go a little outside the path's circle, onto the inspiral that passes it.
      quasi_circular,
      /// It is let go at tau = 0, where the path has taken it.
      bound,
      /// It is let go far away, with what the force would have done to it since infinity.
      from_infinity
    };

    /// A bound @p geodesic is left at the radial phase @p chi.
    static Approach
    of(const std::shared_ptr<const Worldline> &geodesic, double chi = 0);

    Kind kind;

    /// At the ingoing time tau.
    std::function<WorldlinePoint(double)> at;

    /// The path's closest point, which for a plunge is on the light ring, and its largest radius.
    WorldlinePoint closest;
    double         r_max;

    /// That of the path, unless it is a geodesic.
    std::function<Push(double)> acceleration{};
  };

  /// How the source is switched on, and how the force takes over from the Approach.
  class Start
  {
  public:
    /// A larger @p patience gives the field longer, and starts from farther away.
    Start(const Approach &approach, double mass_ratio, double patience);

    /// The factor of the source.
    double
    ramp(double time, double r) const;

    /// The particle's acceleration is a share of the self-force's, plus an external part.
    struct Steering
    {
      double share;
      Push   external;
    };

    /// @p mean is the self-force's acceleration, without the fast part that would make a feedback
    /// unstable.
    Steering
    steer(double time, const WorldlinePoint &point, const Push &mean) const;

    const Approach approach;

    /// When the field starts from zero, and when the force has taken over.
    double begin, end;

    /// Until then it is put back on a path that is no geodesic after each step.
    double held_until = -std::numeric_limits<double>::infinity();

    /// The particle at the beginning.
    WorldlinePoint first_point;

  private:
    /// What holds the particle on its first circle, and later damps its epicycles.
    Push
    onto_inspiral(double time, const WorldlinePoint &point, const Push &mean) const;

    /// The switches of the source and of the force, and the one that ends the hold.
    Ramp source, force, release;
  };
} // namespace gsf::self_consistent
