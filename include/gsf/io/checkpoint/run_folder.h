#pragma once

#include <gsf/engine/solve.h>
#include <gsf/io/output/output_directory.h>
#include <gsf/io/output/summary.h>

namespace gsf
{
  /// The modes of one orbit, as files in checkpoint/ of its Directory. Each file names the run that
  /// it belongs to, and no other run takes it.
  class CheckpointFolder : public SolutionStore
  {
  public:
    /// Claims the Directory for as long as it lives; see OutputDirectory.
    CheckpointFolder(const OrbitProblem &problem, bool replace);

    /// For a caller that has claimed the Directory.
    explicit CheckpointFolder(const OrbitProblem &problem);

    void
    save(int level, const ModeSolution &solution) override;
    std::optional<ModeSolution>
    load(const Mode &mode, int level) const override;

    /// Null if the caller has claimed it.
    const std::unique_ptr<const OutputDirectory> directory;

  private:
    CheckpointFolder(const OrbitProblem &problem, std::unique_ptr<const OutputDirectory> claim);

    std::filesystem::path
    file(const Mode &mode, int level) const;

    const std::filesystem::path folder;
    const bool                  has_old_grids;
    const std::string           identity;
  };

  /// The map for `Map = auto` in the folder of one orbit's settings.
  GridMap
  grid_map_of_folder(const Settings &settings);

  /// Make a run keep each orbit's modes in its Directory, and carry on from those that are there.
  void
  use_checkpoints(SolveHooks &hooks, bool replace = false);

  Report
  report_of(const Solution &solution);

  /// The modes with nothing but their profiles.
  std::vector<ModeSolution>
  profiles_of(const Solution &solution);

  /// Draws the picture of an orbit from them.
  using PictureWriter = std::function<void(const OrbitProblem &, std::vector<ModeSolution>)>;

  /// Write plane.vtu. With @p on_all_ranks, every rank calls it with the same arguments.
  void
  write_orbit_picture(const OrbitProblem       &problem,
                      std::vector<ModeSolution> profiles,
                      bool                      on_all_ranks);

  /// Write the files of a finished orbit to its Directory, summary.json last. Without a @p picture
  /// writer this process draws alone.
  void
  write_results(const Solution &solution, const PictureWriter &picture = {});

  /// Write sweep.tsv from the orbits' own @p tables, and parameters.prm.
  void
  write_sweep_table(const OutputDirectory          &folder,
                    const Settings                 &settings,
                    const std::vector<std::string> &tables);

  /// timing.tsv
  std::string
  timing_table(const std::map<std::pair<Mode, int>, SolveRecord> &records);
} // namespace gsf
