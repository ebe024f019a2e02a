#pragma once

namespace gsf
{
  enum ExitStatus : int
  {
    success          = 0,
    run_failed       = 1,
    bad_input        = 2,
    tolerance_missed = 3,
    /// Plus the number of the signal.
    stopped_by_signal = 128
  };

  /// All of gsf_solver. Under mpirun it starts and ends MPI, unless the caller has started it. A
  /// program with plugins linked in can call it
  /// from its own main().
  int
  run_application(int argc, char **argv);
} // namespace gsf
