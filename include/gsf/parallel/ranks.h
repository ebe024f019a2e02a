#pragma once

#include <gsf/base/exceptions.h>

#include <functional>
#include <string>
#include <vector>

namespace gsf
{
  /// Why an orbit, or a piece of work, has no result.
  struct Failure
  {
    /// The gravest is last.
    enum Kind : int
    {
      bad_input,
      run_failed,
      interrupted
    };

    Kind        kind = run_failed;
    std::string message;

    /// Throws InputError, std::runtime_error or Interrupted.
    [[noreturn]] void
    raise() const;
  };

  /// The ranks have lost step with each other. Nothing but MPI_Abort can end the others.
  class LostRanks : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// The processes of a run. All of them call each function, in the same order.
  struct Ranks
  {
    /// Those of MPI_COMM_WORLD, if @p all_ranks is set and MPI is running; else this one alone.
    explicit Ranks(bool all_ranks = false);

    /// Run @p body on every rank. If any throws, all throw the gravest failure.
    void
    together(const std::function<void()> &body) const;

    /// The same, but only rank 0 runs it.
    void
    on_first(const std::function<void()> &body) const;

    std::vector<int>
    gather(int value) const;

    /// The @p bytes of the @p sender.
    std::string
    broadcast(std::string bytes, int sender = 0) const;

    int
    ranks_on_node() const;

    int rank = 0, n_ranks = 1;
  };

  /// Whether MPI has been started, and not yet ended.
  bool
  mpi_is_running();
} // namespace gsf
