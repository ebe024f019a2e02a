#include "parallel/task_farm.h"
#include "parallel/attempt.h"

#include <oneapi/tbb/info.h>

#include <algorithm>
#include <numeric>

namespace gsf
{
  namespace
  {
    constexpr std::chrono::milliseconds report_interval(250);

    /// A rank has to set up each orbit that it meets. So it stays with its last one, unless
    /// another has a job this many times as costly.
    constexpr double loyalty = 4;
  } // namespace

  int
  thread_count(const Ranks &ranks, const std::optional<int> asked_for)
  {
    // TBB knows the cores that this rank is bound to.
    return asked_for.value_or(
      std::clamp(int(std::thread::hardware_concurrency()) / ranks.ranks_on_node(), 1,
                 tbb::info::default_concurrency()));
  }

  TaskFarm::TaskFarm(Mailbox &mailbox, const int n_threads, Work work)
    : n_threads(n_threads)
    , threads_by_rank(mailbox.gather(n_threads))
    , n_workers(std::reduce(threads_by_rank.begin(), threads_by_rank.end()))
    , mailbox(mailbox)
    , work(std::move(work))
    , jobs_by_rank(mailbox.n_ranks)
    , last_group_by_rank(mailbox.n_ranks, -1)
    , threads(n_threads)
  {
  }

  TaskFarm::~TaskFarm()
  {
    for (const auto &entry : monitors)
      if (const auto monitor = entry.second.lock())
        monitor->cancelled = true;
  }

  void
  TaskFarm::submit(const int group, const int batch, const std::vector<FarmJob> &jobs)
  {
    ByteWriter writer;
    writer(batch);
    for (const FarmJob &job : writer.sized(jobs))
      writer(job.cost, job.bytes);
    mailbox.send(0, {submit_tag, group, std::move(writer.bytes)});
  }

  void
  TaskFarm::cancel(const int group)
  {
    mailbox.send(0, {cancel_group_tag, group});
  }

  void
  TaskFarm::enqueue(const Message &message)
  {
    ByteReader reader{message.bytes};
    Group     &group = waiting[message.number];
    group.owner      = message.sender;
    reader(group.batch);
    for (int count = reader.next<int>(); count > 0; --count, ++n_waiting)
      {
        FarmJob &job = group.jobs.emplace_back();
        reader(job.cost, job.bytes);
        totals.submitted += job.cost;
      }
    std::ranges::stable_sort(group.jobs, {}, &FarmJob::cost);
    if (group.jobs.empty())
      waiting.erase(message.number);

    // One job at a time to each rank, so that the costliest are spread.
    for (bool any_taken = true; any_taken;)
      {
        any_taken = false;
        for (int rank = 0; rank < mailbox.n_ranks; ++rank)
          any_taken = dispatch(rank, 0) || any_taken;
      }
  }

  void
  TaskFarm::drop(const int group)
  {
    any_failed = true;
    if (const auto node = waiting.extract(group))
      for (const FarmJob &job : node.mapped().jobs)
        {
          --n_waiting;
          totals.submitted -= job.cost;
          mailbox.send(node.mapped().owner,
                       {failure_tag, group, encode({Failure::interrupted, ""})});
        }
    for (auto &[id, assignment] : assignments)
      if (assignment.group == group)
        {
          const double spent = assignment.cost * assignment.fraction_done;
          totals.submitted -= std::exchange(assignment.cost, spent) - spent;
          mailbox.send(assignment.rank, {cancel_job_tag, id});
        }
  }

  bool
  TaskFarm::dispatch(const int rank, const int n_spare)
  {
    if (waiting.empty() || jobs_by_rank[rank] >= threads_by_rank[rank] + n_spare)
      return false;
    const auto chosen     = std::ranges::min_element(waiting, {}, [&](const auto &entry) {
      return std::pair(entry.second.batch,
                           -entry.second.jobs.back().cost *
                             (entry.first == last_group_by_rank[rank] ? loyalty : 1));
    });
    auto &[number, group] = *chosen;
    const FarmJob &job    = group.jobs.back();
    count_busy_time();
    assignments[n_dispatched] = {number, rank, job.cost};
    mailbox.send(rank,
                 {job_tag, n_dispatched++, ByteWriter()(number, group.owner, job.bytes).bytes});
    last_group_by_rank[rank] = number;
    ++jobs_by_rank[rank];
    --n_waiting;
    group.jobs.pop_back();
    if (group.jobs.empty())
      waiting.erase(chosen);
    return true;
  }

