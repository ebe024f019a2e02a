#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <optional>
#include <thread>
#include <vector>

namespace gsf
{
  /// Runs jobs in the order given, and queues their outcomes for one collecting thread.
  /// A TBB arena would count that mostly sleeping thread as one of its workers.
  template <typename Outcome>
  class ThreadPool
  {
  public:
    explicit ThreadPool(const int n_threads)
    {
      for (int k = 0; k < n_threads; ++k)
        threads.emplace_back([this](const std::stop_token &stop) { work(stop); });
    }

    /// The job must not throw.
    void
    submit(std::function<Outcome()> job)
    {
      const std::scoped_lock lock(mutex);
      jobs.push_back(std::move(job));
      job_is_ready.notify_one();
    }

    std::optional<Outcome>
    collect(const std::chrono::microseconds patience)
    {
      std::unique_lock lock(mutex);
      if (!outcome_is_ready.wait_for(lock, patience, [&] { return !outcomes.empty(); }))
        return std::nullopt;
      Outcome outcome = std::move(outcomes.front());
      outcomes.pop_front();
      return outcome;
    }

  private:
    void
    work(const std::stop_token &stop)
    {
      std::unique_lock lock(mutex);
      while (job_is_ready.wait(lock, stop, [&] { return !jobs.empty(); }))
        {
          const auto job = std::move(jobs.front());
          jobs.pop_front();
          lock.unlock();
          Outcome outcome = job();
          lock.lock();
          outcomes.push_back(std::move(outcome));
          outcome_is_ready.notify_one();
        }
    }

    std::mutex                           mutex;
    std::condition_variable_any          job_is_ready;
    std::condition_variable              outcome_is_ready;
    std::deque<std::function<Outcome()>> jobs;
    std::deque<Outcome>                  outcomes;
    std::vector<std::jthread>            threads;
  };
} // namespace gsf
