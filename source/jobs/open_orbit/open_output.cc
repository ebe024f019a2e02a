#include "io/output/orbit_output.h"

#include <gsf/physics/fields/jumps.h>
#include <gsf/physics/orbits/open_geodesic.h>

#include "io/output/mode_tables.h"
#include "observables/path_force.h"
#include "observables/radiation.h"

namespace gsf
{
  namespace
  {
    /// From where the field at the particle starts to where it ends, or into the hole.
    void
    write_path(const Hdf5Group &root, const Passage &passage)
    {
      constexpr double samples_per_radius = 20;
      const Worldline &worldline          = passage.worldline;
      const double     far = worldline.at(passage.time(passage.first_field_position)).r,
                   end     = worldline.plunges() ? passage.arrival(1.5) : passage.departure(far);
      std::vector<double> times, radii, azimuths;
      for (double tau = passage.arrival(far); tau < end; tau += radii.back() / samples_per_radius)
        {
          const WorldlinePoint point = worldline.at_ingoing_time(tau);
          times.push_back(tau);
          radii.push_back(point.r);
          azimuths.push_back(point.phi);
        }
      const Hdf5Group path(root, "path");
      path.dataset("time", times);
      path.dataset("radius", radii);
      path.dataset("phi", azimuths);
    }

    /// The particle where its field is kept, and its punctures if it has a regular field.
    struct FieldPoints
    {
      FieldPoints(const RunData &run, const std::vector<double> &times)
      {
        for (const double t : times)
          {
            points.push_back(run.worldline.at(t));
            if (run.worldline.elements() || run.results.path_force)
              punctures.emplace_back(points.back());
          }
      }

      std::vector<WorldlinePoint> points;
      std::vector<Puncture>       punctures;
    };

    void
    write_force(const Hdf5Group &root, const PathForce &result, const Worldline &worldline)
    {
      std::map<std::string, std::vector<double>> rows, path{{"time", result.time}};
      for (const double t : result.time)
        {
          path["radius"].push_back(worldline.at(t).r);
          path["phi"].push_back(worldline.at(t).phi);
        }
      for (const ForceComponent &force : result.force)
        for (std::size_t k = 0; k < result.time.size(); ++k)
          {
            rows["total"].push_back(force.conservative[k] + force.dissipative[k]);
            rows["error"].push_back(force.error[k]);
            if (worldline.plunges())
              continue;
            rows["conservative"].push_back(force.conservative[k]);
            rows["dissipative"].push_back(force.dissipative[k]);
          }
      const Hdf5Group group(root, "force");
      for (const auto &[name, values] : path)
        group.dataset(name, values);
      for (const auto &[name, values] : rows)
        group.dataset(name, values, result.time.size());
    }

    /// The numbers of the force and of the scattering angle that have errors.
    std::vector<std::pair<std::string, Estimate>>
    force_estimates(const Results &results)
    {
      std::vector<std::pair<std::string, Estimate>> list;
      for (const auto &[observable, prefix] :
           {std::pair(force_observable, "force_"), {angle_observable, "angle_"}})
        if (const auto found = results.observables.find(observable);
            found != results.observables.end())
          for (const auto &[name, value] : found->second)
            if (const auto error = found->second.find(name + "_error");
                error != found->second.end())
              list.emplace_back(prefix + name, Estimate{value[0], error->second[0]});
      return list;
    }

    void
    add_fields(const Mode &mode, const OpenMode &data, const FieldPoints &at, ModeTables &tables)
    {
      const EquatorialHarmonics harmonics(mode);
      const PointSource         source(harmonics);
      tables.vectors["time"] = data.time;
      for (std::size_t j = 0; j < at.points.size(); ++j)
        {
          const Complex phase = phase_factor(-mode.m * at.points[j].phi);
          FieldState    state = data.at_particle.at(j);
          tables.add("retarded", phase, state);
          tables.add("jump_dx", phase, source.jump(at.points[j]).d_x);
          if (at.punctures.empty())
            continue;
          state.add(-1., at.punctures[j].mode(harmonics).at_particle(mode.m, at.points[j]));
          tables.add("regular", phase, state);
        }
    }

    /// What is known of the worldline, by the names of summary.json.
    TableRow
    open_orbit_facts(const Worldline &worldline)
    {
      const WorldlinePoint closest = worldline.at(0);
      TableRow facts{{"energy", closest.energy}, {"angular_momentum", closest.angular_momentum}};
      if (!worldline.plunges())
        facts.emplace_back("periastron", closest.r);
      if (const auto elements = worldline.elements())
        facts.insert(facts.end(),
                     {{"semi_latus_rectum", elements->p}, {"eccentricity", elements->e}});
      if (const auto *const geodesic = dynamic_cast<const OpenGeodesic *>(&worldline))
        {
          facts.emplace_back("speed_at_infinity", geodesic->speed_at_infinity());
          if (geodesic->speed_at_infinity() > 0)
            facts.emplace_back("impact_parameter", geodesic->impact_parameter());
          if (!worldline.plunges())
            facts.emplace_back("scattering_angle", geodesic->scattering_angle());
          facts.emplace_back("capture_angular_momentum", capture_angular_momentum(closest.energy));
        }
      return facts;
    }

