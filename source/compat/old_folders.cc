// What the folders and the tables of version 0.2.0 need.
#include "parallel/attempt.h"

#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/files.h>

namespace gsf
{
  bool
  OutputDirectory::has_old_grids(const Settings &settings)
  {
    const std::string text = read_file(settings.directory / "identity.txt").value_or("");
    return (text.starts_with("format_version = 1\n") ||
            text.find(old_grids_line) != std::string::npos) &&
           settings.orbits.size() == 1 && !attempt([&] { check(settings); });
  }

  GridMap
  grid_map_of_folder(const Settings &settings)
  {
    return OutputDirectory::has_old_grids(settings) ? GridMap::quadratic : GridMap::automatic;
  }

  CheckpointFolder::CheckpointFolder(const OrbitProblem &problem)
    : CheckpointFolder(problem, std::unique_ptr<const OutputDirectory>())
  {
  }

  std::string
  sweep_header(const Settings &settings)
  {
    // The columns depend only on whether there is a force.
    const GeodesicWorldline worldline({10, 0});
    Results                 results;
    results.chi = {0};
    if (settings.modes.empty())
      results.self_force.emplace().force.fill({{0}, {0}, {0}});
    const std::string table = sweep_table({settings, worldline, results});
    return table.substr(0, table.find('\n') + 1);
  }

  std::string
  sweep_rows(const Report &report)
  {
    const std::string table = sweep_table(report);
    return report.worldline.is_periodic() ? table.substr(table.find('\n') + 1) : "";
  }
} // namespace gsf
