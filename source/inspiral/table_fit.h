#pragma once

#include <gsf/inspiral/force_table.h>
#include <gsf/inspiral/options.h>

namespace gsf
{
  /// What a force table needs of one solved orbit.
  struct OrbitSample
  {
    /// A term amplitude * exp(-i frequency u) of H_lm(u).
    struct Wave
    {
      int     l = 0, m = 0;
      double  frequency = 0;
      Complex amplitude;
    };

    OrbitalElements orbit;

    /// F^t, F^r and F^phi at equal steps in chi; one value each on a circular orbit.
    std::array<std::vector<double>, 3> force;

    std::array<double, 4> flux{};
    double                redshift = 0, alpha = 0;
    std::vector<Wave>     waves;

    /// As the solver states it.
    double relative_error = 0;
  };

  /// The orbits from which a table is made.
  class TableDesign
  {
  public:
    /// The phases at which an eccentric orbit's force is needed. A whirl at e = 0.85 takes them
    /// all.
    static constexpr unsigned int n_phases = 96;

    /// Throws InputError if the region is empty.
    explicit TableDesign(const ForceTableOptions &options);

    /// Interpolate the @p samples of the nodes. Terms of the waveform below @p tolerance are
    /// dropped.
    ForceTableData
    fit(const std::vector<OrbitSample> &samples, double tolerance) const;

    TableRegion region;

    /// The nodes are the product of Gauss points in x and Radau points in y, which include e = 0.
    std::vector<double>          x, y;
    std::vector<OrbitalElements> nodes;

    /// Midway between nodes and on the edges, where the error of interpolation peaks.
    std::vector<OrbitalElements> checks;
  };

  /// The table's relative differences from a solved orbit, by quantity.
  std::map<std::string, double>
  table_differences(const ForceTable &table, const OrbitSample &sample);

  /// The errors that a table states, given the differences on its check orbits.
  std::map<std::string, double>
  stated_errors(const std::vector<std::map<std::string, double>> &differences);
} // namespace gsf
