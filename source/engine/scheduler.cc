#include <gsf/engine/scheduler.h>
#include <gsf/engine/thread_pool.h>
#include <gsf/io/mode_archive.h>

#include <mpi.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <csignal>
#include <numeric>

namespace gsf
{
  namespace
  {
    using namespace std::chrono_literals;

    /// Rank 0 sends the first four. Each task gets exactly one of the other three in reply.
    enum Tag : int
    {
      task_tag,
      cancel_tag,
      share_tag,
      finish_tag,
      result_tag,
      failure_tag,
      interrupted_tag
    };

    /// A tag, whole numbers (the first is the task's index) and bytes.
    struct Message
    {
      int              tag = 0;
      std::vector<int> numbers{};
      std::string      bytes{};
      int              rank = 0;
    };

    void
    send(const int rank, const Message &message)
    {
      MPI_Send(message.numbers.data(), int(message.numbers.size()), MPI_INT, rank, message.tag,
               MPI_COMM_WORLD);
      MPI_Send(message.bytes.data(), int(message.bytes.size()), MPI_CHAR, rank, message.tag,
               MPI_COMM_WORLD);
    }

    template <typename Container>
    void
    receive_into(Container &container, MPI_Datatype type, const Message &message)
    {
      MPI_Status status;
      int        count = 0;
      MPI_Probe(message.rank, message.tag, MPI_COMM_WORLD, &status);
      MPI_Get_count(&status, type, &count);
      container.resize(count);
      MPI_Recv(container.data(), count, type, message.rank, message.tag, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    }

    /// A blocking receive would spin, and take a core from the workers.
    std::optional<Message>
    poll()
    {
      MPI_Status status;
      int        waiting = 0;
      // The first probe may only move a message into the queue.
      for (int attempt = 0; attempt < 2 && waiting == 0; ++attempt)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
      if (waiting == 0)
        return std::nullopt;
      Message message{status.MPI_TAG, {}, {}, status.MPI_SOURCE};
      receive_into(message.numbers, MPI_INT, message);
      receive_into(message.bytes, MPI_CHAR, message);
      return message;
    }

    /// The reply to task @p index, whatever becomes of @p work.
    template <typename Work>
    Message
    attempt(const int index, const Work &work)
    {
      try
        {
          throw_if_interrupted();
          return {result_tag, {index}, work()};
        }
      catch (const Interrupted &)
        {
          return {interrupted_tag, {index, stop_request}};
        }
      catch (const std::exception &error)
        {
          return {failure_tag, {index}, error.what()};
        }
    }

    int
    available_threads()
    {
      MPI_Comm node          = MPI_COMM_NULL;
      int      ranks_on_node = 1;
      MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
      MPI_Comm_size(node, &ranks_on_node);
      MPI_Comm_free(&node);
      // TBB knows the cores that this rank is bound to.
      return std::clamp(int(std::thread::hardware_concurrency()) / ranks_on_node, 1,
                        tbb::info::default_concurrency());
    }
  } // namespace

  class Scheduler::Implementation
  {
  public:
    Implementation(const int n_threads, Solver solver, Collective collective)
      : n_threads(n_threads)
      , solver(std::move(solver))
      , collective(std::move(collective))
      , pool(n_threads)
    {
      int n_ranks = 1;
      MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
      threads_by_rank.resize(n_ranks);
      MPI_Allgather(&n_threads, 1, MPI_INT, threads_by_rank.data(), 1, MPI_INT, MPI_COMM_WORLD);
    }

    void
    dispatch(const int rank, const int index, const Task &task, const Receiver &receiver)
    {
      if (rank == 0)
        {
          pool.submit([&, index] {
            return attempt(index, [&] {
              receiver(task, solver(task));
              return std::string();
            });
          });
          return;
        }
      Message message{task_tag, {index, task.orbit, task.level}};
      for (const Mode &mode : task.modes)
        message.numbers.insert(message.numbers.end(), {mode.l, mode.m});
      send(rank, message);
    }

    void
    accept(const std::vector<int> &numbers)
    {
      Task task{numbers[1], numbers[2], {}};
      for (std::size_t k = 3; k < numbers.size(); k += 2)
        task.modes.push_back({numbers[k], numbers[k + 1]});
      pool.submit([this, task, index = numbers[0]] {
        return attempt(index, [&] { return to_bytes(solver(task)); });
      });
    }

