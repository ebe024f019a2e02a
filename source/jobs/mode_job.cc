#include "jobs/mode_job.h"
#include "base/byte_stream.h"
#include "io/output/orbit_output.h"

#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/jobs/orbit_result.h>

namespace gsf
{
  namespace
  {
    /// The force's harmonics in chi fall by about a digit for every four. So it is measured at this
    /// many times the phases that are reported, to interpolate it to the tolerance.
    int
    oversampling(const Settings &settings, const JobContext &context)
    {
      const double needed = std::min(8 * std::log10(1 / settings.tolerance), 64.);
      return context.dense_output && settings.modes.empty()
               ? std::max(1, int(std::ceil(needed / settings.n_phases)))
               : 1;
    }

    /// The solution with one phase in @p stride, and the force at all as its fine force.
    Solution
    thinned(Solution solution, const unsigned int stride)
    {
      const auto &sum = solution.results.self_force;
      if (stride == 1 || !sum || solution.results.chi.size() <= 1)
        return solution;
      if (solution.fine_force.empty())
        solution.fine_force.assign(sum->force.begin(), sum->force.end());
      solution.results.keep_phases(stride);
      solution.contribution = [stride, fine = solution.contribution](const Mode &mode) {
        Contribution contribution = fine(mode);
        for (auto &component : contribution.force)
          thin_out(component, stride);
        return contribution;
      };
      return solution;
    }

    /// Write the orbit's files, or keep them in memory.
    JobResult
    conclude(const Solution &solution, const JobContext &context, const PictureWriter &picture = {})
    {
      const OrbitProblem &problem = *solution.problem;
      OrbitResult         own{solution};
      if (context.writes_files)
        write_results(solution, picture);
      else
        {
          const Hdf5Group root;
          write_modes(root, problem.settings,
                      {*problem.worldline, solution.results, solution.stored_mode},
                      problem.observer(), solution.contribution);
          own.modes_image = std::make_shared<std::string>(root.image());
        }

      const Report report = report_of(solution);
      JobResult    result{summary_json(report), summary_table(report), sweep_table(report)};
      result.data = std::move(own);
      if (!solution.failed_check.empty())
        result.failure = Failure{Failure::run_failed, solution.failed_check};
      else if (!(result.meets_tolerance = report.converged()))
        result.warnings = {"The tolerance " + to_text(report.settings.tolerance) +
                           " was not met: " + report.results.least_accurate +
                           " has a relative error of " + to_text(report.results.relative_error, 2) +
                           ". The results hold within their stated errors."};
      return result;
    }

    /// The lines that open an orbit's run.
    std::string
    describe_start(const OrbitStart &start, const bool in_sweep)
    {
      std::string text = describe_plan(start.problem, start.n_workers, false);
      // The orbits of a sweep share the threads, and so have no time of their own.
      if (in_sweep)
        text.resize(text.find('\n') + 1);
      if (const auto *const folder = dynamic_cast<const CheckpointFolder *>(&start.store))
        text += folder->directory->describe_move();
      if (start.n_stored > 0)
        text += "The checkpoint holds " + std::to_string(start.n_stored) + " of " +
                std::to_string(start.n_needed) + " mode solutions.\n";
      return text;
    }

    SolveHooks
    hooks_for(const Settings &settings, const JobContext &context)
    {
      if (settings.picture && !context.writes_files)
        throw settings.error({"Output/Picture"}, "The picture is a file, and needs a directory.");
      SolveHooks hooks;
      if (context.writes_files)
        use_checkpoints(hooks, context.replace);
      hooks.all_ranks = context.ranks.n_ranks > 1;
      hooks.cancelled = context.cancelled;
      hooks.progress  = context.progress;
      hooks.announce  = [in_sweep = settings.orbits.size() > 1](const OrbitStart &start) {
        return describe_start(start, in_sweep);
      };
      return hooks;
    }

    /// All ranks draw the picture of rank 0's @p solution.
    void
    draw_together(const Settings &settings, const Solution &solution, const Ranks &ranks)
    {
      std::string profiles;
      ranks.on_first([&] { profiles = to_bytes(profiles_of(solution)); });
      profiles      = ranks.broadcast(std::move(profiles));
      const int map = ranks.gather(int(grid_map_of_folder(settings)))[0];
      ranks.together([&] {
        write_orbit_picture(OrbitProblem(settings, 0, GridMap(map)), from_bytes(profiles).value(),
                            true);
      });
    }

    /// What rank 0 needs of a result that another rank has.
    template <typename Stream, typename Text>
    Stream
    transfer(Stream stream, JobResult &result, Text &failed_check)
    {
      stream(result.summary, result.text, result.table, result.warnings, result.meets_tolerance,
             failed_check);
      return stream;
    }
  } // namespace

