#pragma once

#include <gsf/solvers/mode_solution.h>

namespace gsf
{
  /// Takes the samples of one mode from a time loop, and tells the loop when it has had enough.
  class Recorder
  {
  public:
    virtual ~Recorder() = default;

    /// Add the next sample.
    virtual void
    record(const Sample &sample) = 0;

    virtual bool
    done() const = 0;
  };
} // namespace gsf
