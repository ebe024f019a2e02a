#pragma once

#include <gsf/solvers/mode_solution.h>

#include <map>
#include <mutex>
#include <optional>

namespace gsf
{
  /// Where the finished modes of one orbit are kept. Several threads may use it at once.
  class SolutionStore
  {
  public:
    virtual ~SolutionStore() = default;

    virtual void
    save(int level, const ModeSolution &solution) = 0;

    /// Empty if the mode has to be solved.
    virtual std::optional<ModeSolution>
    load(const Mode &mode, int level) const = 0;
  };

  class MemoryStore : public SolutionStore
  {
  public:
    void
    save(const int level, const ModeSolution &solution) override
    {
      // Level 0 is only ever compared with, and its measurement is enough for that.
      const std::scoped_lock lock(mutex);
      if (level > 0)
        solutions.emplace(std::pair(solution.mode, level), solution);
    }

    std::optional<ModeSolution>
    load(const Mode &mode, const int level) const override
    {
      const std::scoped_lock lock(mutex);
      const auto             found = solutions.find({mode, level});
      return found == solutions.end() ? std::nullopt : std::optional(found->second);
    }

  private:
    mutable std::mutex                           mutex;
    std::map<std::pair<Mode, int>, ModeSolution> solutions;
  };
} // namespace gsf
