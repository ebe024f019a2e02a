#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/modes_file.h>
#include <gsf/io/version.h>
#include <gsf/physics/fields/jumps.h>

#include "io/output/mode_tables.h"
#include "jobs/open_orbit/open_orbit_output.h"

namespace gsf
{
  namespace
  {
    constexpr const char *conventions = "G = c = M = mu = 1; t = phi = chi = 0 at periastron; x is "
                                        "the tortoise coordinate. The fields are the "
                                        "Barack-Lousto-Sago hbar^(i); Y_lm has the Condon-Shortley "
                                        "phase, and the -m mode is (-1)^m times the "
                                        "conjugate of +m. Derivatives at the particle are averages "
                                        "over its two sides. Forces are contravariant, "
                                        "per (mu/M)^2. Forces and fluxes include -m. The waveform "
                                        "is the coefficient of the spin -2 harmonic in "
                                        "r (h_+ - i h_x).";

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
  write_modes(const Hdf5Group                                 &root,
              const Settings                                  &settings,
              const RunData                                   &run,
              const ModeObserver                              &observer,
              const std::function<Contribution(const Mode &)> &contribution)
  {
    write_heading(root, parameter_file_text(settings.values));
    root.attribute("conventions", std::string(conventions));
    root.attribute("monopole", to_text(settings.monopole));
    root.attribute("relative_error", run.results.relative_error);
    root.attribute("kind", orbit_kind(run.worldline));
    if (!run.worldline.is_periodic())
      return write_open_modes(root, run, contribution);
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

  void
  write_modes_file(const std::filesystem::path                     &file,
                   const Settings                                  &settings,
                   const RunData                                   &run,
                   const ModeObserver                              &observer,
                   const std::function<Contribution(const Mode &)> &contribution)
  {
    write_hdf5_file(file, [&](const Hdf5Group &root) {
      write_modes(root, settings, run, observer, contribution);
    });
  }
} // namespace gsf
