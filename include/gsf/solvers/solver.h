#pragma once

#include <gsf/base/simd.h>
#include <gsf/solvers/planning/planner.h>

#include <span>

namespace gsf
{
  /// One way of finding the modes of an orbit. Planner::solver_for() chooses among them. All
  /// functions may be called from several threads.
  class Solver
  {
  public:
    explicit Solver(const Planner &planner)
      : planner(planner)
    {
    }

    virtual ~Solver() = default;

    /// Whether it competes for the multipole @p l with the planner's own choice. The cheaper one
    /// gets it.
    virtual bool
    competes(int /*l*/) const
    {
      return false;
    }

    /// The most modes of one l, parity and pack_leader() that it solves at once.
    virtual unsigned int
    pack_size() const
    {
      return modes_per_pack;
    }

    /// A model of the CPU seconds that one pack takes. Throws InputError if it is past a limit.
    virtual double
    cost(std::span<const Mode> modes, int level) const = 0;

    /// Level 0 is only ever compared with, and needs no history and no profile.
    virtual std::vector<ModeSolution>
    solve(std::span<const Mode> modes, int level) const = 0;

    /// For a dry run: the degree, elements, first step and run length of @p mode at level 1.
    virtual SolveRecord
    preview(const Mode &mode) const = 0;

  protected:
    /// Throws InputError if one mode would pass the stated limits of steps or of memory.
    void
    check_effort(double n_steps, double bytes) const;

    const Planner &planner;
  };

  /// Every solver, by name. Each orbit makes them all, so a constructor should do little.
  std::map<std::string, std::function<std::unique_ptr<Solver>(const Planner &)>> &
  solver_factories();
} // namespace gsf

#define GSF_REGISTER_SOLVER(Class, name)                                                           \
  [[maybe_unused]] static const bool registered_##Class =                                          \
    ::gsf::solver_factories()                                                                      \
      .emplace(name,                                                                               \
               [](const ::gsf::Planner &planner) { return std::make_unique<Class>(planner); })     \
      .second
