#pragma once

#include <gsf/discretization/forcing.h>
#include <gsf/discretization/quadratic/coefficient_table.h>
#include <gsf/physics/fields/puncture.h>
#include <gsf/solvers/planning/resolution.h>

#include <span>

namespace gsf
{
  /// The particle, as one pack of modes feels it in the frame that turns with phi_p.
  class Source
  {
  public:
    virtual ~Source() = default;

    /// Bring forcing to the time @p t. The CoefficientTable must be at that time already.
    virtual void
    update(double t, const WorldlinePoint &point, const TimeJet<double> &ramp) = 0;

    /// The retarded hbar less the evolved one, at the particle and averaged over its sides.
    virtual FieldState
    subtracted_at_particle(unsigned int /*mode*/) const
    {
      return {};
    }

    /// The retarded u less the evolved one, for a field counted within its parity.
    virtual Pack
    subtracted_at(unsigned int /*node*/, unsigned int /*field*/) const
    {
      return Pack{};
    }

    Forcing forcing;
  };

  /// What a solver and its source share. The modes have one l and parity, and fit in a Pack.
  struct PackSetup
  {
    std::span<const Mode> modes;
    const Worldline      &worldline;
    const PunctureTables &punctures;
    const Resolution     &resolution;
    const MeshTables     &mesh;
  };

  /// The point-particle limit: the retarded field everywhere, with jumps at the particle.
  std::unique_ptr<Source>
  make_point_source(const PackSetup &setup);

  /// The traditional effective source: the regular field inside a worldtube.
  std::unique_ptr<Source>
  make_worldtube_source(const PackSetup &setup, const CoefficientTable &coefficients);

  inline std::unique_ptr<Source>
  make_source(const PackSetup &setup, const CoefficientTable &coefficients)
  {
    return setup.resolution.source == SourceKind::pples
             ? make_point_source(setup)
             : make_worldtube_source(setup, coefficients);
  }
} // namespace gsf
