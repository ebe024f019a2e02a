#include "driver/job.h"
#include "parallel/attempt.h"
#include "parallel/machine.h"
#include "parallel/mailbox.h"

#include <gsf/compat/orbit_run.h>
#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/files.h>

namespace gsf
{
  namespace
  {
    /// What rank 0 needs to know of a finished orbit.
    struct Digest
    {
      int         status = success;
      std::string text, complaint, table;

      template <typename Stream>
      Stream
      transfer(Stream stream)
      {
        stream(status, text, complaint, table);
        return stream;
      }
    };

    Digest
    digest_of(const Solution &solution)
    {
      const Report report = report_of(solution);
      Digest       digest{
        success, summary_table(report) + "Written to " + report.settings.directory.string() + ".\n",
        "", sweep_table(report)};
      if (!solution.failed_check.empty())
        {
          digest.status    = run_failed;
          digest.complaint = solution.failed_check;
        }
      else if (!report.converged())
        {
          digest.status    = tolerance_missed;
          digest.complaint = "warning: the tolerance " + to_text(report.settings.tolerance) +
                             " was not met: " + report.results.least_accurate +
                             " has a relative error of " +
                             to_text(report.results.relative_error, 2) +
                             ". The results hold within their stated errors.";
        }
      return digest;
    }

    std::string
    describe_start(const OrbitStart &start, const bool in_sweep)
    {
      std::string plan = describe_plan(start.problem, start.n_workers, false);
      // The orbits of a sweep share the threads, and so have no time of their own.
      if (in_sweep)
        plan.resize(plan.find('\n') + 1);
      plan.insert(in_sweep ? plan.size() : 0,
                  describe_move(*dynamic_cast<const CheckpointFolder &>(start.store).directory));
      if (start.n_stored > 0)
        plan += "The checkpoint holds " + std::to_string(start.n_stored) + " of " +
                std::to_string(start.n_needed) + " mode solutions.\n";
      return plan;
    }

    std::string
    orbit_name(const Settings &settings, const int index)
    {
      return settings.for_orbit(index).directory.filename().string();
    }

    /// Says why an orbit of a sweep is left out, and returns the status for it.
    int
    skip_orbit(const Settings &settings, const int index, const Failure &failure)
    {
      if (failure.kind == Failure::interrupted || settings.orbits.size() == 1)
        failure.raise();
      complain("Skipped the orbit " + orbit_name(settings, index) + ": " + failure.message);
      return failure.kind == Failure::bad_input ? bad_input : run_failed;
    }

    OrbitProblem
    problem_in_folder(const Settings &settings, const int index)
    {
      throw_if_interrupted();
      return {settings, index, grid_map_of_folder(settings.for_orbit(index))};
    }

    int
    dry_run(const Settings &settings)
    {
      const int n_workers = count_workers(settings, true);
      int       status    = success;
      if (this_rank() != 0)
        return status;
      for (int index = 0; index < int(settings.orbits.size()); ++index)
        {
          std::string text;
          if (const auto failure = attempt(
                [&] { text = describe_plan(problem_in_folder(settings, index), n_workers, true); }))
            status = graver_status(status, skip_orbit(settings, index, *failure));
          print(text);
        }
      print("The times include a machine factor of " + to_text(machine_slowness(), 2) + ".\n");
      return status;
    }

    /// All ranks draw the picture of a lone orbit together, when rank 0 has come to it.
    void
    write_with_shared_picture(const Settings &settings, const Solution &solution)
    {
      enum : int
      {
        draw_tag,
        no_picture_tag
      };
      Mailbox    mailbox(true);
      const auto failure = attempt([&] {
        if (mailbox.rank == 0 && solution.problem)
          write_results(solution,
                        [&](const OrbitProblem &problem, std::vector<ModeSolution> profiles) {
                          mailbox.tell_others({draw_tag, int(grid_map_of_folder(problem.settings)),
                                               to_bytes(profiles)});
                          mailbox.flush();
                          write_orbit_picture(problem, std::move(profiles), true);
                        });
        std::optional<Message> message;
        while (mailbox.rank != 0 && !message)
          message = mailbox.receive();
        if (message && message->tag == draw_tag)
          write_orbit_picture(OrbitProblem(settings, 0, GridMap(message->number)),
                              from_bytes(message->bytes).value(), true);
      });
      if (mailbox.rank == 0)
        mailbox.tell_others({no_picture_tag});
      mailbox.close();
      if (failure)
        failure->raise();
    }

