#include "io/output/mode_tables.h"
#include "io/output/orbit_output.h"

#include <gsf/physics/fields/jumps.h>

#include <span>

namespace gsf
{
  namespace
  {
    constexpr double missing = std::numeric_limits<double>::quiet_NaN();

    /// The keys of SelfForce::rates, and their symbols.
    constexpr std::array<std::pair<const char *, const char *>, 4> rate_symbols{
      {{"energy", "dE"},
       {"angular_momentum", "dL"},
       {"semi_latus_rectum", "dp"},
       {"eccentricity", "de"}}};

    Json::Members
    force_members(const std::span<const ForceComponent> components)
    {
      Json::Members force;
      for (unsigned int a = 0; a < 3; ++a)
        force.emplace_back(force_names[a],
                           Json::Members{{"conservative", components[a].conservative},
                                         {"dissipative", components[a].dissipative},
                                         {"error", components[a].error}});
      return force;
    }

    Json::Members
    self_force_members(const SelfForce &result)
    {
      return {{"force", force_members(result.force)},
              {"dissipative_force_from", result.dissipation_from_fluxes ? "fluxes" : "local field"},
              {"redshift", result.redshift},
              {"h_uu", result.h_uu},
              {"alpha", result.alpha},
              {"balance", Json::Members{{"energy", result.balance[0]},
                                        {"angular_momentum", result.balance[1]}}},
              {"rates", result.rates},
              {"tail_fit",
               Json::Members{{"terms", result.n_tail_terms}, {"modes", result.n_tail_modes}}}};
    }

    std::string
    force_table(const Results &results)
    {
      const auto &force = results.self_force->force;
      std::string text;
      for (unsigned int a = 0; a < 3; ++a)
        if (const std::string name = std::string("F^") + force_names[a]; results.chi.size() == 1)
          text += estimate_line(
            name, {force[a].conservative[0] + force[a].dissipative[0], force[a].error[0]});
        else
          {
            // The other half of the orbit follows by symmetry.
            text += str(boost::format("  %-6s %7s  %18s  %18s  %8s\n") % name % "chi/pi" %
                        "conservative" % "dissipative" % "error");
            for (std::size_t k = 0; k <= results.chi.size() / 2;
                 k += (results.chi.size() + 15) / 16)
              text +=
                str(boost::format("  %14.4f  % 18.10e  % 18.10e  %8.1e\n") % (results.chi[k] / pi) %
                    force[a].conservative[k] % force[a].dissipative[k] % force[a].error[k]);
          }
      if (results.self_force->dissipation_from_fluxes)
        text += "  F^t and F^phi come from the fluxes, which hold more digits here than the local "
                "field.\n";
      return text;
    }

    /// The row of sweep.tsv at the phase @p k.
    TableRow
    sweep_row(const Report &report, const std::size_t k)
    {
      const auto &sum = report.results.self_force;
      TableRow    row{{"p", report.settings.orbits[0].p},
                   {"e", report.settings.orbits[0].e},
                   {"converged", report.converged()},
                   {"chi", report.results.chi[k]}};
      for (unsigned int a = 0; a < force_names.size() && sum; ++a)
        {
          const std::string name = std::string("F^") + force_names[a];
          row.emplace_back(name + "_conservative", sum->force[a].conservative[k]);
          row.emplace_back(name + "_dissipative", sum->force[a].dissipative[k]);
          row.emplace_back(name + "_error", sum->force[a].error[k]);
        }
      if (sum)
        add_estimate(row, "redshift", sum->redshift);
      for (unsigned int j = 0; j < flux_names.size(); ++j)
        add_estimate(row, flux_names[j], report.results.flux[j]);
      if (sum)
        for (const auto &[key, symbol] : rate_symbols)
          add_estimate(row, std::string(symbol) + "_dt",
                       sum->rates.contains(key) ? sum->rates.at(key) : Estimate{missing, missing});
      row.insert(row.end(), {{"energy", report.worldline.at(0).energy},
                             {"angular_momentum", report.worldline.at(0).angular_momentum},
                             {"omega_phi", report.worldline.azimuthal_frequency()},
                             {"omega_r", report.radial_frequency().value_or(missing)},
                             {"asymptotically_flat",
                              report.settings.monopole == MonopoleConvention::asymptotically_flat},
                             {"format_version", format_version}});
      return row;
    }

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

