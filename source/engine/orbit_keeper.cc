#include "engine/orbit_keeper.h"
#include "parallel/attempt.h"
#include "solvers/mode_transfer.h"

namespace gsf
{
  namespace
  {
    constexpr std::size_t n_recent_problems = 2;

    /// Counterpart of ProblemCache::work().
    void
    add_reply(Refinement &refinement, const std::string &bytes)
    {
      ByteReader reader{bytes};
      const int  level = reader.next<int>();
      while (!reader.bytes.empty())
        {
          ModeSolution solution;
          transfer(reader, solution);
          refinement.add(level, solution, reader.next<Measurement>());
        }
    }
  } // namespace

  std::shared_ptr<const OrbitProblem>
  ProblemCache::get(const int index, const GridMap map)
  {
    std::unique_lock       lock(mutex);
    std::shared_ptr<Entry> entry = entries[index].lock();
    if (!entry)
      entries[index] = entry = std::make_shared<Entry>();
    std::erase(recent, entry);
    recent.push_front(entry);
    recent.resize(std::min(recent.size(), n_recent_problems));
    lock.unlock();

    const std::scoped_lock building(entry->mutex);
    return {entry,
            entry->problem ? &*entry->problem : &entry->problem.emplace(settings, index, map)};
  }

  std::string
  ProblemCache::work(const std::string &job)
  {
    ByteReader reader{job};
    const auto map = GridMap(reader.next<int>());
    Task       task;
    transfer_task(reader, task);

    const auto problem  = get(task.orbit, map);
    const auto assessor = make_assessor(*problem);
    ByteWriter writer;
    writer(task.level);
    for (const ModeSolution &solution : problem->solve(task))
      {
        transfer(writer, solution);
        writer(measure_finite(*assessor, solution, task.level));
      }
    return std::move(writer.bytes);
  }

  OrbitKeeper::OrbitKeeper(const Settings   &settings,
                           const SolveHooks &hooks,
                           Mailbox          &mailbox,
                           TaskFarm         &farm,
                           ProblemCache     &problems)
    : settings(settings)
    , hooks(hooks)
    , mailbox(mailbox)
    , farm(farm)
    , problems(problems)
    , threads((farm.n_threads + 1) / 2 + 1)
  {
  }

  OrbitKeeper::~OrbitKeeper()
  {
    for (auto &entry : orbits)
      entry.second.monitor.cancelled = true;
  }

  void
  OrbitKeeper::start_step(Orbit &orbit, std::function<void()> step)
  {
    ++orbit.n_pending;
    threads.submit([this, &orbit, step = std::move(step)] {
      const MonitorScope scope(&orbit.monitor);
      const auto         failure = attempt(step);
      mailbox.send(mailbox.rank, {step_done_tag, orbit.index, failure ? encode(*failure) : ""});
    });
  }

  void
  OrbitKeeper::open(Orbit &orbit)
  {
    throw_if_interrupted();
    if (hooks.grid_map)
      orbit.map = hooks.grid_map(settings.for_orbit(orbit.index));
    const auto problem = problems.get(orbit.index, orbit.map);
    orbit.refinement.emplace(
      problem, hooks.open_store ? hooks.open_store(*problem) : std::make_unique<MemoryStore>(),
      farm.n_threads);
    advance(orbit);
  }

  void
  OrbitKeeper::advance(Orbit &orbit)
  {
    Refinement &refinement = orbit.refinement.value();
    orbit.next_tasks       = refinement.next_tasks();
    if (!std::exchange(orbit.has_started, true))
      mailbox.send(0, {started_tag, orbit.index,
                       hooks.announce ? hooks.announce(refinement.start(farm.n_workers)) : ""});
    if (!orbit.next_tasks.empty())
      return;

    const Solution         solution = refinement.conclude();
    static std::mutex      one_at_a_time;
    const std::scoped_lock lock(one_at_a_time);
    throw_if_interrupted();
    orbit.digest = hooks.digest ? hooks.digest(solution) : "";
  }

  void
  OrbitKeeper::fail(Orbit &orbit, const Failure &failure)
  {
    if (orbit.failure)
      return;
    orbit.failure           = failure;
    orbit.monitor.cancelled = true;
    farm.cancel(orbit.index);
  }

  void
  OrbitKeeper::go_on(Orbit &orbit)
  {
    if (orbit.digest || orbit.failure)
      {
        Message last = orbit.digest ? Message{finished_tag, orbit.index, std::move(*orbit.digest)}
                                    : Message{failed_tag, orbit.index, encode(*orbit.failure)};
        orbits.erase(last.number);
        mailbox.send(0, std::move(last));
      }
    else if (orbit.next_tasks.empty())
      start_step(orbit, [this, &orbit] { advance(orbit); });
    else
      {
        std::vector<FarmJob> jobs;
        for (const Task &task : std::exchange(orbit.next_tasks, {}))
          {
            ByteWriter writer;
            transfer_task(writer(int(orbit.map)), task);
            jobs.push_back({task.cost, std::move(writer.bytes)});
          }
        orbit.n_pending = jobs.size();
        farm.submit(orbit.index, orbit.batch, jobs);
        mailbox.send(0, {round_tag, orbit.index, orbit.refinement.value().stage()});
      }
  }

  bool
  OrbitKeeper::handle(Message &message)
  {
    const int tag = message.tag;
    if (tag == open_tag)
      {
        Orbit &orbit = orbits[message.number];
        orbit.index  = message.number;
        orbit.batch  = ByteReader{message.bytes}.next<int>();
        start_step(orbit, [this, &orbit] { open(orbit); });
      }
    else if (tag == abandon_tag)
      {
        if (orbits.contains(message.number))
          fail(orbits.at(message.number), {Failure::interrupted, ""});
      }
    else if (tag == TaskFarm::result_tag || tag == TaskFarm::failure_tag || tag == step_done_tag)
      {
        Orbit &orbit = orbits.at(message.number);
        // A finished mode is saved even when the run is stopping.
        if (tag == TaskFarm::result_tag)
          start_step(orbit, [&orbit, bytes = std::move(message.bytes)] {
            add_reply(orbit.refinement.value(), bytes);
          });
        else if (!message.bytes.empty())
          fail(orbit, decode_failure(message.bytes));
        if (--orbit.n_pending == 0)
          go_on(orbit);
      }
    else
      return false;
    return true;
  }
} // namespace gsf
