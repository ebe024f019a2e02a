#pragma once

#include "parallel/mailbox.h"

#include <gsf/base/exceptions.h>

#include <map>

namespace gsf
{
  /// Work for any thread of any rank, with its modelled CPU seconds.
  struct FarmJob
  {
    double      cost = 0;
    std::string bytes;
  };

  /// The jobs so far, in modelled CPU seconds.
  struct FarmLoad
  {
    double submitted = 0, done = 0, longest_left = 0;

    /// The seconds for which threads have been at work.
    double busy_seconds = 0;
  };

  /**
   * Shares jobs among the threads of all ranks, the costliest first and each to whoever is free.
   * Any rank may submit a group of jobs, and gets exactly one reply to each, straight from the
   * rank that ran it. Rank 0 only hands them out, and computes like the others.
   */
  class TaskFarm
  {
  public:
    /// The number of a reply is its group.
    enum Tag : int
    {
      result_tag,
      failure_tag,
      submit_tag,
      cancel_group_tag,
      job_tag,
      cancel_job_tag,
      progress_tag,
      idle_tag,
      first_free_tag
    };

    using Work = std::function<std::string(const std::string &)>;

    /// All ranks construct it together.
    TaskFarm(Mailbox &mailbox, int n_threads, Work work);
    ~TaskFarm();

    /// The jobs of a lower @p batch go first.
    void
    submit(int group, int batch, const std::vector<FarmJob> &jobs);

    /// Its unfinished jobs are answered with an interruption.
    void
    cancel(int group);

    /// Every rank keeps calling this. It returns replies, and messages with free tags.
    std::optional<Message>
    next_message();

    /// For rank 0.
    FarmLoad
    load() const;

    /// For rank 0: whether the jobs that wait are fewer than the workers.
    bool
    runs_short() const;

    /// For rank 0: whether no job is left, and none has failed or been cancelled.
    bool
    has_succeeded() const;

    const int              n_threads;
    const std::vector<int> threads_by_rank;
    const int              n_workers;

  private:
    using Clock = std::chrono::steady_clock;

    struct Group
    {
      int owner = 0, batch = 0;

      /// The costliest is last.
      std::vector<FarmJob> jobs;
    };

    struct Assignment
    {
      int    group = 0, rank = 0;
      double cost = 0, fraction_done = 0;
    };

    void
    enqueue(const Message &message);
    void
    drop(int group);
    bool
    dispatch(int rank, int n_spare);
    void
    count_busy_time();
    void
    start(const Message &message);
    void
    report_fractions();

    Mailbox   &mailbox;
    const Work work;

    // Rank 0's books.
    std::map<int, Group>      waiting;
    std::map<int, Assignment> assignments;
    std::vector<int>          jobs_by_rank, last_group_by_rank;
    int                       n_waiting = 0, n_dispatched = 0;
    bool                      any_failed = false;
    FarmLoad                  totals;
    Clock::time_point         last_count = Clock::now();

    // Every rank's own jobs.
    std::map<int, std::weak_ptr<WorkMonitor>> monitors;
    Clock::time_point                         last_report = Clock::now();
    JobQueue                                  threads;
  };

  /// The threads of this rank, if none are asked for its share of the node. All ranks call it.
  int
  thread_count(const Ranks &ranks, std::optional<int> asked_for);
} // namespace gsf