    void
    tell_others(const Message &message) const
    {
      for (int rank = 1; rank < int(threads_by_rank.size()); ++rank)
        send(rank, message);
    }

    std::optional<Message>
    next_message()
    {
      if (threads_by_rank.size() == 1)
        return pool.collect(100ms);
      auto message = poll();
      return message ? message : pool.collect(1ms);
    }

    const int           n_threads;
    const Solver        solver;
    const Collective    collective;
    std::vector<int>    threads_by_rank;
    ThreadPool<Message> pool;
  };

  Scheduler::Scheduler(const std::optional<int> n_threads, Solver solver, Collective collective)
    : implementation(std::make_unique<Implementation>(
        n_threads.value_or(available_threads()), std::move(solver), std::move(collective)))
  {
  }

  Scheduler::~Scheduler() = default;

  int
  Scheduler::n_threads() const
  {
    return implementation->n_threads;
  }

  int
  Scheduler::n_workers() const
  {
    return std::reduce(implementation->threads_by_rank.begin(),
                       implementation->threads_by_rank.end());
  }

  void
  Scheduler::run(std::vector<Task>                  tasks,
                 const Receiver                    &receiver,
                 const std::function<void(double)> &tick)
  {
    std::ranges::stable_sort(tasks, std::greater(), &Task::cost);
    const double total =
      std::transform_reduce(tasks.begin(), tasks.end(), 0., std::plus(), std::mem_fn(&Task::cost));
    const std::vector<int> &threads = implementation->threads_by_rank;
    std::vector<int>        in_flight(threads.size());
    std::size_t             n_sent = 0, n_answered = 0;
    double                  done = 0;
    std::optional<Message>  failure;

    const auto top_up = [&](const int rank) {
      // While much is left, a spare task hides the delay of the messages.
      while (!failure && n_sent < tasks.size() &&
             in_flight[rank] <
               threads[rank] +
                 (n_answered > 0 && tasks.size() - n_sent > 4 * std::size_t(n_workers()) ? 1 : 0))
        {
          implementation->dispatch(rank, int(n_sent), tasks[n_sent], receiver);
          ++n_sent;
          ++in_flight[rank];
        }
    };
    const auto fail = [&](const Message &cause) {
      if (failure)
        return;
      failure      = cause;
      stop_request = cause.tag == interrupted_tag ? cause.numbers[1] : SIGTERM;
      implementation->tell_others({cancel_tag});
    };

    for (int rank = 0; rank < int(threads.size()); ++rank)
      top_up(rank);
    while (n_answered < n_sent)
      {
        if (stop_request != 0)
          fail({interrupted_tag, {0, stop_request}});
        if (!failure)
          tick(std::min(done / total, 0.999));
        std::optional<Message> reply = implementation->next_message();
        if (!reply)
          continue;
        const Task &task = tasks[reply->numbers[0]];
        ++n_answered;
        --in_flight[reply->rank];
        top_up(reply->rank);
        if (reply->tag == result_tag && reply->rank != 0)
          reply = attempt(0, [&] {
            receiver(task, from_bytes(reply->bytes).value());
            return std::string();
          });
        if (reply->tag != result_tag)
          fail(*reply);
        done += task.cost;
      }

    if (failure && failure->tag == interrupted_tag)
      throw Interrupted();
    if (failure)
      throw std::runtime_error(failure->bytes);
    tick(1);
  }

  void
  Scheduler::share(const int orbit, const std::vector<ModeSolution> &solutions)
  {
    implementation->tell_others({share_tag, {orbit}, to_bytes(solutions)});
    implementation->collective(orbit, solutions);
  }

  void
  Scheduler::finish()
  {
    implementation->tell_others({finish_tag});
  }

  void
  Scheduler::serve()
  {
    while (true)
      if (const std::optional<Message> message = implementation->next_message())
        switch (message->tag)
          {
            case task_tag:
              implementation->accept(message->numbers);
              break;
            case cancel_tag:
              stop_request = SIGTERM;
              break;
            case share_tag:
              implementation->collective(message->numbers[0], from_bytes(message->bytes).value());
              break;
            case finish_tag:
              return;
            default:
              send(0, *message);
          }
  }
} // namespace gsf