    /// The values or the errors.
    Json::Members
    radiated_members(const Radiated &radiated, const double Estimate::*part)
    {
      Json::Members members{{"energy_infinity", radiated.energy_infinity.*part},
                            {"angular_momentum_infinity", radiated.angular_momentum_infinity.*part},
                            {"linear_momentum", std::vector{radiated.linear_momentum[0].*part,
                                                            radiated.linear_momentum[1].*part}}};
      if (radiated.energy_horizon)
        members.insert(members.end(), {{"energy_horizon", (*radiated.energy_horizon).*part},
                                       {"angular_momentum_horizon",
                                        radiated.angular_momentum_horizon.value().*part}});
      return members;
    }

    class OpenOutput : public OrbitOutput
    {
    public:
      std::string
      title(const Settings &settings, const Worldline &worldline) const override
      {
        if (settings.worldline != "geodesic")
          return "Worldline '" + settings.worldline + "'";
        return (worldline.plunges() ? "Plunge " : "Scattering orbit ") +
               settings.specification().text();
      }

      Json::Members
      orbit_members(const Report &report) const override
      {
        const TableRow facts = open_orbit_facts(report.worldline);
        return {facts.begin(), facts.end()};
      }

      Json::Members
      result_members(const Report &report) const override
      {
        const Radiated &radiated = report.results.radiated.value();
        return {{"radiated", radiated_members(radiated, &Estimate::value)},
                {"radiated_error", radiated_members(radiated, &Estimate::error)}};
      }

      std::string
      summary_lines(const Report &report) const override
      {
        std::string text = "\nRadiated totals for M = mu = 1, 2 <= l <= " +
                           std::to_string(report.results.multipoles.size() - 1) +
                           (report.settings.modes.empty() ? " and a fit of the rest:\n" : ":\n");
        for (const auto &[name, value] : open_orbit_facts(report.worldline))
          if (name == "periastron" || name == "scattering_angle")
            text += str(boost::format("  %-34s % .11e\n") %
                        boost::replace_all_copy(name, "_", " ") % value);
        for (const auto &[name, estimate] : report.results.radiated.value().by_name())
          text += estimate_line(name, estimate);
        if (!report.results.path_force)
          return text;
        const auto &reach = report.results.observables.at(force_observable);
        text += "The force in the hole's frame is in modes.h5, from r = " +
                to_text(reach.at("outermost_radius")[0], 4) +
                " in to r = " + to_text(reach.at("innermost_radius")[0], 4) +
                (report.worldline.plunges() ? ", past which its sum misses the tolerance.\n"
                                            : ". Per unit of the mass ratio:\n");
        for (const auto &[name, estimate] : force_estimates(report.results))
          if (name != "angle_geodesic")
            text += estimate_line(name, estimate);
        return text;
      }

      std::vector<TableRow>
      sweep_rows(const Report &report) const override
      {
        TableRow row = open_orbit_facts(report.worldline);
        for (auto &[name, value] : row)
          name = name == "semi_latus_rectum" ? "p" : name == "eccentricity" ? "e" : name;
        row.insert(row.end(),
                   {{"plunges", report.worldline.plunges()}, {"converged", report.converged()}});
        // The columns of format 2 keep their places.
        constexpr std::size_t n_first_totals = 5;
        const auto            totals         = report.results.radiated.value().by_name();
        for (std::size_t k = 0; k < totals.size(); ++k)
          {
            add_estimate(row, "radiated_" + totals[k].first, totals[k].second);
            if (k + 1 == std::min(n_first_totals, totals.size()))
              row.emplace_back("format_version", format_version);
          }
        for (const auto &[name, estimate] : force_estimates(report.results))
          add_estimate(row, name, estimate);
        return {row};
      }

      void
      write_modes(const Hdf5Group &root,
                  const RunData   &run,
                  const ModeObserver &,
                  const std::function<Contribution(const Mode &)> &contribution) const override
      {
        const Passage     passage(run.worldline);
        const FieldPoints points(run, run.solution(run.results.modes[0]).passage.time);
        write_path(root, passage);
        if (run.results.path_force)
          write_force(root, *run.results.path_force, run.worldline);

        const Hdf5Group modes(root, "modes");
        for (const Mode &mode : run.results.modes)
          {
            throw_if_interrupted();
            const ModeSolution solution = run.solution(mode);
            const OpenMode    &data     = solution.passage;
            const Hdf5Group    group(modes, mode.name());
            write_record(group, solution);
            group.attribute("field_error", run.results.multipoles[mode.l].field_error);

            ModeTables tables(mode);
            add_fields(mode, data, points, tables);
            tables.vectors["retarded_time"]    = data.retarded_time;
            tables.complex_vectors["waveform"] = data.waveform;
            EnergySpectrum spectrum =
              energy_spectrum(mode, {passage, data.first, data.subdivision, data.waveform});
            tables.vectors["frequency"]       = std::move(spectrum.frequency);
            tables.vectors["energy_spectrum"] = std::move(spectrum.density);

            const FluxValues totals    = contribution(mode).flux;
            tables.vectors["radiated"] = {totals[0], totals[2]};
            if (!data.horizon.empty())
              {
                tables.vectors["radiated"].push_back(totals[1]);
                tables.vectors["angular_momentum_horizon"] = {totals[3]};
              }
            tables.write(group);
          }
      }
    };

    [[maybe_unused]] const bool is_registered =
      OutputRegistry::add<OpenOutput>("scattering") && OutputRegistry::add<OpenOutput>("plunge");
  } // namespace
} // namespace gsf
