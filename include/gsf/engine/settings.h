#pragma once

#include <gsf/inspiral/options.h>
#include <gsf/physics/orbits/orbit_specification.h>
#include <gsf/solvers/options.h>

#include <filesystem>

namespace gsf
{
  /// The two keys of each OrbitSpecification::Form.
  inline constexpr std::array<std::array<const char *, 2>, 4> orbit_key_pairs{
    {{"Orbit/Semi-latus rectum", "Orbit/Eccentricity"},
     {"Orbit/Periastron", "Orbit/Apastron"},
     {"Orbit/Energy", "Orbit/Angular momentum"},
     {"Orbit/Speed at infinity", "Orbit/Impact parameter"}}};

  /// The contents of a parameter file; doc/parameters.md describes each. An empty optional is
  /// "auto".
  struct Settings : SolverOptions
  {
    /// Zero for an orbit that has no p and e.
    std::vector<OrbitalElements> orbits;

    /// Each orbit as it was given, unless that was by p and e.
    std::vector<OrbitSpecification> other_orbit_forms;

    std::string   worldline;
    PluginOptions worldline_options;

    std::filesystem::path    directory;
    int                      n_phases{};
    bool                     picture{};
    std::optional<double>    picture_radius;
    std::vector<std::string> observables;

    std::optional<int>       n_threads;
    std::vector<std::string> plugin_libraries;

    InspiralOptions   inspiral;
    WaveformOptions   waveform;
    ForceTableOptions force_table;

    /// The settings of one orbit of a sweep.
    Settings
    for_orbit(std::size_t index) const;

    /// The same for some of them. Each keeps its folder.
    Settings
    for_orbits(const std::vector<std::size_t> &indices) const;

    /// Whether the first orbit is periodic. One that does not exist may count as either.
    bool
    is_bound() const;

    OrbitSpecification
    specification(std::size_t index = 0) const;

    /// The geodesic or the plugin. Throws an InputError that names the line of the cause.
    std::unique_ptr<const Worldline>
    make_worldline(std::size_t index = 0) const;
  };
} // namespace gsf
