#pragma once

#include <gsf/parallel/thread_pool.h>

namespace gsf
{
  /// A JobQueue that queues the jobs' outcomes for one collecting thread.
  template <typename Outcome>
  class ThreadPool
  {
  public:
    explicit ThreadPool(const int n_threads)
      : queue(n_threads)
    {
    }

    /// The job must not throw.
    void
    submit(std::function<Outcome()> job)
    {
      queue.submit([this, job = std::move(job)] { outcomes.push(job()); });
    }

    std::optional<Outcome>
    collect(const std::chrono::microseconds patience)
    {
      return outcomes.pop(patience);
    }

  private:
    Channel<Outcome> outcomes;
    JobQueue         queue;
  };
} // namespace gsf
