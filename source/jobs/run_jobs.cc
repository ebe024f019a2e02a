#include "parallel/attempt.h"
#include "parallel/machine.h"

#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/jobs/job.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Tells the caller how each orbit has ended, and keeps the score.
    struct Tally
    {
      /// Throws if the orbit has no result and the run cannot go on without it.
      void
      add(const int index, const JobResult &result)
      {
        const bool  is_sweep = settings.orbits.size() > 1, has_run = !result.summary.empty();
        const auto &failure = result.failure;
        if (failure && (failure->kind == Failure::interrupted || !(has_run || is_sweep)))
          failure->raise();

        const auto        folder = settings.for_orbit(index).directory;
        const std::string name   = is_sweep ? folder.filename().string() + ": " : "";
        const std::string count =
          " [" + std::to_string(++n_ended) + "/" + std::to_string(settings.orbits.size()) + "]\n";
        context.say(result.text);
        if (has_run && context.writes_files)
          context.say("Written to " + folder.string() + "." + (is_sweep ? count : "") + "\n");
        for (const std::string &warning : result.warnings)
          context.warn(name + warning);
        if (failure)
          context.complain((has_run ? "" : "Skipped the orbit ") + name + failure->message);

        if (failure && status != run_failed)
          status = failure->kind == Failure::bad_input ? bad_input : run_failed;
        if (!result.meets_tolerance && status == success)
          status = tolerance_missed;
        if (!result.table.empty())
          tables[index] = result.table;
        context.finished(index, result);
      }

      const Settings            &settings;
      const JobContext          &context;
      std::map<int, std::string> tables{};
      int                        n_ended = 0;
      ExitStatus                 status  = success;
    };

    /// The price of one orbit as a result's text, or why it is impossible.
    JobResult
    price_of(const Settings &single, const int n_workers)
    {
      JobResult result;
      throw_if_interrupted();
      result.failure = attempt([&] { result.text = job_for(single).price(single, n_workers); });
      return result;
    }

    /// A mistake that concerns all orbits, or their folders, is refused once and before any work.
    void
    check_sweep(const Settings &settings, const JobContext &context)
    {
      const std::size_t n_orbits     = settings.orbits.size();
      std::size_t       n_impossible = 0;
      while (n_impossible < n_orbits && price_of(settings.for_orbit(n_impossible), 1).failure)
        ++n_impossible;
      if (n_impossible == n_orbits)
        price_of(settings.for_orbit(0), 1).failure.value().raise();
      for (std::size_t index = 0; index < n_orbits && context.writes_files && !context.replace;
           ++index)
        OutputDirectory::check(settings.for_orbit(index));
    }

    void
    warn_of_unread_keys(const Settings &settings, const JobContext &context)
    {
      std::ranges::for_each(unread_keys(settings), context.warn);
    }

    void
    write_table(const OutputDirectory &folder, const Tally &tally)
    {
      std::vector<std::string> tables;
      for (const auto &entry : tally.tables)
        tables.push_back(entry.second);
      write_sweep_table(folder, tally.settings, tables);
      tally.context.say("The table of " + std::to_string(tables.size()) + " of the " +
                        std::to_string(tally.n_ended) + " orbits is " +
                        (folder.path / "sweep.tsv").string() + ".\n");
    }
  } // namespace

  ExitStatus
  run_jobs(const Settings &settings, const JobContext &callers)
  {
    const Ranks     &ranks   = callers.ranks;
    const JobContext context = ranks.rank == 0 ? callers
                                               : JobContext{.ranks        = ranks,
                                                            .writes_files = callers.writes_files,
                                                            .replace      = callers.replace,
                                                            .dense_output = callers.dense_output};
    ranks.together([&] { load_plugins(settings); });
    std::unique_ptr<const OutputDirectory> folder;
    ranks.on_first([&] {
      if (settings.orbits.size() > 1)
        {
          check_sweep(settings, context);
          folder = context.claim_folder(settings);
        }
      warn_of_unread_keys(settings, context);
    });

    // By name, so that all ranks take the jobs in the same order.
    std::map<std::string, std::vector<std::size_t>> orbits_by_job;
    for (std::size_t index = 0; index < settings.orbits.size(); ++index)
      orbits_by_job[job_for(settings.for_orbit(index)).name].push_back(index);
    Tally tally{settings, context};
    for (const auto &entry : orbits_by_job)
      ranks.together([&] {
        const std::vector<std::size_t> &orbits = entry.second;
        job_for(settings.for_orbit(orbits[0]))
          .run_sweep(
            settings.for_orbits(orbits), context, [&](const int k, const JobResult &result) {
              if (result.summary.empty() && !result.failure)
                throw std::logic_error("The job '" + entry.first + "' has given no result.");
              tally.add(int(orbits[k]), result);
            });
      });
    if (ranks.rank == 0 && tally.n_ended != int(settings.orbits.size()))
      throw std::logic_error("A job has not reported each of its orbits once.");
    if (folder && !tally.tables.empty())
      write_table(*folder, tally);
    return tally.status;
  }

  ExitStatus
  price_jobs(const Settings &settings, const JobContext &context)
  {
    context.ranks.together([&] { load_plugins(settings); });
    const int n_workers = count_workers(settings, context.ranks.n_ranks > 1);
    Tally     tally{settings, context};
    context.ranks.on_first([&] {
      for (int index = 0; index < int(settings.orbits.size()); ++index)
        tally.add(index, price_of(settings.for_orbit(index), n_workers));
      warn_of_unread_keys(settings, context);
      context.say("The times include a machine factor of " + to_text(machine_slowness(), 2) +
                  ".\n");
    });
    return tally.status;
  }
} // namespace gsf
