#include <gsf/engine/mode_store.h>
#include <gsf/io/files.h>
#include <gsf/io/mode_archive.h>
#include <gsf/io/version.h>
#include <gsf/observables/mode_sum.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// Call body(entry of each Contribution..., quantity) for every entry.
    template <typename Body, typename... Contributions>
    void
    for_each_entry(const Body &body, const std::size_t n_phases, Contributions &...c)
    {
      for (unsigned int a = 0; a < 3; ++a)
        for (std::size_t k = 0; k < n_phases; ++k)
          body(a, c.force[a][k]...);
      body(quantity::h_uu, c.h_uu...);
      for (unsigned int k = 0; k < flux_names.size(); ++k)
        body(quantity::energy_infinity + k, c.flux[k]...);
      // The losses' errors only steer the refinement; the levels' difference is enough for that.
      body(quantity::fields, c.loss[0]...);
      body(quantity::fields, c.loss[1]...);
    }

    /**
     * One mode holds most of a flux, and its two levels can agree in that one number by chance.
     * Their amplitudes on one slice are a second witness. Adds the square of the change that they
     * imply.
     *
     * The phase does not enter the flux, and is needed only as far as the modulus repeats the flux:
     * on a nearly circular orbit, whose side bands have about 3 e of the amplitude each.
     */
    void
    add_amplitude_change(const ModeStore::Measurement &fine,
                         const ModeStore::Measurement &coarse,
                         const double                  eccentricity,
                         FluxValues                   &squares)
    {
      for (unsigned int k = 0; k < squares.size(); ++k)
        {
          const auto    amplitude = k % 2 == 0 ? &Sample::strain : &Sample::horizon;
          const Complex a = fine.first_sample.*amplitude, b = coarse.first_sample.*amplitude;
          const double  change =
            std::max(std::abs(std::abs(a) - std::abs(b)), (1 - 6 * eccentricity) * std::abs(a - b));
          squares[k] += square(2 * fine.retarded.flux[k] * change /
                               (fine.peak_amplitudes[k % 2] + change + 1e-300));
        }
    }
  } // namespace

  ModeStore::ModeStore(const OrbitProblem &problem)
    : problem(problem)
  {
    create_directories(problem.settings.directory / "checkpoint");
  }

  std::filesystem::path
  ModeStore::file(const Mode &mode, const int level) const
  {
    return problem.settings.directory / "checkpoint" /
           (mode.name() + "_level" + std::to_string(level) + ".bin");
  }

  void
  ModeStore::measure(const int level, const ModeSolution &solution)
  {
    const ModeObserver &observer = problem.observer();
    Measurement         m{observer.observe(solution.mode, solution.steady),
                  solution.transient,
                  solution.steady[0],
                  {},
                  observer.gauge_violation(solution.mode, solution.steady),
                  solution.alpha,
                  solution.record};
    for (const Sample &sample : solution.steady)
      m.peak_amplitudes = {std::max(m.peak_amplitudes[0], std::abs(sample.strain)),
                           std::max(m.peak_amplitudes[1], std::abs(sample.horizon))};
    for_each_entry(
      [&](unsigned int, const double value) {
        if (!std::isfinite(value))
          throw std::runtime_error("The solution of the mode " + solution.mode.name() +
                                   " is not finite.");
      },
      observer.phase_points.size(), m.retarded);
    const std::scoped_lock lock(mutex);
    measurements.emplace(std::pair(solution.mode, level), std::move(m));
  }

  void
  ModeStore::add(const int level, const ModeSolution &solution)
  {
    measure(level, solution);
    // A file that a power cut has damaged fails its checksum, and is solved again.
    write_file(file(solution.mode, level), to_bytes({solution}), false);
  }

  std::optional<ModeSolution>
  ModeStore::try_load(const Mode &mode, const int level) const
  {
    auto solutions = from_bytes(read_file(file(mode, level)).value_or(""));
    if (!solutions || solutions->size() != 1 || solutions->front().mode != mode)
      return std::nullopt;
    return std::move(solutions->front());
  }

  bool
  ModeStore::recover(const Mode &mode, const int level)
  {
    if (const std::scoped_lock lock(mutex); measurements.contains({mode, level}))
      return true;
    const auto solution = try_load(mode, level);
    if (!solution || problem.plan.ended_too_soon(*solution))
      return false;
    measure(level, *solution);
    return true;
  }

  ModeSolution
  ModeStore::load(const Mode &mode, const int level) const
  {
    if (auto solution = try_load(mode, level))
      return std::move(*solution);
    throw std::runtime_error(file(mode, level).string() +
                             " has been removed or damaged during the run.");
  }

  const ModeStore::Measurement &
  ModeStore::measurement(const Mode &mode, const int level) const
  {
    const std::scoped_lock lock(mutex);
    return measurements.at({mode, level});
  }

  Contribution
  ModeStore::regular(const Mode &mode, const int level)
  {
    Contribution result = measurement(mode, level).retarded;
    if (!problem.worldline->elements())
      return result;
    std::unique_lock lock(mutex);
    if (!punctures.contains(mode))
      {
        lock.unlock();
        Contribution puncture = problem.observer().observe_puncture(mode);
        lock.lock();
        punctures.emplace(mode, std::move(puncture));
      }
    result.add(-1, punctures.at(mode));
    return result;
  }

  Multipole
  ModeStore::multipole(const int l, const int level)
  {
    const std::size_t n_phases = problem.observer().phase_points.size();
    Multipole         result{Contribution(n_phases), Contribution(n_phases)};
    Contribution      change(n_phases), sizes(n_phases);
    Errors            transient{};
    for (const Mode &mode : problem.plan.modes(l))
      {
        const Measurement &fine = measurement(mode, level), &coarse = measurement(mode, level - 1);
        result.regular.add(1, regular(mode, level));
        for_each_entry(
          [](unsigned int, const double a, const double b, double &sum, double &squares,
             double &size) {
            sum += a - b;
            squares += square(a - b);
            size += std::abs(a);
          },
          n_phases, fine.retarded, coarse.retarded, change, result.error, sizes);
        if (mode.m > 0 && !problem.plan.manual)
          add_amplitude_change(fine, coarse, problem.plan.extent.eccentricity(), result.error.flux);
        // A user's run is checked against a finer one, whose own transient then limits the check.
        const Errors &left = problem.plan.manual ? coarse.transient : fine.transient;
        for (unsigned int q = 0; q < quantity::fields; ++q)
          transient[q] = std::hypot(transient[q], left[q]);
        result.field_error =
          std::max(result.field_error, relative_difference(fine.first_sample.at_particle.value,
                                                           coarse.first_sample.at_particle.value) +
                                         left[quantity::fields]);
      }

    // Two levels differ by about the error of the coarser. That is the reported one in a user's
    // run.
    const double safety = problem.plan.manual ? 2 : 1;
    // That difference also shows the solver's rounding. This is for the puncture's, which they
    // share.
    const double rounding = 1e-15 * (l + 2);
    result.field_error *= safety;
    for_each_entry(
      [&](const unsigned int q, const double sum, double &error, const double size) {
        error = safety * std::max(std::abs(sum), std::sqrt(error)) + transient[q] + rounding * size;
      },
      n_phases, change, result.error, sizes);
    for (auto &errors : result.error.force)
      errors = envelope(errors);
    return result;
  }

  std::string
  ModeStore::timing_table() const
  {
    std::string text = "# format_version " + std::to_string(format_version) +
                       "\nl\tm\tlevel\tdegree\telements\ttime_step\tend_time\tcpu_seconds\n";
    for (const auto &[key, m] : measurements)
      {
        for (const double value :
             {1. * key.first.l, 1. * key.first.m, 1. * key.second, m.record.degree,
              m.record.n_elements, m.record.time_step, m.record.end_time, m.record.cpu_seconds})
          text += to_text(value, 6) + "\t";
        text.back() = '\n';
      }
    return text;
  }
} // namespace gsf
