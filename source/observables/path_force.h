#pragma once

#include <gsf/observables/totals.h>

#include "physics/orbits/passage.h"

namespace gsf
{
  /// The names of the two built-in Observables of an open orbit.
  inline constexpr const char *force_observable = "force", *angle_observable = "scattering angle";

  /// The particle at the times of the field, and its force there. A scattering orbit's samples are
  /// kept in the order of PathIntegral, as SplitForce needs it.
  class ForceSamples
  {
  public:
    ForceSamples(const Worldline &worldline, const std::vector<double> &times);

    /// What a mode and its -m partner add to the force, from their @p fields in the order of the
    /// times.
    Contribution
    force_of(const Mode &mode, const std::vector<FieldState> &fields) const;

    /// What a multipole needs beside the force of its solutions: less that of its puncture, and for
    /// l <= 1 that of the hole's frame.
    const Contribution &
    known_part(int l) const;

    /// The place of each time among the samples.
    std::size_t
    place(const std::size_t k) const
    {
      return (k + shift) % times.size();
    }

    const std::vector<double>   times;
    std::vector<WorldlinePoint> points;

  private:
    std::size_t                         shift;
    mutable std::vector<Puncture>       punctures;
    mutable std::map<int, Contribution> known_parts;
  };

  /// The regular force by l, and its signed change from the coarser level.
  struct PathMultipoles
  {
    std::vector<Multipole>    multipoles;
    std::vector<Contribution> changes;
  };

  /// Add Results::path_force and its Observables to an @p assessment that has the radiated totals.
  /// The dissipative force of successive l falls by about @p ratio.
  void
  sum_path_force(const PathMultipoles &modes,
                 const ForceSamples   &samples,
                 const Passage        &passage,
                 double                tolerance,
                 double                ratio,
                 bool                  wants_angle,
                 Assessment           &assessment);

  /// A sentence if the work of the force, or its dissipative deflection, disagrees with what is
  /// radiated.
  std::string
  check_path_force(const Results &results);
} // namespace gsf
