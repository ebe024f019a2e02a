#include "jobs/self_consistent/refinement.h"

#include <gsf/base/text.h>
#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/version.h>

#include "jobs/self_consistent/run.h"
#include "parallel/attempt.h"
#include "parallel/task_farm.h"

#include <chrono>

namespace gsf::self_consistent
{
  namespace
  {
    using Clock = std::chrono::steady_clock;

    constexpr auto checkpoint_interval = std::chrono::seconds(5);

    /// All that a run's numbers depend on. A checkpoint starts with it.
    std::string
    identity(const Plan &plan, const Settings &settings)
    {
      const WorldlinePoint &point = plan.start.first_point;
      ByteWriter            writer;
      writer(format_version, std::string(version()), modes_per_pack,
             fingerprint(settings, Key::solutions), plan.level, plan.l_max, plan.problem.mass_ratio,
             plan.problem.duration.value_or(-1), plan.problem.is_distant_duration, plan.start.begin,
             point.r, point.ur, point.angular_momentum);
      return std::move(writer.bytes);
    }

    Record
    run_level(const Plan            &plan,
              const Settings        &settings,
              const JobContext      &context,
              const OutputDirectory *folder)
    {
      const Ranks          &ranks = context.ranks;
      std::filesystem::path stem;
      std::string           saved;
      const std::string     head = identity(plan, settings);
      ranks.on_first([&] {
        if (folder == nullptr)
          return;
        create_directories(folder->path / "checkpoint");
        stem = folder->path / "checkpoint" / ("run" + std::to_string(plan.level));
        const std::string bytes = read_file(stem.string() + ".bin").value_or("");
        if (const auto body = bytes.size() < sizeof(double) ? "" : unsealed(bytes);
            body.starts_with(head))
          saved = body.substr(head.size());
      });

      Run               run(plan, ranks, thread_count(ranks, settings.n_threads), stem);
      const std::string stage = "Evolving l <= " + std::to_string(plan.l_max);
      if (run.load(saved))
        context.say("The checkpoint holds the run with l <= " + std::to_string(plan.l_max) +
                    (run.has_ended()
                       ? ".\n"
                       : " for " + to_text(run.time() - plan.start.begin, 4) + " M.\n"));

      for (auto last_saved = Clock::now(); !run.has_ended();)
        {
          run.advance();
          // The ranks have to agree on what comes next.
          enum
          {
            go_on,
            save,
            stop
          };
          const bool is_stopped = attempt(throw_if_interrupted).has_value() || context.cancelled();
          const int  next       = std::ranges::max(ranks.gather(
                   is_stopped                                                           ? stop
                   : run.has_ended() || Clock::now() - last_saved > checkpoint_interval ? save
                                                                                        : go_on));
          if (next != go_on && context.writes_files)
            {
              const std::string bytes = run.save();
              ranks.on_first([&] {
                folder->confirm();
                write_file(stem.string() + ".bin", sealed(head + bytes));
              });
              last_saved = Clock::now();
            }
          if (next == stop)
            throw Interrupted();
          const double share =
            (run.time() - plan.start.begin) / (plan.expected_end() - plan.start.begin);
          ranks.on_first([&] {
            context.progress({stage, run.has_ended() ? 1 : std::min(share, 0.99), -1});
          });
        }
      return run.record;
    }
  } // namespace

  std::optional<Result>
  refine(const Problem         &problem,
         const double           tolerance,
         const double           first_phi,
         const Settings        &settings,
         const JobContext      &context,
         const OutputDirectory *folder)
  {
    const auto [first, last] = level_range(problem, tolerance);
    std::optional<Result> result;
    for (int level = first - 1; level <= last; ++level)
      {
        const Plan   plan(problem, level, level < first);
        const Record record = run_level(plan, settings, context, folder);
        context.ranks.on_first([&] {
          const auto coarser = std::exchange(result, Result(problem, record, first_phi));
          if (coarser)
            result->compare(*coarser);
        });
        if (level >= first &&
            context.ranks.gather(result && result->relative_error <= tolerance)[0] != 0)
          break;
      }
    return result;
  }
} // namespace gsf::self_consistent
