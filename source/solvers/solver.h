#pragma once

#include <gsf/base/simd.h>
#include <gsf/solvers/evolution/settling.h>

#include "solvers/planning/goal.h"

#include <span>

namespace gsf
{
  /**
   * One way of finding the modes of an orbit. It plans and prices its own work, and of those that
   * take a multipole, the cheapest gets it. All functions may be called from several threads.
   */
  class Solver
  {
  public:
    virtual ~Solver() = default;

    virtual bool
    takes(int l) const = 0;

    /// The most modes of one l, parity and pack_leader() that it solves at once.
    virtual unsigned int
    pack_size() const
    {
      return modes_per_pack;
    }

    /// A model of the CPU seconds that one pack takes. Throws InputError if it is past a limit.
    virtual double
    cost(std::span<const Mode> modes, int level) const = 0;

    /// Level 0 is only ever compared with, and gets no history and no profile.
    virtual std::vector<ModeSolution>
    solve(std::span<const Mode> modes, int level, const SettlingTest &test) const = 0;

    /// For a dry run: the elements, degree, step and run length of @p mode, or a few words.
    virtual std::string
    describe(const Mode &mode) const = 0;
  };

  /// Makes a solver for a Goal, or null if it does not suit the orbit or the options.
  using SolverFactory = std::unique_ptr<Solver> (*)(const Goal &);

  /// All that are built in, by name.
  std::map<std::string, SolverFactory> &
  solver_factories();

  /// The columns of Solver::describe(). A stationary solver has no step.
  std::string
  grid_columns(unsigned int n_elements,
               unsigned int degree,
               double       time_step  = 0,
               double       run_length = 0);

  /// Throws InputError if one mode would pass the stated limits of steps or of memory.
  void
  check_effort(const SolverOptions &options, double n_steps, double bytes);
} // namespace gsf

/// @p Class needs a constructor from a Goal, and `static bool suits(const Goal &)`.
#define GSF_REGISTER_SOLVER(Class)                                                                 \
  [[maybe_unused]] static const bool registered_##Class =                                          \
    ::gsf::solver_factories()                                                                      \
      .emplace(#Class,                                                                             \
               [](const ::gsf::Goal &goal) -> std::unique_ptr<::gsf::Solver> {                     \
                 return Class::suits(goal) ? std::make_unique<Class>(goal) : nullptr;              \
               })                                                                                  \
      .second
