#pragma once

#include <gsf/discretization/scaling/scaling_grid.h>
#include <gsf/solvers/mode_solution.h>
#include <gsf/solvers/options.h>
#include <gsf/solvers/sources/source.h>

#include <functional>

namespace gsf
{
  /// The particle at one time, and the factor that switches its source on.
  struct ParticleState
  {
    WorldlinePoint  point;
    TimeJet<double> ramp{1};
  };

  /// The particle at a time of the grid: t on the quadratic map, and the ingoing time tau on the
  /// scaling map. An Evolution asks for no time outside the step that it is taking, and remembers
  /// no answer. So the trajectory may still be being computed.
  using Trajectory = std::function<ParticleState(double)>;

  /// The evolved variables u, u_t and u_x of a pack, times exp(i m phi), where the slice meets
  /// three places.
  struct Traces
  {
    enum Place : unsigned int
    {
      particle,
      infinity,
      horizon,
      n_places
    };

    /// By place, then by field within the parity. At infinity there is only the last field's u. The
    /// horizon's are zero unless the grid ends there.
    std::array<std::array<Variables<Pack>, max_field_count>, n_places> fields{};

    /// t at the particle, t - x at null infinity, and t + x on the horizon. The first is infinite
    /// once the particle has crossed the horizon.
    std::array<double, n_places> times{};

    double radius = 0, phi = 0;

    /// Put the part from @p place into the @p sample of @p mode, which is number @p k of the pack.
    void
    fill(Place place, const Mode &mode, unsigned int k, Sample &sample) const;
  };

  /// The fields grew without bound.
  class UnstableEvolution : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// One pack of modes with the same l and parity, from zero data on. Its caller owns the loop. No
  /// mode's result depends on the others in the pack.
  class Evolution
  {
  public:
    virtual ~Evolution() = default;

    /// The longest stable step of advance_to() with the particle held at @p point. It is measured
    /// on the operator itself, at the cost of some eighty steps, and has a small margin.
    virtual double
    stable_step(const WorldlinePoint &point) = 0;

    /// One explicit step. Its length may differ from the last one's.
    virtual void
    advance_to(double time, const Trajectory &trajectory) = 0;

    /// One implicit step, on the scaling map only. It is stable at any length, and costs some fifty
    /// explicit steps, or a third of that on a circular orbit. It looks ahead to the end of the
    /// next step. A run of them should start at the length of an explicit step, and none should be
    /// more than 1.3 times as long as the last.
    virtual void
    leap_to(double time, double next_time, const Trajectory &trajectory) = 0;

    /// On the present slice, with the particle where the trajectory now says that it is.
    virtual void
    read(const Trajectory &trajectory, Traces &traces) = 0;

    /// The retarded field of mode @p k, on the slice that was read last.
    virtual Sample
    sample(const Traces &traces, unsigned int k) const = 0;
    virtual std::vector<ProfilePoint>
    profile(unsigned int k) const = 0;

    /// An Evolution of the same modes and grid that loads these bytes carries on exactly as this
    /// one would.
    virtual std::string
    save() const = 0;
    virtual void
    load(std::string_view bytes) = 0;

    /// That of the present slice.
    virtual double
    time() const = 0;
  };

  /// By PPLES on the scaling map, from the time @p start. If the particle falls through r = 2,
  /// which needs a smaller inner radius, the grid stops, the source goes, and the waves run on. The
  /// trajectory is then no longer asked.
  std::unique_ptr<Evolution>
  make_evolution(const ScalingGrid    &grid,
                 std::span<const Mode> modes,
                 double                start,
                 OperatorForm          form = OperatorForm::kernel);

  /// By either source on the quadratic map, from t = 0. What @p setup refers to must outlive it.
  std::unique_ptr<Evolution>
  make_evolution(const PackSetup &setup);

  /// The nodes of a profile on the scaling map, with no field filled in.
  std::vector<ProfilePoint>
  profile_nodes(const ScalingGrid &grid, double r_p);
} // namespace gsf
