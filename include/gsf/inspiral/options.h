#pragma once

#include <filesystem>
#include <optional>

// The sections Inspiral, Waveform and Force table of a parameter file.
namespace gsf
{
  enum class InspiralEquations
  {
    averaged,
    osculating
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
  };

  struct WaveformOptions
  {
    /// In M, or in seconds if there is a mass.
    std::optional<double> sampling_interval;

    /// Towards the observer, in radians.
    double polar_angle = 0, azimuth = 0;

    /// Of the hole in solar masses, and to the observer in megaparsecs.
    std::optional<double> mass, distance;
  };

  struct ForceTableOptions
  {
    /// A run without one builds no table.
    std::optional<double> largest_p;
    double                largest_e = 0.7, separatrix_distance = 0.1;
    int                   n_nodes_in_p = 16, n_nodes_in_e = 10, n_checks = 12;
  };
} // namespace gsf
