#include "jobs/bound_orbit/periodic_modes.h"
#include "io/output/mode_tables.h"

#include <gsf/physics/fields/jumps.h>

namespace gsf
{
  namespace
  {
    /**
     * The rows of the periodic state. Equal steps in t are far more than the solution has samples
     * at a high eccentricity, so the file as a whole has a budget for them.
     */
    unsigned int
    row_count(const ModeSolution &solution, const ModeObserver &observer, const RunData &run)
    {
      constexpr double   budget = 100e6, bytes_per_row = 5 * 7 * sizeof(Complex);
      const unsigned int n  = solution.steady.size();
      const auto affordable = unsigned(budget / bytes_per_row / double(run.results.modes.size()));
      // The modes of a sum share their times.
      const int m = run.results.self_force ? 2 : solution.mode.m;
      return std::min(observer.equal_time_count(n, m), std::max(n, affordable / 2 * 2));
    }

    void
    add_time_series(const ModeSolution &solution,
                    const ModeObserver &observer,
                    const unsigned int  n_rows,
                    ModeTables         &tables)
    {
      const Mode               &mode      = solution.mode;
      const Worldline          &worldline = observer.worldline;
      const EquatorialHarmonics harmonics(mode);
      const PointSource         source(harmonics);

      SteadyState singular;
      if (worldline.elements())
        for (const Puncture &puncture : observer.punctures.sample(solution.steady.size()))
          singular.push_back(
            {puncture.mode(harmonics).at_particle(mode.m, puncture.point), {}, {}});

      const SteadyState retarded   = observer.at_equal_times(mode, solution.steady, n_rows),
                        subtracted = observer.at_equal_times(mode, singular, n_rows);
      const auto &points           = observer.points(retarded.size());
      for (unsigned int j = 0; j < points.size(); ++j)
        {
          const Complex phase = phase_factor(-mode.m * points[j].phi);
          FieldState    state = retarded[j].at_particle;
          tables.vectors["time"].push_back(worldline.period() * j / double(points.size()));
          tables.complex_vectors["waveform"].push_back(phase * retarded[j].strain);
          tables.add("retarded", phase, state);
          tables.add("jump_dx", phase, source.jump(points[j]).d_x);
          if (singular.empty())
            continue;
          state.add(-1., subtracted[j].at_particle);
          tables.add("regular", phase, state);
        }
      if (!worldline.is_circular())
        for (const Harmonic &harmonic : observer.waveform(mode, solution))
          {
            tables.vectors["waveform_frequency"].push_back(harmonic.frequency);
            tables.complex_vectors["waveform_amplitude"].push_back(harmonic.amplitude);
          }

      const Sampling::Table &samples = observer.sampling->table(solution.steady.size());
      for (const HistoryPoint &point : solution.history)
        {
          // The azimuth is its mean part plus a periodic one.
          const unsigned int j   = point.sample % solution.steady.size();
          const double       phi = samples.points[j].phi +
                             worldline.azimuthal_frequency() * (point.time - samples.times[j]);
          const Complex phase = phase_factor(-mode.m * phi);
          tables.vectors["history_time"].push_back(point.time);
          tables.complex_vectors["history_waveform"].push_back(phase * point.strain);
          tables.add("history_retarded", phase, point.retarded);
          if (singular.empty())
            continue;
          FieldState regular{point.retarded};
          regular.add(-point.ramp, singular[j].at_particle);
          tables.add("history_regular", phase, regular.value);
        }
    }

    std::vector<double>
    force_matrix(const Contribution &contribution)
    {
      std::vector<double> rows;
      for (const auto &component : contribution.force)
        rows.insert(rows.end(), component.begin(), component.end());
      return rows;
    }

    void
    write_mode(const Hdf5Group    &parent,
               const ModeSolution &solution,
               const ModeObserver &observer,
               const Contribution &contribution,
               const unsigned int  n_rows)
    {
      const Hdf5Group group(parent, solution.mode.name());
      write_record(group, solution);
      group.attribute("retarded_time_offset", solution.retarded_time_offset);

      ModeTables tables(solution.mode);
      add_time_series(solution, observer, n_rows, tables);
      for (const ProfilePoint &point : solution.profile)
        if (point.radius >= 2)
          {
            tables.vectors["profile_radius"].push_back(point.radius);
            tables.vectors["profile_coordinate"].push_back(point.coordinate);
            tables.add("profile", 1., point.retarded);
          }
      tables.vectors["flux"].assign(contribution.flux.begin(), contribution.flux.end());
      tables.write(group);
      if (observer.worldline.elements())
        group.dataset("force", force_matrix(contribution), contribution.force[0].size());
    }
  } // namespace

  void
  write_periodic_modes(const Hdf5Group                                 &root,
                       const RunData                                   &run,
                       const ModeObserver                              &observer,
                       const std::function<Contribution(const Mode &)> &contribution)
  {
    root.attribute("period", run.worldline.period());
    root.attribute("omega_phi", run.worldline.azimuthal_frequency());
    root.dataset("chi", run.results.chi);

    const Hdf5Group modes(root, "modes");
    for (const Mode &mode : run.results.modes)
      {
        throw_if_interrupted();
        const ModeSolution solution = run.solution(mode);
        write_mode(modes, solution, observer, contribution(mode),
                   row_count(solution, observer, run));
      }
  }
} // namespace gsf
