#pragma once

#include <gsf/base/registry.h>
#include <gsf/observables/results.h>

namespace gsf
{
  /// A finished run, as an Observable sees it.
  struct RunData
  {
    const Worldline &worldline;
    const Results   &results;

    /// Reads the solution of one of results.modes.
    std::function<ModeSolution(const Mode &)> solution;
  };

  /// A plugin that derives more numbers from a run. They go to "observables" in summary.json.
  class Observable
  {
  public:
    virtual ~Observable() = default;

    virtual std::map<std::string, std::vector<double>>
    evaluate(const RunData &run) const = 0;
  };

  using ObservableRegistry = Registry<Observable>;
} // namespace gsf

/// Make @p Class selectable in `set Observables = name`.
#define GSF_REGISTER_OBSERVABLE(Class, name)                                                       \
  [[maybe_unused]] static const bool registered_##Class =                                          \
    ::gsf::ObservableRegistry::add<Class>(name)
