#pragma once

#include <gsf/jobs/job.h>

namespace gsf
{
  /// All of gsf_solver. Under mpirun it starts and ends MPI, unless the caller has started it. A
  /// program with plugins linked in can call it from its own main().
  int
  run_application(int argc, char **argv);
} // namespace gsf
