#include <gsf/base/lapack.h>
#include <gsf/driver/application.h>
#include <gsf/driver/command_line.h>
#include <gsf/driver/orbit_run.h>
#include <gsf/io/files.h>
#include <gsf/io/hdf5.h>
#include <gsf/io/output_directory.h>
#include <gsf/io/parameters.h>
#include <gsf/io/picture.h>
#include <gsf/io/summary.h>
#include <gsf/observables/observable.h>

#include <dlfcn.h>
#include <mpi.h>

#include <csignal>
#include <iostream>

namespace gsf
{
  namespace
  {
    /// The orbit that is being worked on. A sweep keeps one at a time.
    class Problems
    {
    public:
      explicit Problems(const Settings &settings)
        : settings(settings)
      {
      }

      std::shared_ptr<const OrbitProblem>
      operator()(const int index)
      {
        const std::scoped_lock lock(mutex);
        if (!current || current->index != index)
          current = std::make_shared<OrbitProblem>(settings, index);
        return current;
      }

    private:
      const Settings                     &settings;
      std::mutex                          mutex;
      std::shared_ptr<const OrbitProblem> current;
    };

    void
    load_plugins(const Settings &settings)
    {
      for (const std::string &library : settings.plugin_libraries)
        {
          // dlopen would not look for a bare name in the working directory.
          std::error_code   ignored;
          const std::string path = std::filesystem::exists(library, ignored)
                                     ? std::filesystem::absolute(library).string()
                                     : library;
          if (dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
            throw settings.error({"Run/Plugin libraries"},
                                 std::string("A plugin library cannot be loaded: ") + dlerror() +
                                   ".");
        }
      try
        {
          for (const std::string &name : settings.observables)
            ObservableRegistry::create(name);
        }
      catch (const InputError &error)
        {
          throw settings.error({"Output/Observables"}, error.what());
        }
    }

    void
    report_move(const OutputDirectory &directory)
    {
      if (directory.superseded)
        std::cout << "The earlier results in " << directory.path.string()
                  << " are of other parameters, and have moved to "
                  << directory.superseded->string() << "." << std::endl;
    }

    /// Rank 0's part: all orbits, one after the other.
    int
    lead(const CommandLine &command,
         const Settings    &settings,
         Problems          &problems,
         Scheduler         &scheduler)
    {
      // Refuse a bad orbit at once, not when its turn comes.
      const int n_orbits = int(settings.orbits.size());
      for (int index = 0; index < n_orbits; ++index)
        if (const auto problem = problems(index); command.dry_run)
          std::cout << describe_plan(*problem, scheduler.n_workers(), true);
        else if (!command.replace)
          OutputDirectory::check(problem->settings);
      if (command.dry_run)
        return success;

      std::optional<OutputDirectory> sweep;
      if (n_orbits > 1)
        report_move(sweep.emplace(settings, command.replace));

      int         status = success;
      std::string table  = sweep_header(settings);
      for (int index = 0; index < n_orbits; ++index)
        {
          const auto            problem = problems(index);
          const OutputDirectory directory(problem->settings, command.replace);
          report_move(directory);
          if (sweep)
            std::cout << "\n[" << index + 1 << "/" << n_orbits << "] ";
          std::cout << describe_plan(*problem, scheduler.n_workers(), false) << std::flush;

          const Results results = run_orbit(*problem, scheduler);
          const Report  report{problem->settings, *problem->worldline, results};
          table += sweep_rows(report);
          std::cout << summary_table(report) << "Written to " << directory.path.string() << "."
                    << std::endl;
          if (!report.converged())
            {
              status = tolerance_missed;
              std::cerr << "gsf_solver: warning: the tolerance " << to_text(settings.tolerance)
                        << " was not met: " << results.least_accurate << " has a relative error of "
                        << to_text(results.relative_error, 2)
                        << ". The results hold within their stated errors." << std::endl;
            }
        }

      if (sweep)
        {
          write_file(sweep->path / "parameters.prm", parameter_file_text(settings.values));
          write_file(sweep->path / "sweep.tsv", table);
          std::cout << "\nThe table of all orbits is " << (sweep->path / "sweep.tsv").string()
                    << "." << std::endl;
        }
      return status;
    }

    /// Run @p body, and turn what it throws into a status and a @p message.
    template <typename Body>
    int
    guarded(std::string &message, const Body &body)
    {
      constexpr const char *advice =
        " Finished modes are saved, and the same command carries on from them.";
      try
        {
          return body();
        }
      catch (const InputError &error)
        {
          message = error.what();
          return bad_input;
        }
      catch (const Interrupted &)
        {
          message = "Stopped by signal " + std::to_string(stop_request) + "." + advice;
          return stopped_by_signal + stop_request;
        }
      catch (const std::exception &error)
        {
          message = std::string(error.what()) + advice;
          return run_failed;
        }
    }

    /// The worst status of any rank. The first rank that has it prints its message.
    int
    agree(const int rank, const int status, const std::string &message)
    {
      std::array<int, 2> worst{status, rank};
      MPI_Allreduce(MPI_IN_PLACE, worst.data(), 1, MPI_2INT, MPI_MAXLOC, MPI_COMM_WORLD);
      if (worst[1] == rank && !message.empty())
        std::cerr << "gsf_solver: " + message + "\n";
      return worst[0];
    }

    int
    run_rank(const int rank, const std::vector<std::string> &arguments)
    {
      std::optional<CommandLine> command;
      Settings                   settings;
      std::string                message;
      const int                  input_status = guarded(message, [&] {
        if (command.emplace(arguments).answer.empty())
          load_plugins(settings = read_settings(command->file, command->overrides));
        else if (rank == 0)
          std::cout << command->answer;
        return success;
      });
      if (const int status = agree(rank, input_status, message);
          status != success || !command->answer.empty())
        return status;

      Problems  problems(settings);
      Scheduler scheduler(
        settings.n_threads, [&](const Task &task) { return problems(task.orbit)->solve(task); },
        [&](const int index, std::vector<ModeSolution> profiles) {
          const auto  problem = problems(index);
          PlaneMetric metric(
            problem->plan.domain, std::move(profiles),
            problem->worldline->is_circular() ? problem->worldline->azimuthal_frequency() : 0);
          write_picture(problem->settings.directory / "plane.vtu", metric,
                        problem->worldline->at(0).r,
                        settings.picture_radius.value_or(5 * problem->plan.extent.r_max),
                        to_text(settings.monopole));
        });
      if (rank != 0)
        {
          scheduler.serve();
          return agree(rank, success, "");
        }
      const int status =
        guarded(message, [&] { return lead(*command, settings, problems, scheduler); });
      scheduler.finish();
      return agree(rank, status, message);
    }
  } // namespace

  int
  run_application(int argc, char **argv)
  {
    // A lone Open MPI process would otherwise start a daemon, which needs ssh, and probe for
    // networks.
    if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
        std::getenv("PMI_RANK") == nullptr)
      {
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
      }
    lapack::use_one_thread();
    start_hdf5();
    int provided = 0, rank = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    for (const int number : {SIGINT, SIGTERM})
      std::signal(number, [](const int received) { stop_request = received; });
    // A file-size limit then fails a write, as a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);

    const int status = run_rank(rank, {argv + 1, argv + argc});
    MPI_Finalize();
    return status;
  }
} // namespace gsf
