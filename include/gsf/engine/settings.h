#pragma once

#include <gsf/solvers/options.h>

#include <filesystem>

namespace gsf
{
  /// The contents of a parameter file; doc/parameters.md describes each. An empty optional is
  /// "auto".
  struct Settings : SolverOptions
  {
    std::vector<OrbitalElements> orbits;
    std::string                  worldline;
    PluginOptions                worldline_options;

    std::filesystem::path    directory;
    int                      n_phases{};
    bool                     picture{};
    std::optional<double>    picture_radius;
    std::vector<std::string> observables;

    std::optional<int>       n_threads;
    std::vector<std::string> plugin_libraries;

    /// The settings of one orbit of a sweep.
    Settings
    for_orbit(std::size_t index) const;
  };
} // namespace gsf
