#pragma once

#include <gsf/driver/application.h>
#include <gsf/driver/command_line.h>
#include <gsf/driver/progress.h>
#include <gsf/engine/solve.h>
#include <gsf/io/output/output_directory.h>

// What the jobs of the command line share. Every rank runs a job. It returns an ExitStatus or
// throws, and the program ends with the gravest outcome of any rank.
namespace gsf
{
  /// One orbit or a sweep, with its files; or the dry run of either.
  int
  run_orbits(const CommandLine &command, const Settings &settings);

  /// The inspiral from each orbit, on rank 0.
  int
  run_inspirals(const CommandLine &command, const Settings &settings);

  /// Solve the orbits of a force table that are still missing, and write it.
  int
  run_force_table(const CommandLine &command, const Settings &settings);

  /// The line that says where a folder's earlier results went, if they had to.
  std::string
  describe_move(const OutputDirectory &directory);

  /// This process among those of the run; 0 and 1 without MPI.
  int
  this_rank();
  int
  rank_count();

  /// Run @p body on rank 0. If it throws, the other ranks throw too, without a message.
  void
  on_rank_0(const std::function<void()> &body);

  /// Of two statuses, the one that matters more: a signal, a failure, bad input, a missed
  /// tolerance.
  int
  graver_status(int a, int b);

  /// One line on the standard error.
  void
  complain(const std::string &message);

  /// Shows an engine's progress between other lines of text.
  class Console
  {
  public:
    void
    show(const ProgressReport &report);

    void
    write(const std::string &text);

  private:
    std::optional<Progress> progress;
  };
} // namespace gsf
