#pragma once

#include <atomic>
#include <stdexcept>

namespace gsf
{
  /// Every object file that includes a header of gsf holds this text, by which a plugin library
  /// that was built for another version is refused.
  [[gnu::used, gnu::retain]] static constexpr char interface_mark[] = "gsf interface 0.4;";

  /// The user asked for something impossible. The program exits with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Thrown from long loops once stop_request is set, or the work is cancelled.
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

  /// How one piece of work and whoever waits for it talk to each other.
  struct WorkMonitor
  {
    std::atomic<bool>   cancelled{false};
    std::atomic<double> fraction_done{0};

    /// That of the work which this thread is doing, or null.
    static inline thread_local WorkMonitor *current = nullptr;
  };

  inline void
  throw_if_interrupted()
  {
    const WorkMonitor *const monitor = WorkMonitor::current;
    if (stop_request.load(std::memory_order_relaxed) != 0 ||
        (monitor != nullptr && monitor->cancelled.load(std::memory_order_relaxed)))
      throw Interrupted();
  }

  /// The same, from a loop that can estimate how much of this thread's work is done.
  inline void
  report_progress(const double fraction_done)
  {
    if (WorkMonitor::current != nullptr)
      WorkMonitor::current->fraction_done.store(fraction_done, std::memory_order_relaxed);
    throw_if_interrupted();
  }
} // namespace gsf
