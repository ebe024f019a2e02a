#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/modes_file.h>
#include <gsf/io/output/picture.h>
#include <gsf/io/version.h>

namespace gsf
{
  namespace
  {
    /// All that a mode's solution depends on, but for its level.
    std::string
    identity_of(const OrbitProblem &problem, const bool has_old_grids)
    {
      std::string text = fingerprint(problem.settings, Key::solutions);
      if (has_old_grids)
        text += OutputDirectory::old_grids_line;
      // A plugin's code can change under the same name.
      if (problem.settings.worldline != "geodesic")
        for (const double time : {0., 7., 61.})
          {
            const WorldlinePoint point = problem.worldline->at(time);
            text += "r, phi at t = " + to_text(time) + ": " + to_text(point.r, 12) + " " +
                    to_text(point.phi, 12) + "\n";
          }
      return text;
    }

    std::string
    level_line(const int level)
    {
      return "level = " + std::to_string(level) + "\n";
    }

    void
    confirm_claim(const SolutionStore *const store)
    {
      if (const auto *const folder = dynamic_cast<const CheckpointFolder *>(store);
          folder != nullptr && folder->directory)
        folder->directory->confirm();
    }

  } // namespace

  CheckpointFolder::CheckpointFolder(const OrbitProblem &problem, const bool replace)
    : CheckpointFolder(problem, std::make_unique<OutputDirectory>(problem.settings, replace))
  {
  }

  CheckpointFolder::CheckpointFolder(const OrbitProblem                    &problem,
                                     std::unique_ptr<const OutputDirectory> claim)
    : directory(std::move(claim))
    , folder(problem.settings.directory / "checkpoint")
    , has_old_grids(OutputDirectory::has_old_grids(problem.settings))
    // A caller with a claim of its own has built the problem as 0.2.0 did.
    , identity(identity_of(problem, has_old_grids || !directory))
  {
    create_directories(folder);
  }

  std::filesystem::path
  CheckpointFolder::file(const Mode &mode, const int level) const
  {
    return folder / (mode.name() + "_level" + std::to_string(level) + ".bin");
  }

  void
  CheckpointFolder::save(const int level, const ModeSolution &solution)
  {
    confirm_claim(this);
    // A file that a power cut has damaged fails its checksum, and is solved again.
    write_file(file(solution.mode, level), to_bytes({solution}, identity + level_line(level)),
               false);
  }

  std::optional<ModeSolution>
  CheckpointFolder::load(const Mode &mode, const int level) const
  {
    auto archive = read_archive(read_file(file(mode, level)).value_or(""));
    if (!archive || archive->solutions.size() != 1 || archive->solutions[0].mode != mode ||
        !(archive->identity ? archive->identity == identity + level_line(level) : has_old_grids))
      return std::nullopt;
    return std::move(archive->solutions[0]);
  }

  void
  use_checkpoints(SolveHooks &hooks, const bool replace)
  {
    hooks.grid_map   = grid_map_of_folder;
    hooks.open_store = [replace](const OrbitProblem &problem) {
      return std::make_unique<CheckpointFolder>(problem, replace);
    };
  }

  Report
  report_of(const Solution &solution)
  {
    const OrbitProblem &problem = *solution.problem;
    Report report{problem.settings, *problem.worldline, solution.results, solution.failed_check,
                  solution.fine_force};
    for (int l = 0; l < int(solution.results.multipoles.size()); ++l)
      if (!problem.plan.modes(l).empty())
        report.solvers[problem.solver_name(l)].push_back(l);
    return report;
  }

  std::vector<ModeSolution>
  profiles_of(const Solution &solution)
  {
    std::vector<ModeSolution> profiles;
    for (const Mode &mode : solution.results.modes)
      {
        ModeSolution &kept = profiles.emplace_back(solution.stored_mode(mode));
        kept.steady        = SteadyState();
        kept.history       = std::vector<HistoryPoint>();
      }
    return profiles;
  }

  void
  write_orbit_picture(const OrbitProblem       &problem,
                      std::vector<ModeSolution> profiles,
                      const bool                on_all_ranks)
  {
    const Settings  &settings  = problem.settings;
    const Worldline &worldline = *problem.worldline;
    PlaneMetric      metric    = problem.plane_metric(std::move(profiles));
    write_picture(settings.directory / "plane.vtu", metric, worldline.at(0).r,
                  settings.picture_radius.value_or(5 * problem.plan.extent.r_max),
                  to_text(settings.monopole), on_all_ranks);
  }

  void
  write_results(const Solution &solution, const PictureWriter &picture)
  {
    const OrbitProblem &problem  = *solution.problem;
    const Settings     &settings = problem.settings;
    const std::string   summary  = summary_json(report_of(solution));

    confirm_claim(solution.store.get());
    create_directories(settings.directory);
    write_modes_file(settings.directory / "modes.h5", settings,
                     {*problem.worldline, solution.results, solution.stored_mode},
                     problem.observer(), solution.contribution);
    if (settings.picture && picture)
      picture(problem, profiles_of(solution));
    else if (settings.picture)
      write_orbit_picture(problem, profiles_of(solution), false);

    confirm_claim(solution.store.get());
    write_file(settings.directory / "timing.tsv", timing_table(solution.records));
    write_summary(settings, summary,
                  "# The run used l <= " + std::to_string(solution.results.modes.back().l) +
                    "; timing.tsv has each mode's grid, step and run length.\n");
  }

  void
  write_sweep_table(const OutputDirectory          &folder,
                    const Settings                 &settings,
                    const std::vector<std::string> &tables)
  {
    folder.confirm();
    write_file(folder.path / "parameters.prm", parameter_file_text(settings.values));
    write_file(folder.path / "sweep.tsv", merge_tables(tables));
  }

  std::string
  timing_table(const std::map<std::pair<Mode, int>, SolveRecord> &records)
  {
    std::string text = "# format_version " + std::to_string(format_version) +
                       "\nl\tm\tlevel\tdegree\telements\ttime_step\tend_time\tcpu_seconds\n";
    for (const auto &[key, record] : records)
      {
        for (const double value :
             {1. * key.first.l, 1. * key.first.m, 1. * key.second, record.degree, record.n_elements,
              record.time_step, record.end_time, record.cpu_seconds})
          text += to_text(value, 6) + "\t";
        text.back() = '\n';
      }
    return text;
  }
} // namespace gsf
