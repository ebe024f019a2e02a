#pragma once

#include <gsf/physics/static_multipoles.h>
#include <gsf/solvers/resolution.h>

#include <filesystem>

namespace gsf
{
  inline constexpr int largest_l = 120;

  /// The contents of a parameter file; doc/parameters.md describes each. An empty optional is
  /// "auto".
  struct Settings
  {
    std::vector<OrbitalElements> orbits;
    std::string                  worldline;
    PluginOptions                worldline_options;

    SourceKind         source{};
    bool               frequency_domain{};
    double             tolerance{};
    std::optional<int> maximum_l;
    std::vector<Mode>  modes;
    MonopoleConvention monopole{};

    std::optional<int>    degree, n_elements;
    bool                  layers{};
    std::optional<double> inner_end, outer_end, particle_coordinate, tube_width;

    std::optional<double> time_step, end_time, ramp_width, constraint_damping;
    std::map<int, double> end_time_by_l;
    double                relaxation_rate{}, relaxation_time{};
    bool                  extrapolate_tails{};

    std::filesystem::path    directory;
    int                      n_phases{}, history_size{};
    bool                     picture{};
    std::optional<double>    picture_radius;
    std::vector<std::string> observables;

    std::optional<int>       n_threads;
    std::vector<std::string> plugin_libraries;

    /// By "Section/Key": the value in its standard spelling, and where it was set, if it was.
    std::map<std::string, std::string> values, origins;
    std::string                        file_name;

    /// An error that points to where the first of @p keys that was set, was set.
    InputError
    error(std::initializer_list<const char *> keys, const std::string &message) const;

    /// The settings of one orbit of a sweep.
    Settings
    for_orbit(std::size_t index) const;
  };
} // namespace gsf