  void
  TaskFarm::count_busy_time()
  {
    const auto                          now     = Clock::now();
    const std::chrono::duration<double> elapsed = now - std::exchange(last_count, now);
    totals.busy_seconds += elapsed.count() * std::min(int(assignments.size()), n_workers);
  }

  void
  TaskFarm::start(const Message &message)
  {
    const auto monitor       = std::make_shared<WorkMonitor>();
    monitors[message.number] = monitor;
    ByteReader reader{message.bytes};
    const int  group = reader.next<int>(), owner = reader.next<int>();
    threads.submit(
      [this, monitor, group, owner, id = message.number, job = reader.next<std::string>()] {
        const MonitorScope scope(monitor.get());
        Message            reply{result_tag, group};
        if (const auto failure = attempt([&] {
              throw_if_interrupted();
              reply.bytes = work(job);
            }))
          reply = {failure_tag, group, encode(*failure)};
        mailbox.send(0, {idle_tag, id, reply.tag == failure_tag ? "failed" : ""});
        mailbox.send(owner, std::move(reply));
      });
  }

  void
  TaskFarm::report_fractions()
  {
    if (Clock::now() < last_report + report_interval)
      return;
    last_report = Clock::now();
    count_busy_time();
    std::erase_if(monitors, [](const auto &entry) { return entry.second.expired(); });
    ByteWriter writer;
    for (const auto &entry : monitors)
      if (const auto monitor = entry.second.lock())
        writer(entry.first, monitor->fraction_done.load());
    if (!writer.bytes.empty())
      mailbox.send(0, {progress_tag, 0, std::move(writer.bytes)});
  }

  std::optional<Message>
  TaskFarm::next_message()
  {
    report_fractions();
    std::optional<Message> message = mailbox.receive();
    if (!message)
      return message;
    switch (message->tag)
      {
        case submit_tag:
          enqueue(*message);
          break;
        case cancel_group_tag:
          drop(message->number);
          break;
        case job_tag:
          start(*message);
          break;
        case cancel_job_tag:
          if (const auto monitor = monitors[message->number].lock())
            monitor->cancelled = true;
          break;
        case progress_tag:
          for (ByteReader reader{message->bytes}; !reader.bytes.empty();)
            {
              const auto   found    = assignments.find(reader.next<int>());
              const double fraction = std::min(reader.next(), 0.99);
              if (found != assignments.end() && fraction > found->second.fraction_done)
                found->second.fraction_done = fraction;
            }
          break;
        case idle_tag:
          count_busy_time();
          totals.done += assignments.extract(message->number).mapped().cost;
          any_failed = any_failed || !message->bytes.empty();
          --jobs_by_rank[message->sender];
          // While much is left, a spare job hides the delay of the messages.
          while (dispatch(message->sender, n_waiting > 4 * n_workers ? 1 : 0))
            ;
          break;
        default:
          return message;
      }
    return std::nullopt;
  }

  FarmLoad
  TaskFarm::load() const
  {
    FarmLoad load = totals;
    for (const auto &[id, assignment] : assignments)
      {
        load.done += assignment.cost * assignment.fraction_done;
        load.longest_left =
          std::max(load.longest_left, assignment.cost * (1 - assignment.fraction_done));
      }
    return load;
  }

  bool
  TaskFarm::runs_short() const
  {
    return n_waiting < n_workers;
  }

  bool
  TaskFarm::has_succeeded() const
  {
    return waiting.empty() && assignments.empty() && !any_failed;
  }
} // namespace gsf
