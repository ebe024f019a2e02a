#include "driver/job.h"
#include "parallel/attempt.h"
#include "parallel/mailbox.h"

#include <gsf/base/lapack.h>
#include <gsf/io/files.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/input/parameters.h>

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <numeric>

namespace gsf
{
  namespace
  {
    constexpr std::string_view advice =
      " Finished modes are saved, and the same command carries on from them.";

    /// After a signal, the seconds that the program has for ending in good order.
    constexpr unsigned int grace_period = 3;

    /// The job that the settings ask for.
    int
    run_job(const CommandLine &command, const Settings &settings)
    {
      if (settings.force_table.largest_p)
        return run_force_table(command, settings);
      if (settings.inspiral.mass_ratio)
        return run_inspirals(command, settings);
      return run_orbits(command, settings);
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

    /// Run @p body on every rank, and return the gravest status. The first rank that has it and can
    /// say why, does.
    int
    run_together(const std::function<int()> &body)
    {
      int        status  = success;
      const auto failure = attempt([&] {
        try
          {
            status = body();
          }
        catch (const LostRanks &error)
          {
            complain(error.what() + std::string(advice));
            MPI_Abort(MPI_COMM_WORLD, run_failed);
          }
      });
      if (failure)
        status = failure->kind == Failure::bad_input    ? bad_input
                 : failure->kind == Failure::run_failed ? run_failed
                                                        : stopped_by_signal;

      Mailbox    mailbox(true);
      const auto statuses = mailbox.gather(status);
      const int  number   = std::ranges::max(mailbox.gather(stop_request));
      const int  gravest  = std::accumulate(statuses.begin(), statuses.end(), 0, graver_status);
      const auto can_tell = mailbox.gather(status == gravest && failure ? 1 : 0);
      mailbox.close();
      if (failure && std::ranges::find(can_tell, 1) - can_tell.begin() == mailbox.rank)
        complain(gravest == stopped_by_signal
                   ? "Stopped by signal " + std::to_string(number) + "." + std::string(advice)
                   : failure->message);
      return gravest == stopped_by_signal ? gravest + number : gravest;
    }

    int
    run_rank(const std::vector<std::string> &arguments)
    {
      std::optional<CommandLine> command;
      Settings                   settings;
      const int                  input_status = run_together([&] {
        if (command.emplace(arguments).answer.empty())
          load_plugins(settings = read_settings(command->file, command->overrides));
        else if (this_rank() == 0)
          print(command->answer);
        return success;
      });
      if (input_status != success || !command || !command->answer.empty())
        return input_status;

      check_launcher();
      return run_together([&] {
        try
          {
            return run_job(*command, settings);
          }
        catch (const std::runtime_error &error)
          {
            if (typeid(error) != typeid(std::runtime_error) || command->dry_run ||
                settings.inspiral.mass_ratio)
              throw;
            throw std::runtime_error(error.what() + std::string(advice));
          }
      });
    }
  } // namespace

  int
  run_application(int argc, char **argv)
  {
    lapack::use_one_thread();
    start_hdf5();
    // A lone process has no use for MPI, which takes long to start.
    const bool starts_mpi = has_mpi_launcher() && !mpi_is_running();
    if (int provided = 0; starts_mpi)
      MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    install_signal_handlers();

    const int status = run_rank({argv + 1, argv + argc});
    if (starts_mpi)
      MPI_Finalize();
    alarm(0);
    return status;
  }
} // namespace gsf
