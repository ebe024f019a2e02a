#include "driver/job.h"
#include "parallel/attempt.h"
#include "parallel/mailbox.h"

#include <gsf/io/files.h>

#include <mpi.h>

#include <iostream>

namespace gsf
{
  std::string
  describe_move(const OutputDirectory &directory)
  {
    return directory.superseded ? "The earlier results in " + directory.path.string() +
                                    " are of other parameters, and have moved to " +
                                    directory.superseded->string() + ".\n"
                                : "";
  }

  int
  this_rank()
  {
    int rank = 0;
    if (mpi_is_running())
      MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
  }

  int
  rank_count()
  {
    int count = 1;
    if (mpi_is_running())
      MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
  }

  void
  on_rank_0(const std::function<void()> &body)
  {
    const auto failure = this_rank() == 0 ? attempt(body) : std::nullopt;
    int        kind    = failure ? failure->kind : -1;
    if (rank_count() > 1)
      MPI_Bcast(&kind, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (kind >= 0)
      failure.value_or(Failure{Failure::Kind(kind), ""}).raise();
  }

  int
  graver_status(const int a, const int b)
  {
    const auto gravity = [](const int status) {
      return status == success || status >= stopped_by_signal ? status : 10 - status;
    };
    return gravity(b) > gravity(a) ? b : a;
  }

  void
  complain(const std::string &message)
  {
    std::cerr << "gsf_solver: " + message + "\n";
  }

  void
  Console::show(const ProgressReport &report)
  {
    if (!progress)
      progress.emplace(report.stage, report.seconds_left);
    progress->update(report.fraction_done, report.seconds_left);
    if (report.fraction_done == 1)
      progress.reset();
  }

  void
  Console::write(const std::string &text)
  {
    if (progress)
      progress->hide();
    print(text);
  }
} // namespace gsf
