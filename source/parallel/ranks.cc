#include "parallel/attempt.h"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>

namespace gsf
{
  void
  Failure::raise() const
  {
    if (kind == interrupted)
      throw Interrupted();
    if (kind == bad_input)
      throw InputError(message);
    throw std::runtime_error(message);
  }

  bool
  mpi_is_running()
  {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started != 0 && ended == 0;
  }

  Ranks::Ranks(const bool all_ranks)
  {
    if (!all_ranks || !mpi_is_running())
      return;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  }

  void
  Ranks::together(const std::function<void()> &body) const
  {
    if (n_ranks == 1)
      return body();
    const auto failure = attempt(body);
    const auto kinds   = gather(failure ? failure->kind : -1);
    if (const auto gravest = std::ranges::max_element(kinds); *gravest >= 0)
      decode_failure(broadcast(failure ? encode(*failure) : "", int(gravest - kinds.begin())))
        .raise();
  }

  void
  Ranks::on_first(const std::function<void()> &body) const
  {
    together([&] { rank == 0 ? body() : void(); });
  }

  std::vector<int>
  Ranks::gather(const int value) const
  {
    std::vector<int> values(n_ranks, value);
    if (n_ranks > 1)
      MPI_Allgather(&value, 1, MPI_INT, values.data(), 1, MPI_INT, MPI_COMM_WORLD);
    return values;
  }

  std::string
  Ranks::broadcast(std::string bytes, const int sender) const
  {
    if (n_ranks == 1)
      return bytes;
    // MPI counts bytes in an int.
    constexpr std::uint64_t piece = 1 << 30;
    std::uint64_t           size  = bytes.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, sender, MPI_COMM_WORLD);
    bytes.resize(size);
    for (std::uint64_t start = 0; start < size; start += piece)
      MPI_Bcast(&bytes[start], int(std::min(piece, size - start)), MPI_BYTE, sender,
                MPI_COMM_WORLD);
    return bytes;
  }

  int
  Ranks::ranks_on_node() const
  {
    int count = 1;
    if (n_ranks > 1)
      {
        MPI_Comm node = MPI_COMM_NULL;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
        MPI_Comm_size(node, &count);
        MPI_Comm_free(&node);
      }
    else // A rank that works alone, as under mpi4py, still shares its node. Its launcher says so.
      for (const char *const name :
           {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE"})
        if (const char *const text = std::getenv(name))
          count = std::max(count, int(std::strtol(text, nullptr, 10)));
    return count;
  }
} // namespace gsf
