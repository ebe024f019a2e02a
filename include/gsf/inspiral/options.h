#pragma once

#include <filesystem>
#include <optional>
#include <utility>
#include <vector>

// The sections Inspiral, Waveform and Force table of a parameter file.
namespace gsf
{
  enum class InspiralEquations
  {
    averaged,
    osculating,
    self_consistent
  };

  enum class InspiralEnd
  {
    separatrix,
    ringdown
  };

  /// A length of the distant observer's time, in M or in seconds.
  struct TimeSpan
  {
    double value      = 0;
    bool   in_seconds = false;
  };

  struct InspiralOptions
  {
    /// mu / M. A run without one is no inspiral.
    std::optional<double> mass_ratio;
    InspiralEquations     equations = InspiralEquations::averaged;

    /// In the force's t. Without one, the inspiral runs to the table's edge at the separatrix.
    std::optional<double> duration;
    bool                  self_force = true;

    /// Empty for the table that comes with the program.
    std::filesystem::path table;
    int                   n_trajectory_samples = 1000;

    /// In place of the duration, and of the starting p.
    std::optional<TimeSpan> observer_duration{}, time_to_plunge{};

    /// chi and phi at the start.
    double radial_phase = 0, azimuthal_phase = 0;

    InspiralEnd end = InspiralEnd::separatrix;
  };

  struct WaveformOptions
  {
    /// In M, or in seconds if there is a mass.
    std::optional<double> sampling_interval;

    /// Towards the observer, in radians.
    double polar_angle = 0, azimuth = 0;

    /// Of the hole in solar masses, and to the observer in megaparsecs.
    std::optional<double> mass, distance;

    /// psi, in radians: h+ - i hx is multiplied by exp(2 i psi).
    double polarization_angle = 0;

    /// The samples are cut to this length, or padded with zeros.
    std::optional<TimeSpan> length{};

    /// The (l, m >= 0) that go into the strain, each with its -m. Empty for all up to maximum_l.
    std::vector<std::pair<int, int>> modes{};
    std::optional<int>               maximum_l{};

    /// What the dropping of weak harmonics may cost.
    double mismatch = 0;
  };

  struct ForceTableOptions
  {
    /// A run without one builds no table.
    std::optional<double> largest_p;
    double                largest_e = 0.7, separatrix_distance = 0.1;
    int                   n_nodes_in_p = 16, n_nodes_in_e = 10, n_checks = 12;
  };
} // namespace gsf