    class PeriodicOutput : public OrbitOutput
    {
    public:
      std::string
      title(const Settings &settings, const Worldline &worldline) const override
      {
        const auto elements = worldline.elements();
        return !elements ? "Worldline '" + settings.worldline + "'"
               : elements->e == 0
                 ? "Circular orbit r0 = " + to_text(elements->p)
                 : "Orbit p = " + to_text(elements->p) + ", e = " + to_text(elements->e) +
                     (elements->p - 6 - 2 * elements->e < 0.1
                        ? ", close to the separatrix, where the cost grows with the radial period "
                          "of " +
                            to_text(worldline.period(), 4) + " M"
                        : "");
      }

      Json::Members
      orbit_members(const Report &report) const override
      {
        const Worldline &worldline = report.worldline;
        Json::Members    members{{"energy", worldline.at(0).energy},
                              {"angular_momentum", worldline.at(0).angular_momentum},
                              {"period", worldline.period()},
                              {"omega_phi", worldline.azimuthal_frequency()}};
        if (const auto omega_r = report.radial_frequency())
          members.emplace_back("omega_r", *omega_r);
        if (const auto elements = worldline.elements())
          members.insert(members.end(),
                         {{"semi_latus_rectum", elements->p}, {"eccentricity", elements->e}});
        return members;
      }

      Json::Members
      result_members(const Report &report) const override
      {
        const Results &results = report.results;
        Json::Members  flux, flux_error;
        for (unsigned int k = 0; k < flux_names.size(); ++k)
          {
            flux.emplace_back(flux_names[k], results.flux[k].value);
            flux_error.emplace_back(flux_names[k], results.flux[k].error);
          }
        Json::Members members{{"chi", results.chi}, {"flux", flux}, {"flux_error", flux_error}};
        if (results.self_force)
          std::ranges::copy(self_force_members(*results.self_force), std::back_inserter(members));
        if (!report.fine_force.empty())
          members.emplace_back("fine_force", force_members(report.fine_force));
        return members;
      }

      std::string
      summary_lines(const Report &report) const override
      {
        const Results &results = report.results;
        const auto    &sum     = results.self_force;
        std::string    text =
          "\nResults for M = mu = 1, l <= " + std::to_string(results.multipoles.size() - 1) +
          ", monopole convention '" + to_text(report.settings.monopole) + "':\n";
        if (sum)
          text += force_table(results) + estimate_line("redshift Delta U", sum->redshift);
        for (unsigned int k = 0; k < flux_names.size(); ++k)
          text += estimate_line(std::string("flux of ") + flux_names[k], results.flux[k]);
        if (!sum)
          return text;
        for (const auto &[key, symbol] : rate_symbols)
          if (sum->rates.contains(key))
            text += estimate_line(std::string(symbol) + "/dt", sum->rates.at(key));
        return text + str(boost::format("  %-34s % .1e (energy), %.1e (angular momentum)\n") %
                          "balance: local force / flux - 1" % sum->balance[0] % sum->balance[1]);
      }

      std::vector<TableRow>
      sweep_rows(const Report &report) const override
      {
        std::vector<TableRow> rows;
        while (rows.size() < report.results.chi.size())
          rows.push_back(sweep_row(report, rows.size()));
        return rows;
      }

      void
      write_modes(const Hdf5Group                                 &root,
                  const RunData                                   &run,
                  const ModeObserver                              &observer,
                  const std::function<Contribution(const Mode &)> &contribution) const override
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
    };

    [[maybe_unused]] const bool is_registered = OutputRegistry::add<PeriodicOutput>("circular") &&
                                                OutputRegistry::add<PeriodicOutput>("eccentric");
  } // namespace

  std::optional<double>
  Report::radial_frequency() const
  {
    if (orbit_kind(worldline) == "eccentric")
      return 2 * pi / worldline.period();
    if (const double r = worldline.at(0).r;
        orbit_kind(worldline) == "circular" && worldline.elements() && r >= 6)
      return worldline.azimuthal_frequency() * std::sqrt(1 - 6 / r);
    return std::nullopt;
  }
} // namespace gsf
