#include "parallel/team.h"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <numeric>
#include <utility>

namespace gsf
{
  namespace
  {
    /// Deal out the @p tasks, from the dearest, each to the hand that holds the least.
    std::vector<std::vector<std::size_t>>
    deal(std::vector<std::size_t>   tasks,
         const std::vector<double> &costs,
         const std::size_t          n_hands)
    {
      std::ranges::stable_sort(tasks, std::greater(),
                               [&](const std::size_t k) { return costs[k]; });
      std::vector<std::vector<std::size_t>> hands(n_hands);
      std::vector<double>                   loads(n_hands);
      for (const std::size_t task : tasks)
        {
          const auto least = std::ranges::min_element(loads);
          *least += costs[task];
          hands[least - loads.begin()].push_back(task);
        }
      return hands;
    }

    /// Waking a thread takes as long as a short round, so it stays awake for a while.
    unsigned int
    wait_for_change(const std::atomic<unsigned int> &value, const unsigned int old)
    {
      const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
      while (value == old && std::chrono::steady_clock::now() < until)
        continue;
      value.wait(old);
      return value;
    }
  } // namespace

  Team::Team(const Ranks &ranks, const int n_threads, const std::vector<double> &costs)
    : ranks(ranks)
    , owners(costs.size())
    , claims(costs.size())
  {
    std::vector<std::size_t> tasks(costs.size());
    std::iota(tasks.begin(), tasks.end(), 0);
    const auto by_rank = deal(tasks, costs, ranks.n_ranks);
    for (int rank = 0; rank < ranks.n_ranks; ++rank)
      for (const std::size_t task : by_rank[rank])
        owners[task] = rank;

    const auto &own   = by_rank[ranks.rank];
    const auto  hands = deal(own, costs, std::clamp(int(own.size()), 1, n_threads));
    orders            = hands;
    for (std::size_t thread = 0; thread < hands.size(); ++thread)
      for (std::size_t k = 1; k < hands.size(); ++k)
        {
          const auto &other = hands[(thread + k) % hands.size()];
          orders[thread].insert(orders[thread].end(), other.rbegin(), other.rend());
        }

    for (unsigned int thread = 1; thread < orders.size(); ++thread)
      threads.emplace_back([this, thread] {
        for (unsigned int seen = 0; seen = wait_for_change(round, seen), !is_dismissed;)
          take_tasks(thread, seen);
      });
  }

  Team::~Team()
  {
    is_dismissed = true;
    // No task can be taken in a round that does not follow its last one.
    round += 2;
    round.notify_all();
  }

  void
  Team::take_tasks(const unsigned int thread, const unsigned int number)
  {
    for (const std::size_t task : orders[thread])
      if (unsigned int last = number - 1;
          claims[task].round == last && claims[task].round.compare_exchange_strong(last, number))
        {
          try
            {
              (*body)(task, std::span(results).subspan(task * width, width));
            }
          catch (...)
            {
              const std::scoped_lock lock(mutex);
              error          = std::current_exception();
              results.back() = 1;
            }
          if (--n_open == 0)
            n_open.notify_one();
        }
  }

  std::span<const double>
  Team::run(const std::size_t new_width, const Body &new_body)
  {
    body  = &new_body;
    width = new_width;
    // The last entry counts the ranks that have failed.
    results.assign(owners.size() * width + 1, 0.);
    n_open                    = orders[0].size();
    const unsigned int number = ++round;
    round.notify_all();
    take_tasks(0, number);
    for (unsigned int left = n_open; left > 0;)
      left = wait_for_change(n_open, left);

    // The other ranks add zeros, which is exact.
    if (ranks.n_ranks > 1)
      MPI_Allreduce(MPI_IN_PLACE, results.data(), int(results.size()), MPI_DOUBLE, MPI_SUM,
                    MPI_COMM_WORLD);
    if (results.back() > 0)
      ranks.together([&] {
        if (error)
          std::rethrow_exception(std::exchange(error, nullptr));
      });
    return std::span(results).first(results.size() - 1);
  }
} // namespace gsf
