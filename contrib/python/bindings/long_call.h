#pragma once

#include <gsf/engine/solve.h>

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

namespace gsf::python
{
  namespace py = pybind11;

  /// What a long call's thread shares with the interpreter's.
  class CallState
  {
  public:
    void
    publish(const ProgressReport &report)
    {
      const std::scoped_lock lock(mutex);
      progress = report;
    }

    /// A call that publishes nothing is described by its monitor, with an unknown time.
    ProgressReport
    latest()
    {
      const std::scoped_lock lock(mutex);
      return progress.value_or(ProgressReport{"Working", monitor.fraction_done, -1});
    }

    WorkMonitor monitor;

  private:
    std::mutex                    mutex;
    std::optional<ProgressReport> progress;
  };

  /**
   * Run @p work on a thread of its own, without the interpreter lock. This thread meanwhile calls
   * @p progress, which may be None, and stops the work on Ctrl-C or when Python exits. @p work must
   * own all that it uses, and no Python object.
   */
  void
  run_beside_python(const py::object &progress, std::function<void(CallState &)> work);

  /// The same for work that returns a value.
  template <typename Work>
  auto
  long_call(const py::object &progress, Work work)
  {
    const auto value = std::make_shared<std::optional<std::invoke_result_t<Work, CallState &>>>();
    run_beside_python(
      progress, [value, work = std::move(work)](CallState &state) { value->emplace(work(state)); });
    return std::move(value->value());
  }

  /// For Python's atexit: stop the calls of daemon threads, and wait for all work to end.
  void
  end_long_calls();
} // namespace gsf::python