  std::string
  describe_plan(const OrbitProblem &problem, const int n_workers, const bool detailed)
  {
    // Loading the libraries, and writing the files.
    constexpr double start_up_seconds = 0.6;

    const auto &values  = problem.settings.values;
    std::size_t n_modes = 0;
    for (int l = 0; l <= problem.plan.first_l_max; ++l)
      n_modes += problem.plan.modes(l).size();
    return output_for(*problem.worldline)->title(problem.settings, *problem.worldline) + ": " +
           values.at("Method/Source") + ", " + values.at("Method/Solver") + ", tolerance " +
           values.at("Method/Tolerance") + "\n" + (detailed ? problem.describe_grids() : "") +
           std::to_string(n_modes) + (n_modes == 1 ? " mode" : " modes") +
           " up to l = " + std::to_string(problem.plan.first_l_max) +
           ", each at two resolutions. Expected time: about " +
           duration_text(start_up_seconds + expected_seconds(first_tasks(problem), n_workers)) +
           " on " + std::to_string(n_workers) + (n_workers == 1 ? " thread" : " threads") +
           ", more if it needs refining.\n";
  }

  std::vector<std::string>
  ModeJob::files() const
  {
    return {"modes.h5", "plane.vtu", "timing.tsv"};
  }

  KeyUse
  ModeJob::use_of_keys(const Settings &settings) const
  {
    KeyUse use = KeyUse::of_geodesic(
      {"Orbit/Worldline", "Orbit/Worldline options", "Method", "Grid", "Evolution",
       "Output/Samples", "Output/History samples", "Output/Picture", "Output/Observables",
       "Output/Picture radius", "Run/Threads"});
    if (settings.worldline == "geodesic")
      use.ignore({"Orbit/Worldline options"}, "the geodesic has no options");
    if (!settings.modes.empty())
      use.ignore({"Method/Maximum l"}, "the Modes are listed");
    if (!settings.picture)
      use.ignore({"Output/Picture radius"}, "there is no Picture");
    if (settings.relaxation_rate == 0)
      use.ignore({"Evolution/Relaxation time"}, "the Relaxation rate is zero");
    return use;
  }

  std::string
  ModeJob::price(const Settings &settings, const int n_workers) const
  {
    return describe_plan({settings, 0, grid_map_of_folder(settings)}, n_workers, true);
  }

  JobResult
  ModeJob::run(const Settings &settings, const JobContext &context) const
  {
    SolveHooks hooks = hooks_for(settings, context);
    hooks.started    = [&](int, const std::string &text) { context.say(text); };
    const int stride = oversampling(settings, context);
    Settings  finer  = settings;
    finer.n_phases *= stride;
    Solution solution;
    context.ranks.together([&] { solution = thinned(solve(finer, hooks), stride); });

    PictureWriter picture;
    if (settings.picture && hooks.all_ranks)
      {
        draw_together(settings, solution, context.ranks);
        picture = [](const OrbitProblem &, const std::vector<ModeSolution> &) {};
      }
    return solution.problem ? conclude(solution, context, picture) : JobResult();
  }

  void
  ModeJob::run_sweep(const Settings       &sweep,
                     const JobContext     &context,
                     const ResultReceiver &receive) const
  {
    if (sweep.orbits.size() == 1)
      return Job::run_sweep(sweep, context, receive);

    std::vector<std::string> openings(sweep.orbits.size());
    std::vector<std::any>    data(sweep.orbits.size());
    const int                stride = oversampling(sweep, context);
    SolveHooks               hooks  = hooks_for(sweep, context);
    hooks.started = [&](const int index, const std::string &text) { openings[index] = text; };
    hooks.digest  = [&](const Solution &solution) {
      JobResult result = conclude(thinned(solution, stride), context);
      if (!hooks.all_ranks)
        data[solution.problem->index] = std::move(result.data);
      return transfer(ByteWriter(), result, solution.failed_check).bytes;
    };
    hooks.finished = [&](const int index, const std::string &bytes) {
      JobResult   result{.data = std::exchange(data[index], {})};
      std::string failed_check;
      transfer(ByteReader{bytes}, result, failed_check);
      result.text.insert(0, openings[index]);
      if (!failed_check.empty())
        result.failure = Failure{Failure::run_failed, failed_check};
      receive(index, result);
    };
    hooks.failed = [&](const int index, const Failure &failure) {
      receive(index, {.failure = failure});
    };
    Settings finer = sweep;
    finer.n_phases *= stride;
    solve_sweep(finer, hooks);
  }
} // namespace gsf
