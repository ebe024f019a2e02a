#include "engine/sweep_leader.h"
#include "parallel/attempt.h"
#include "parallel/machine.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// An orbit has hundreds of packs, but only its few costliest set the time of its last round.
    constexpr int workers_per_open_orbit = 8;

    /// An open orbit takes a few MB.
    constexpr int largest_count_per_rank = 16;

    /// The measured rate outweighs the calibration once this share of the work is done.
    constexpr double trust_in_calibration = 0.02;

    constexpr std::chrono::milliseconds call_interval(100);
  } // namespace

  SweepLeader::SweepLeader(const int         n_orbits,
                           const SolveHooks &hooks,
                           Mailbox          &mailbox,
                           const TaskFarm   &farm)
    : n_orbits(n_orbits)
    , hooks(hooks)
    , mailbox(mailbox)
    , farm(farm)
    , window(std::clamp(
        farm.n_workers / workers_per_open_orbit, 1, largest_count_per_rank * mailbox.n_ranks))
    , orbits_by_rank(mailbox.n_ranks)
  {
  }

  void
  SweepLeader::guarded(const std::function<void()> &body)
  {
    try
      {
        body();
      }
    catch (...)
      {
        if (error)
          return;
        error = std::current_exception();
        for (const auto &[orbit, rank] : keepers)
          mailbox.send(rank, {abandon_tag, orbit});
      }
  }

  void
  SweepLeader::open_orbits()
  {
    // Beyond the window, orbits open only while workers would otherwise go idle.
    const int largest_count = std::min(farm.n_workers == 1 ? 1 : farm.n_workers + 1,
                                       largest_count_per_rank * mailbox.n_ranks);
    while (n_opened < n_orbits &&
           (int(keepers.size()) < window || (int(keepers.size()) < largest_count &&
                                             int(unplanned.size()) < window && farm.runs_short())))
      {
        // Of many ranks, rank 0 has enough to do with the messages.
        const int first = n_orbits > 1 && mailbox.n_ranks >= workers_per_open_orbit ? 1 : 0;
        const int rank =
          int(std::min_element(orbits_by_rank.begin() + first, orbits_by_rank.end()) -
              orbits_by_rank.begin());
        ++orbits_by_rank[rank];
        keepers[n_opened] = rank;
        unplanned.insert(n_opened);
        mailbox.send(rank, {open_tag, n_opened, ByteWriter()(n_opened / window).bytes});
        ++n_opened;
      }
  }

  void
  SweepLeader::report(const bool is_last)
  {
    if (!hooks.progress || progress.stage.empty() || error)
      return;
    const FarmLoad load = farm.load();
    // The orbits to come are taken to be like those so far.
    const double n_unknown = n_orbits - n_opened + double(unplanned.size());
    const double total     = load.submitted * (1 + n_unknown / double(with_work.size()));
    const double weight    = trust_in_calibration * load.submitted + 1e-9;
    const double seconds_per_cost =
      (load.busy_seconds + weight * machine_slowness()) / (load.done + weight);
    progress.seconds_left =
      is_last
        ? 0
        : seconds_per_cost * std::max((total - load.done) / farm.n_workers, load.longest_left);
    progress.fraction_done =
      is_last ? 1
              : std::clamp((load.done - done_before_stage) / (total - done_before_stage + 1e-9),
                           progress.fraction_done, 0.999);
    guarded([&] { hooks.progress(progress); });
  }

  void
  SweepLeader::end_stage()
  {
    report(true);
    progress          = {};
    done_before_stage = farm.load().submitted;
  }

  void
  SweepLeader::handle(const Message &message)
  {
    const int orbit = message.number;
    if (message.tag == started_tag)
      {
        if (hooks.started && !error)
          guarded([&] { hooks.started(orbit, message.bytes); });
        return;
      }
    unplanned.erase(orbit);
    if (message.tag == round_tag)
      {
        with_work.insert(orbit);
        if (n_orbits == 1 || progress.stage.empty())
          {
            progress = {n_orbits == 1 ? message.bytes
                                      : "Sweep of " + std::to_string(n_orbits) + " orbits"};
            report(false);
          }
        return;
      }

    --orbits_by_rank[keepers.extract(orbit).mapped()];
    if (message.tag == failed_tag && n_orbits == 1)
      progress = {};
    if (keepers.empty() && n_opened == n_orbits)
      end_stage();
    if (!error)
      guarded([&] {
        if (message.tag == finished_tag)
          return hooks.finished ? hooks.finished(orbit, message.bytes) : void();
        const Failure failure = decode_failure(message.bytes);
        if (failure.kind == Failure::interrupted || !hooks.failed)
          failure.raise();
        hooks.failed(orbit, failure);
      });
  }

  bool
  SweepLeader::tend()
  {
    if (keepers.empty() && (error || n_opened == n_orbits))
      return false;
    if (const auto now = std::chrono::steady_clock::now(); now >= next_call && !error)
      {
        next_call = now + call_interval;
        guarded([&] {
          throw_if_interrupted();
          if (hooks.cancelled && hooks.cancelled())
            throw Interrupted();
        });
        report(false);
      }
    if (n_orbits == 1 && !progress.stage.empty() && farm.has_succeeded())
      end_stage();
    if (!error)
      open_orbits();
    return true;
  }
} // namespace gsf
