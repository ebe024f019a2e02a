#pragma once

#include <gsf/inspiral/force_table.h>
#include <gsf/inspiral/options.h>

#include <functional>

namespace gsf
{
  /// The particle at one instant of an inspiral, with its osculating elements.
  struct InspiralPoint
  {
    /// The force's t, and the distant observer's time, which runs faster by 1 + alpha mu / M.
    double time = 0, observer_time = 0;
    double p = 0, e = 0, chi = 0, phi = 0;
  };

  /**
   * An orbit that evolves under a table's force, from t = 0 and the options' initial phases.
   *
   * It keeps only enough to repeat any stretch of the integration, so that its memory hardly grows
   * with its length. Copies share that, and all functions may be called from several threads.
   */
  class Inspiral
  {
  public:
    /// Integrates to the end. Throws InputError if the orbit starts outside the table, or leaves it
    /// other than towards the separatrix. The osculating equations tell @p progress the share that
    /// is done.
    Inspiral(std::shared_ptr<const ForceTable>  table,
             const OrbitalElements             &start,
             const InspiralOptions             &options,
             const std::function<void(double)> &progress = {});

    /// Roughly the number of radial periods and the final time, without the integration. Throws
    /// InputError for what is refused at the start.
    static std::pair<double, double>
    forecast(const ForceTable &table, const OrbitalElements &start, const InspiralOptions &options);

    const InspiralPoint &
    end() const;

    /// Whether it ended at the table's edge, rather than after its duration.
    bool
    reaches_separatrix() const;

    /// Where the averaged equations hand over to the osculating ones for the last orbits, if they
    /// do.
    std::optional<InspiralPoint>
    handover() const;

    /// The error in phi at the final time that the table's errors cause.
    double
    phase_error() const;

    /// How far phi may be, at any time, from that of the osculating equations.
    double
    averaging_error() const;

    /// At the given values of t, from 0 to the end; fastest if they rise.
    std::vector<InspiralPoint>
    at(const std::vector<double> &times) const;

    /// The same by the observer's time.
    std::vector<InspiralPoint>
    at_observer_times(const std::vector<double> &times) const;

    /// At @p n >= 2 equal steps in t, from the start to the end.
    std::vector<InspiralPoint>
    trajectory(unsigned int n) const;

    const std::shared_ptr<const ForceTable> table;
    const OrbitalElements                   start;
    const InspiralOptions                   options;

  private:
    struct Path;
    std::shared_ptr<Path> path;
  };

  /// The p from which the averaged equations take @p time, in M of the observer's time, to the
  /// table's edge. Throws InputError if the table has none.
  double
  semi_latus_rectum_for(double                                   time,
                        const std::shared_ptr<const ForceTable> &table,
                        double                                   e,
                        const InspiralOptions                   &options);
} // namespace gsf
