#include "parallel/attempt.h"
#include "parallel/machine.h"

#include <gsf/driver/application.h>
#include <gsf/driver/command_line.h>
#include <gsf/driver/progress.h>
#include <gsf/io/files.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/input/parameters.h>

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <iostream>

namespace gsf
{
  namespace
  {
    constexpr std::string_view advice = " The same command carries on from what has been saved.";

    /// After a signal, the seconds that the program has for ending in good order.
    constexpr unsigned int grace_period = 3;

    void
    complain(const std::string &message)
    {
      std::cerr << "gsf_solver: " + message + "\n";
    }

    void
    install_signal_handlers()
    {
      // Some stages cannot look up from their work. No file has its name before it is complete, so
      // leaving at any moment is safe.
      std::signal(SIGALRM, [](int) {
        constexpr std::string_view text = "gsf_solver: Stopped by a signal.";
        for (const std::string_view part : {text, advice, std::string_view("\n")})
          if (write(STDERR_FILENO, part.data(), part.size()) < 0)
            break;
        _exit(stopped_by_signal + (stop_request != 0 ? stop_request.load() : SIGALRM));
      });
      for (const int number : {SIGINT, SIGTERM})
        std::signal(number, [](const int received) {
          if (stop_request.exchange(received) == 0)
            alarm(grace_period);
        });
      // A file-size limit then fails a write, as a full disk does.
      std::signal(SIGXFSZ, SIG_IGN);
    }

    /// Without --mpi, Debian's srun starts copies of the program that know nothing of each other.
    void
    check_launcher()
    {
      const char *const n_tasks = std::getenv("SLURM_STEP_NUM_TASKS");
      if (n_tasks != nullptr && std::string(n_tasks) != "1" && !mpi_is_running())
        complain(
          "warning: srun has started " + std::string(n_tasks) +
          " tasks without MPI, so each runs alone. To share one run, pass --mpi=pmix to srun.");
    }

    /// Run the jobs, with their progress shown between their other lines.
    int
    run_on_terminal(const CommandLine &command, const Settings &settings, const Ranks &ranks)
    {
      std::optional<Progress> progress;
      std::string             stage;
      const auto between = [&](void (*write)(const std::string &), const char *prefix) {
        return [&progress, write, prefix](const std::string &text) {
          if (progress)
            progress->hide();
          write(prefix + text);
        };
      };
      JobContext context{.say      = between(print, ""),
                         .warn     = between(complain, "warning: "),
                         .complain = between(complain, ""),
                         .ranks    = ranks,
                         .replace  = command.replace};
      context.progress = [&](const ProgressReport &report) {
        if (std::exchange(stage, report.stage) != report.stage || !progress)
          progress.emplace(report.stage, std::max(report.seconds_left, 0.));
        if (report.seconds_left < 0)
          progress->update(report.fraction_done);
        else
          progress->update(report.fraction_done, report.seconds_left);
        if (report.fraction_done == 1)
          progress.reset();
      };
      return command.dry_run ? price_jobs(settings, context) : run_jobs(settings, context);
    }

    /// Every rank returns the same status, and rank 0 says what has gone wrong.
    int
    run_rank(const std::vector<std::string> &arguments)
    {
      const Ranks                ranks(true);
      std::optional<CommandLine> command;
      Settings                   settings;
      int                        status  = success;
      const auto                 failure = attempt([&] {
        ranks.together([&] {
          if (command.emplace(arguments).answer.empty())
            settings = read_settings(command->file, command->overrides);
          else if (ranks.rank == 0)
            print(command->answer);
        });
        check_launcher();
        if (command && command->answer.empty())
          ranks.together([&] { status = run_on_terminal(*command, settings, ranks); });
      });
      if (!failure)
        return ranks.gather(status)[0];

      const int       number = std::ranges::max(ranks.gather(stop_request));
      std::error_code ignored;
      std::string     message = failure->message;
      if (failure->kind == Failure::interrupted)
        message = "Stopped by signal " + std::to_string(number) + "." + std::string(advice);
      else if (failure->kind == Failure::run_failed &&
               (exists(settings.directory / "checkpoint", ignored) ||
                exists(settings.directory / "orbits", ignored)))
        message += advice;
      if (ranks.rank == 0)
        complain(message);
      return failure->kind == Failure::bad_input    ? bad_input
             : failure->kind == Failure::run_failed ? run_failed
                                                    : stopped_by_signal + number;
    }
  } // namespace

  int
  run_application(int argc, char **argv)
  {
    stop_blas_threads();
    start_hdf5();
    // A lone process has no use for MPI, which takes long to start.
    const bool starts_mpi = has_mpi_launcher() && !mpi_is_running();
    if (int provided = 0; starts_mpi)
      MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    install_signal_handlers();

    int status = run_failed;
    try
      {
        status = run_rank({argv + 1, argv + argc});
      }
    catch (const LostRanks &error)
      {
        complain(error.what() + std::string(advice));
        if (mpi_is_running())
          MPI_Abort(MPI_COMM_WORLD, run_failed);
      }
    if (starts_mpi)
      MPI_Finalize();
    alarm(0);
    return status;
  }
} // namespace gsf
