#include "jobs/bound_orbit/periodic_assessor.h"

#include <gsf/compat/mode_store.h>
#include <gsf/io/checkpoint/run_folder.h>

namespace gsf
{
  struct ModeStore::Implementation
  {
    explicit Implementation(const OrbitProblem &problem)
      : assessor(problem)
      , folder(problem)
    {
    }

    void
    measure(const int level, const ModeSolution &solution)
    {
      // As if at an odd level, so that each level has the puncture.
      const std::string      bytes = assessor.measure(solution, 1);
      const std::scoped_lock lock(mutex);
      assessor.add(solution.mode, level, bytes);
      assessor.measurements.at({solution.mode, level}).record = solution.record;
    }

    PeriodicAssessor assessor;
    CheckpointFolder folder;
    std::mutex       mutex;
  };

  ModeStore::ModeStore(const OrbitProblem &problem)
    : implementation(std::make_unique<Implementation>(problem))
  {
  }

  ModeStore::~ModeStore() = default;

  void
  ModeStore::add(const int level, const ModeSolution &solution)
  {
    implementation->measure(level, solution);
    implementation->folder.save(level, solution);
  }

  bool
  ModeStore::recover(const Mode &mode, const int level)
  {
    if (const std::scoped_lock lock(implementation->mutex);
        implementation->assessor.measurements.contains({mode, level}))
      return true;
    const auto solution = implementation->folder.load(mode, level);
    if (!solution || !implementation->assessor.accepts(*solution))
      return false;
    implementation->measure(level, *solution);
    return true;
  }

  ModeSolution
  ModeStore::load(const Mode &mode, const int level) const
  {
    if (auto solution = implementation->folder.load(mode, level))
      return std::move(*solution);
    throw std::runtime_error("The checkpoint does not hold the mode " + mode.name() + ".");
  }

  const ModeStore::Measurement &
  ModeStore::measurement(const Mode &mode, const int level) const
  {
    const std::scoped_lock lock(implementation->mutex);
    return implementation->assessor.measurements.at({mode, level});
  }

  Contribution
  ModeStore::regular(const Mode &mode, const int level)
  {
    const Measurement &measured = measurement(mode, level);
    Contribution       result   = measured.retarded;
    result.add(-1, measured.puncture);
    return result;
  }

  Multipole
  ModeStore::multipole(const int l, const int level)
  {
    const std::scoped_lock lock(implementation->mutex);
    return implementation->assessor.multipole(l, level);
  }

  std::string
  ModeStore::timing_table() const
  {
    std::map<std::pair<Mode, int>, SolveRecord> records;
    const std::scoped_lock                      lock(implementation->mutex);
    for (const auto &[key, measured] : implementation->assessor.measurements)
      records[key] = measured.record;
    return gsf::timing_table(records);
  }
} // namespace gsf
