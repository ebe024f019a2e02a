#pragma once

#include <gsf/engine/solve.h>

#include <pybind11/pybind11.h>

#include <future>
#include <list>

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

  /// The calls that were cancelled in a stage that cannot stop at once. The interpreter lock guards
  /// the list, and clearing it waits for them.
  inline std::list<std::shared_future<void>> unfinished_calls;

  /**
   * Run @p work on a thread of its own, without the interpreter lock. This thread meanwhile serves
   * Python's signals and calls @p progress, which may be None. @p work must own all that it uses,
   * and no Python object.
   */
  template <typename Work>
  auto
  long_call(const py::object &progress, Work work)
  {
    using namespace std::chrono_literals;
    const auto state = std::make_shared<CallState>();
    const auto value = std::make_shared<std::optional<decltype(work(*state))>>();
    const std::shared_future<void> call =
      std::async(std::launch::async, [state, value, work = std::move(work)] {
        WorkMonitor::current = &state->monitor;
        value->emplace(work(*state));
      });
    const auto ends_within = [&](const std::chrono::milliseconds patience) {
      const py::gil_scoped_release unlocked;
      return call.wait_for(patience) == std::future_status::ready;
    };
    try
      {
        while (!ends_within(50ms))
          {
            if (PyErr_CheckSignals() != 0)
              throw py::error_already_set();
            if (const ProgressReport report = state->latest(); !progress.is_none())
              progress(report.stage, report.fraction_done, report.seconds_left);
          }
      }
    catch (const std::exception &)
      {
        state->monitor.cancelled = true;
        if (!ends_within(600ms))
          unfinished_calls.push_back(call);
        throw;
      }
    call.get();
    return std::move(value->value());
  }
} // namespace gsf::python