    int
    run_one_orbit(const Settings &settings, SolveHooks &hooks, Console &console)
    {
      const bool shares_picture = settings.picture && rank_count() > 1;
      hooks.started             = [&](int, const std::string &text) { console.write(text); };
      if (!shares_picture)
        hooks.digest = [](const Solution &solution) {
          write_results(solution);
          return std::string();
        };

      Solution solution;
      try
        {
          solution = solve(settings, hooks);
        }
      catch (const LostRanks &)
        {
          throw;
        }
      catch (...)
        {
          if (shares_picture)
            write_with_shared_picture(settings, {});
          throw;
        }
      if (shares_picture)
        write_with_shared_picture(settings, solution);
      if (this_rank() != 0)
        return success;

      const Digest digest = digest_of(solution);
      console.write(digest.text);
      if (!digest.complaint.empty())
        complain(digest.complaint);
      return digest.status;
    }

    /// A mistake that concerns all orbits, or their folders, is refused once and before any work.
    void
    check_sweep(const CommandLine &command, const Settings &settings)
    {
      const int              n_orbits = int(settings.orbits.size());
      std::optional<Failure> first;
      for (int index = 0; index < n_orbits; ++index)
        {
          const auto failure = attempt([&] { problem_in_folder(settings, index); });
          if (!failure)
            break;
          if (index == 0)
            first = failure;
          if (index == n_orbits - 1)
            first.value().raise();
        }
      for (int index = 0; index < n_orbits && !command.replace; ++index)
        OutputDirectory::check(settings.for_orbit(index));
    }

    int
    run_sweep(const CommandLine &command,
              const Settings    &settings,
              SolveHooks        &hooks,
              Console           &console)
    {
      std::optional<OutputDirectory> folder;
      on_rank_0([&] {
        check_sweep(command, settings);
        console.write(describe_move(folder.emplace(settings, command.replace)));
      });

      const std::size_t        n_orbits = settings.orbits.size();
      std::vector<std::string> announcements(n_orbits), tables(n_orbits);
      std::size_t              n_ended = 0, n_skipped = 0;
      int                      status = success;
      hooks.started                   = [&](const int index, const std::string &text) {
        announcements[index] = text;
      };
      hooks.digest = [](const Solution &solution) {
        write_results(solution);
        return digest_of(solution).transfer(ByteWriter()).bytes;
      };
      hooks.finished = [&](const int index, const std::string &bytes) {
        Digest digest;
        digest.transfer(ByteReader{bytes});
        tables[index] = digest.table;
        status        = graver_status(status, digest.status);
        console.write("\n[" + std::to_string(++n_ended) + "/" + std::to_string(n_orbits) + "] " +
                      announcements[index] + digest.text);
        if (!digest.complaint.empty())
          complain(orbit_name(settings, index) + ": " + digest.complaint);
      };
      hooks.failed = [&](const int index, const Failure &failure) {
        ++n_ended;
        ++n_skipped;
        console.write("");
        status = graver_status(status, skip_orbit(settings, index, failure));
      };
      solve_sweep(settings, hooks);
      if (!folder || n_skipped == n_orbits)
        return status;

      write_sweep_table(*folder, settings, tables);
      console.write("\nThe table of " +
                    (n_skipped == 0 ? "all"
                                    : std::to_string(n_orbits - n_skipped) + " of the " +
                                        std::to_string(n_orbits)) +
                    " orbits is " + (folder->path / "sweep.tsv").string() + ".\n");
      return status;
    }
  } // namespace

  int
  run_orbits(const CommandLine &command, const Settings &settings)
  {
    if (command.dry_run)
      return dry_run(settings);

    const bool is_sweep = settings.orbits.size() > 1;
    Console    console;
    SolveHooks hooks;
    use_checkpoints(hooks, command.replace);
    hooks.all_ranks = true;
    hooks.progress  = [&](const ProgressReport &report) { console.show(report); };
    hooks.announce  = [&](const OrbitStart &start) { return describe_start(start, is_sweep); };
    return is_sweep ? run_sweep(command, settings, hooks, console)
                    : run_one_orbit(settings, hooks, console);
  }
} // namespace gsf
