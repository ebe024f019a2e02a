#pragma once

#include <gsf/physics/fields/static_multipoles.h>
#include <gsf/solvers/planning/resolution.h>

namespace gsf
{
  inline constexpr int largest_l = 120;

  /// How the grid follows the particle.
  enum class GridMap
  {
    /// Whichever is faster.
    automatic,
    /// The paper's map of the tortoise coordinate, between hyperboloidal layers.
    quadratic,
    /// A grid and a slice that grow and shrink with the particle's radius.
    scaling
  };

  /// The two forms of the DG operator.
  enum class OperatorForm
  {
    kernel,
    assembled
  };

  /// The part of Settings that says how the modes are solved. An empty optional is "auto".
  struct SolverOptions
  {
    SourceKind         source{};
    bool               frequency_domain{};
    OperatorForm       operator_form{};
    double             tolerance{};
    std::optional<int> maximum_l;
    std::vector<Mode>  modes;
    MonopoleConvention monopole{};

    GridMap               map{};
    std::optional<int>    degree, n_elements;
    bool                  layers{};
    std::optional<double> inner_end, outer_end, particle_coordinate, tube_width;

    std::optional<double> time_step, end_time, ramp_width, constraint_damping;
    std::map<int, double> end_time_by_l;
    double                relaxation_rate{}, relaxation_time{};
    bool                  extrapolate_tails{};
    int                   history_size{};

    /// By "Section/Key": the value in its standard spelling, and where it was set, if it was.
    std::map<std::string, std::string> values, origins;
    std::string                        file_name;

    /// An error that points to where the first of @p keys that was set, was set.
    InputError
    error(std::initializer_list<const char *> keys, const std::string &message) const;
  };
} // namespace gsf
