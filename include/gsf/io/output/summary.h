#pragma once

#include <gsf/engine/settings.h>
#include <gsf/io/output/table.h>
#include <gsf/observables/results.h>

namespace gsf
{
  /// One finished orbit, as the outputs describe it.
  struct Report
  {
    const Settings  &settings;
    const Worldline &worldline;
    const Results   &results;

    /// See Solution.
    std::string                 failed_check{};
    std::vector<ForceComponent> fine_force{};

    /// The multipoles l that each solver has taken.
    std::map<std::string, std::vector<double>> solvers{};

    bool
    converged() const
    {
      return results.relative_error <= settings.tolerance && failed_check.empty();
    }

    /// Empty where it is not real.
    std::optional<double>
    radial_frequency() const;
  };

  /// summary.json. Throws if a number is not finite.
  std::string
  summary_json(const Report &report);

  /// The table that ends a run.
  std::string
  summary_table(const Report &report);

  /// The orbit's rows of sweep.tsv, with their header.
  std::string
  sweep_table(const Report &report);

  /// The header and the rows apart, for bound orbits only.
  std::string
  sweep_header(const Settings &settings);
  std::string
  sweep_rows(const Report &report);
} // namespace gsf
