#pragma once

#include "engine/orbit_keeper.h"

#include <set>

namespace gsf
{
  /// Rank 0's part of a sweep: it gives each orbit to a keeper, and talks to the caller.
  class SweepLeader
  {
  public:
    SweepLeader(int n_orbits, const SolveHooks &hooks, Mailbox &mailbox, const TaskFarm &farm);

    void
    handle(const Message &message);

    /// Open more orbits, report the progress and look for a request to stop. False once every
    /// orbit that was opened has ended, and no more will be.
    bool
    tend();

    /// What has stopped the sweep, if anything.
    std::exception_ptr error;

  private:
    void
    open_orbits();
    void
    report(bool is_last);
    void
    end_stage();

    /// What @p body throws stops the sweep.
    void
    guarded(const std::function<void()> &body);

    const int         n_orbits;
    const SolveHooks &hooks;
    Mailbox          &mailbox;
    const TaskFarm   &farm;

    /// This many orbits are open at least, and share a batch.
    const int window;

    /// The keeper of each open orbit.
    std::map<int, int> keepers;
    std::vector<int>   orbits_by_rank;
    int                n_opened = 0;

    /// The open orbits that have not announced their tasks yet, and all that have had any.
    std::set<int> unplanned, with_work;

    ProgressReport                        progress;
    double                                done_before_stage = 0;
    std::chrono::steady_clock::time_point next_call;
  };
} // namespace gsf
