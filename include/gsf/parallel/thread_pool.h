#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

namespace gsf
{
  /// Runs jobs in the order given; the destructor waits for all of them. A TBB arena would count
  /// the mostly sleeping thread that submits them as one of its workers.
  class JobQueue
  {
  public:
    explicit JobQueue(const int n_threads)
    {
      for (int k = 0; k < n_threads; ++k)
        threads.emplace_back([this](const std::stop_token &stop) { work(stop); });
    }

    /// The job must not throw.
    void
    submit(std::function<void()> job)
    {
      const std::scoped_lock lock(mutex);
      jobs.push_back(std::move(job));
      job_is_ready.notify_one();
    }

  private:
    void
    work(const std::stop_token &stop)
    {
      std::unique_lock lock(mutex);
      while (job_is_ready.wait(lock, stop, [&] { return !jobs.empty(); }))
        {
          auto job = std::move(jobs.front());
          jobs.pop_front();
          lock.unlock();
          job();
          job = nullptr;
          lock.lock();
        }
    }

    std::mutex                        mutex;
    std::condition_variable_any       job_is_ready;
    std::deque<std::function<void()>> jobs;
    std::vector<std::jthread>         threads;
  };

  /// Carries items from any thread to one that waits for them.
  template <typename Item>
  class Channel
  {
  public:
    void
    push(Item item)
    {
      const std::scoped_lock lock(mutex);
      items.push_back(std::move(item));
      item_is_ready.notify_one();
    }

    std::optional<Item>
    pop(const std::chrono::microseconds patience)
    {
      std::unique_lock lock(mutex);
      if (items.empty() && (patience.count() == 0 || !item_is_ready.wait_for(lock, patience, [&] {
            return !items.empty();
          })))
        return std::nullopt;
      Item item = std::move(items.front());
      items.pop_front();
      return item;
    }

  private:
    std::mutex              mutex;
    std::condition_variable item_is_ready;
    std::deque<Item>        items;
  };

} // namespace gsf
