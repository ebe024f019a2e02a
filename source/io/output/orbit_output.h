#pragma once

#include <gsf/io/output/json.h>
#include <gsf/io/output/modes_file.h>
#include <gsf/io/output/summary.h>

namespace gsf
{
  /// What differs in the outputs from one kind of orbit to another.
  class OrbitOutput
  {
  public:
    virtual ~OrbitOutput() = default;

    /// Such as "Circular orbit r0 = 10".
    virtual std::string
    title(const Settings &settings, const Worldline &worldline) const = 0;

    /// Its entries of summary.json: those under "orbit", and the results.
    virtual Json::Members
    orbit_members(const Report &report) const = 0;
    virtual Json::Members
    result_members(const Report &report) const = 0;

    /// The lines that end a run.
    virtual std::string
    summary_lines(const Report &report) const = 0;

    virtual std::vector<TableRow>
    sweep_rows(const Report &report) const = 0;

    /// Its part of modes.h5.
    virtual void
    write_modes(const Hdf5Group                                 &root,
                const RunData                                   &run,
                const ModeObserver                              &observer,
                const std::function<Contribution(const Mode &)> &contribution) const = 0;
  };

  /// Each job registers its output for every orbit_kind() that it takes.
  using OutputRegistry = Registry<OrbitOutput>;

  inline std::unique_ptr<OrbitOutput>
  output_for(const Worldline &worldline)
  {
    return OutputRegistry::create(orbit_kind(worldline));
  }

  /// Two columns: the value, and its "_error".
  inline void
  add_estimate(TableRow &row, const std::string &name, const Estimate &estimate)
  {
    row.insert(row.end(), {{name, estimate.value}, {name + "_error", estimate.error}});
  }

  /// One of the lines that end a run. Underscores in the @p name become spaces.
  std::string
  estimate_line(const std::string &name, const Estimate &estimate);
} // namespace gsf
