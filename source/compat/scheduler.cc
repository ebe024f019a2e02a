#include "engine/refinement.h"
#include "parallel/attempt.h"
#include "parallel/task_farm.h"
#include "solvers/mode_transfer.h"

#include <gsf/compat/scheduler.h>
#include <gsf/driver/progress.h>
#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/checkpoint/run_folder.h>

namespace gsf
{
  namespace
  {
    enum SchedulerTag : int
    {
      share_tag = TaskFarm::first_free_tag,
      finish_tag
    };

    /// A job is a task, and its reply the same task and the solutions.
    Task
    read_task(ByteReader &reader)
    {
      Task task;
      transfer_task(reader, task);
      return task;
    }
  } // namespace

  class Scheduler::Implementation
  {
  public:
    Implementation(const std::optional<int> n_threads, Solver solver, Collective collective)
      : collective(std::move(collective))
      , mailbox(true)
      , farm(mailbox,
             thread_count(mailbox, n_threads),
             [solver = std::move(solver)](const std::string &job) {
               ByteReader reader{job};
               return job + to_bytes(solver(read_task(reader)));
             })
    {
    }

    const Collective collective;
    Mailbox          mailbox;
    TaskFarm         farm;
  };

  Scheduler::Scheduler(const std::optional<int> n_threads, Solver solver, Collective collective)
    : implementation(
        std::make_unique<Implementation>(n_threads, std::move(solver), std::move(collective)))
  {
  }

  Scheduler::~Scheduler() = default;

  int
  Scheduler::n_threads() const
  {
    return implementation->farm.n_threads;
  }

  int
  Scheduler::n_workers() const
  {
    return implementation->farm.n_workers;
  }

  void
  Scheduler::run(std::vector<Task> tasks, // NOLINT(performance-unnecessary-value-param)
                 const Receiver   &receiver,
                 const std::function<void(double)> &tick)
  {
    TaskFarm            &farm = implementation->farm;
    std::vector<FarmJob> jobs;
    double               total = 1e-9;
    for (const Task &task : tasks)
      {
        ByteWriter writer;
        transfer_task(writer, task);
        total += jobs.emplace_back(FarmJob{task.cost, writer.bytes}).cost;
      }
    const double before = farm.load().submitted;
    farm.submit(0, 0, jobs);

    std::optional<Failure> failure;
    for (std::size_t n_answered = 0; n_answered < tasks.size();)
      {
        const std::optional<Message> reply = farm.next_message();
        n_answered += reply ? 1 : 0;
        const auto outcome = attempt([&] {
          if (reply && reply->tag == TaskFarm::failure_tag)
            decode_failure(reply->bytes).raise();
          if (reply)
            {
              ByteReader reader{reply->bytes};
              const Task task = read_task(reader);
              receiver(task, from_bytes(std::string(reader.bytes)).value());
            }
          throw_if_interrupted();
          if (!failure)
            tick(std::clamp((farm.load().done - before) / total, 0., 0.999));
        });
        if (outcome && !failure)
          {
            failure = outcome;
            farm.cancel(0);
          }
      }
    if (failure)
      failure->raise();
    tick(1);
  }

  void
  Scheduler::share(const int orbit, const std::vector<ModeSolution> &solutions)
  {
    implementation->mailbox.tell_others({share_tag, orbit, to_bytes(solutions)});
    implementation->mailbox.flush();
    implementation->collective(orbit, solutions);
  }

  void
  Scheduler::finish()
  {
    implementation->mailbox.tell_others({finish_tag});
    implementation->mailbox.close();
  }

  void
  Scheduler::serve()
  {
    // What the collective throws must not keep this rank from the messages that follow.
    std::optional<Failure> failure;
    while (true)
      if (const std::optional<Message> message = implementation->farm.next_message())
        {
          if (message->tag == finish_tag)
            break;
          if (auto outcome = attempt([&] {
                implementation->collective(message->number, from_bytes(message->bytes).value());
              }))
            failure = std::move(outcome);
        }
    implementation->mailbox.close();
    if (failure)
      failure->raise();
  }

  Results
  run_orbit(const OrbitProblem &problem, Scheduler &scheduler)
  {
    Refinement refinement({std::shared_ptr<void>(), &problem},
                          std::make_shared<CheckpointFolder>(problem), scheduler.n_threads());
    for (auto tasks = refinement.next_tasks(); !tasks.empty(); tasks = refinement.next_tasks())
      {
        Progress progress(refinement.stage(), expected_seconds(tasks, scheduler.n_workers()));
        scheduler.run(
          tasks,
          [&](const Task &task, const std::vector<ModeSolution> &solutions) {
            for (const ModeSolution &solution : solutions)
              refinement.add(task.level, solution,
                             refinement.assessor->measure(solution, task.level));
          },
          [&](const double fraction) { progress.update(fraction); });
      }
    const Solution solution = refinement.conclude();
    write_results(solution, [&](const OrbitProblem &, const std::vector<ModeSolution> &profiles) {
      scheduler.share(problem.index, profiles);
    });
    if (!solution.failed_check.empty())
      throw std::runtime_error(solution.failed_check);
    return solution.results;
  }
} // namespace gsf
