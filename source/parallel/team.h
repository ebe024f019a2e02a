#pragma once

#include <gsf/parallel/ranks.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

namespace gsf
{
  /**
   * Threads and ranks that do the same tasks round after round, and wait for each other in
   * between. A round may be as short as a tenth of a millisecond. Each task stays on one rank, and
   * on one thread unless another is idle.
   */
  class Team
  {
  public:
    /// Takes the number of the task, and the place for its results.
    using Body = std::function<void(std::size_t, std::span<double>)>;

    /// There is one task for each of the @p costs.
    Team(const Ranks &ranks, int n_threads, const std::vector<double> &costs);
    Team(const Team &) = delete;
    ~Team();

    int
    rank_of(const std::size_t task) const
    {
      return owners[task];
    }

    /// All ranks call it, and each gets the @p width results of every task in turn. Whoever adds
    /// them up then does so in one order, however the tasks were shared. If a task throws, all
    /// ranks do.
    std::span<const double>
    run(std::size_t width, const Body &body);

    const Ranks ranks;

  private:
    /// Do the tasks of round @p number that no other thread has taken.
    void
    take_tasks(unsigned int thread, unsigned int number);

    std::vector<int> owners;

    /// For each thread, this rank's tasks in the order in which it tries them.
    std::vector<std::vector<std::size_t>> orders;

    /// The last round in which a task was taken.
    struct alignas(64) Claim
    {
      std::atomic<unsigned int> round{0};
    };
    std::vector<Claim> claims;

    std::atomic<unsigned int> round{0}, n_open{0};
    std::atomic<bool>         is_dismissed{false};

    const Body         *body  = nullptr;
    std::size_t         width = 0;
    std::vector<double> results;
    std::mutex          mutex;
    std::exception_ptr  error;

    std::vector<std::jthread> threads;
  };
} // namespace gsf
