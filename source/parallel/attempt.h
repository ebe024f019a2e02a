#pragma once

#include "base/byte_stream.h"

#include <gsf/parallel/ranks.h>

#include <filesystem>
#include <optional>
#include <utility>

namespace gsf
{
  /// Makes a monitor that of this thread, for as long as it lives.
  class MonitorScope
  {
  public:
    explicit MonitorScope(WorkMonitor *const monitor)
      : previous(std::exchange(WorkMonitor::current, monitor))
    {
    }

    MonitorScope(const MonitorScope &) = delete;

    ~MonitorScope()
    {
      WorkMonitor::current = previous;
    }

  private:
    WorkMonitor *const previous;
  };

  /// Run @p body, and return what it throws, unless that is LostRanks.
  template <typename Body>
  std::optional<Failure>
  attempt(const Body &body)
  {
    try
      {
        body();
        return std::nullopt;
      }
    catch (const LostRanks &)
      {
        throw;
      }
    catch (const Interrupted &)
      {
        return Failure{Failure::interrupted, ""};
      }
    catch (const InputError &error)
      {
        return Failure{Failure::bad_input, error.what()};
      }
    catch (const std::bad_alloc &)
      {
        return Failure{Failure::run_failed, "The memory has run out."};
      }
    catch (const std::filesystem::filesystem_error &error)
      {
        return Failure{Failure::run_failed,
                       error.path1().string() + ": " + error.code().message() + "."};
      }
    catch (const std::exception &error)
      {
        return Failure{Failure::run_failed, error.what()};
      }
    catch (...)
      {
        return Failure{Failure::run_failed, "An exception of unknown type was thrown."};
      }
  }

  inline std::string
  encode(const Failure &failure)
  {
    return ByteWriter()(int(failure.kind), failure.message).bytes;
  }

  inline Failure
  decode_failure(const std::string &bytes)
  {
    ByteReader reader{bytes};
    return {Failure::Kind(reader.next<int>()), reader.next<std::string>()};
  }
} // namespace gsf
