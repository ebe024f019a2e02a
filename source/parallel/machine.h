#pragma once

namespace gsf
{
  /// The CPU seconds that this machine takes for one second of Task::cost. The first call measures
  /// it, in about a millisecond.
  double
  machine_slowness();

  /// Keeps OpenBLAS from adding threads to ours, and gives the caller's setting back afterwards.
  class SerialBlas
  {
  public:
    SerialBlas();
    SerialBlas(const SerialBlas &) = delete;
    ~SerialBlas();
  };
} // namespace gsf
