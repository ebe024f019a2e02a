#include "long_call.h"

#include <atomic>
#include <chrono>
#include <csignal>
#include <future>
#include <list>
#include <thread>

namespace gsf::python
{
  namespace
  {
    using namespace std::chrono_literals;

    std::atomic<unsigned int>      n_ctrl_c{0};
    std::atomic<PyOS_sighandler_t> pythons_handler{nullptr};

    // The interpreter lock guards these three.
    int                            n_waiting = 0;
    std::optional<std::thread::id> exiting_thread;

    /// Those cancelled in a stage that cannot stop at once. Clearing the list waits for them.
    std::list<std::shared_future<void>> unfinished_calls;

    void
    count_ctrl_c(const int signal)
    {
      ++n_ctrl_c;
      pythons_handler.load()(signal);
    }

    /// Python tells only its main thread of a signal. So Ctrl-C is counted on its way there, for as
    /// long as it means KeyboardInterrupt: signal.signal() takes the counter out again.
    void
    listen_for_ctrl_c()
    {
      const py::module_ signal = py::module_::import("signal");
      if (!signal.attr("getsignal")(SIGINT).is(signal.attr("default_int_handler")))
        return;
      const PyOS_sighandler_t handler = PyOS_getsig(SIGINT);
      if (pythons_handler == nullptr && handler != SIG_DFL && handler != SIG_IGN)
        pythons_handler = handler;
      if (pythons_handler != nullptr && handler == pythons_handler)
        PyOS_setsig(SIGINT, count_ctrl_c);
    }

    /// Python kills a daemon thread that outlasts it, which aborts the process if the thread is in
    /// C++. SystemExit ends it before that, and silently.
    void
    leave_if_python_exits()
    {
      if (exiting_thread && exiting_thread != std::this_thread::get_id())
        {
          PyErr_SetNone(PyExc_SystemExit);
          throw py::error_already_set();
        }
    }
  } // namespace

  void
  run_beside_python(const py::object &progress, std::function<void(CallState &)> work)
  {
    leave_if_python_exits();
    const unsigned int             earlier_ctrl_c = n_ctrl_c;
    const auto                     state          = std::make_shared<CallState>();
    const std::shared_future<void> call =
      std::async(std::launch::async, [state, work = std::move(work)] {
        WorkMonitor::current = &state->monitor;
        work(*state);
      });
    const auto ends_within = [&](const std::chrono::milliseconds patience) {
      const py::gil_scoped_release unlocked;
      return call.wait_for(patience) == std::future_status::ready;
    };
    ++n_waiting;
    try
      {
        for (listen_for_ctrl_c(); !ends_within(50ms); listen_for_ctrl_c())
          {
            const bool is_stopped = n_ctrl_c != earlier_ctrl_c;
            if (PyErr_CheckSignals() != 0)
              throw py::error_already_set();
            if (is_stopped)
              throw Interrupted();
            leave_if_python_exits();
            if (const ProgressReport report = state->latest(); !progress.is_none())
              progress(report.stage, report.fraction_done, report.seconds_left);
          }
      }
    catch (const std::exception &)
      {
        state->monitor.cancelled = true;
        if (!ends_within(600ms))
          unfinished_calls.push_back(call);
        --n_waiting;
        throw;
      }
    --n_waiting;
    call.get();
  }

  void
  end_long_calls()
  {
    exiting_thread = std::this_thread::get_id();
    // Not for ever: a progress function may hang, and a forked child counts its parent's calls.
    for (int attempt = 0; n_waiting > 0 && attempt < 1000; ++attempt)
      {
        const py::gil_scoped_release unlocked;
        std::this_thread::sleep_for(10ms);
      }
    unfinished_calls.clear();
  }
} // namespace gsf::python
