#pragma once

#include <atomic>
#include <stdexcept>

namespace gsf
{
  /// The user asked for something impossible. The program exits with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Thrown from long loops once stop_request is set.
  class Interrupted : public std::runtime_error
  {
  public:
    Interrupted()
      : std::runtime_error("interrupted")
    {
    }
  };

  /// The signal that asked the program to stop, or zero.
  inline std::atomic<int> stop_request{0};

  inline void
  throw_if_interrupted()
  {
    if (stop_request.load(std::memory_order_relaxed) != 0)
      throw Interrupted();
  }
} // namespace gsf
