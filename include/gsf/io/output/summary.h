#pragma once

#include <gsf/engine/settings.h>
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

  /// sweep.tsv is this header, and then the rows of each orbit: one for each chi.
  std::string
  sweep_header(const Settings &settings);
  std::string
  sweep_rows(const Report &report);

  /// Both, for an orbit of any kind. An open one has other columns, and one row.
  std::string
  sweep_table(const Report &report);

  /// One table from several, each with its header. Columns that a table lacks get "nan".
  std::string
  merge_tables(const std::vector<std::string> &tables);
} // namespace gsf
