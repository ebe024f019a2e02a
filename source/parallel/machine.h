#pragma once

namespace gsf
{
  /// The CPU seconds that this machine takes for one second of Task::cost. The first call measures
  /// it, in about a millisecond.
  double
  machine_slowness();

  /// deal.II loads OpenBLAS, whose threads would take the cores from ours.
  void
  stop_blas_threads();
} // namespace gsf
