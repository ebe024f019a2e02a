#include "base/byte_stream.h"
#include "inspiral/table_fit.h"
#include "io/table_json.h"

#include <gsf/base/larger.h>
#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/files.h>
#include <gsf/io/input/key_parsers.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/table_file.h>
#include <gsf/jobs/job.h>

namespace gsf
{
  namespace
  {
    /// The text that opens sample.bin.
    std::string
    heading(const Settings &settings, const int format = format_version)
    {
      return "GSFSAMPLE\nformat_version = " + std::to_string(format) + "\n" +
             fingerprint(settings, Key::solutions) + "--\n";
    }

    template <typename Stream, typename Sample>
    Stream
    transfer(Stream stream, Sample &sample)
    {
      stream(sample.orbit.p, sample.orbit.e, sample.redshift, sample.alpha, sample.relative_error);
      std::apply(stream, sample.flux);
      std::apply(stream, sample.force);
      for (auto &wave : stream.sized(sample.waves))
        stream(wave.l, wave.m, wave.frequency, wave.amplitude);
      return stream;
    }

    /// The fluxes of the multipoles beyond the last, as a geometric series. The solver only counts
    /// them in its error, and in a table they would jump wherever l_max does.
    std::array<double, 4>
    flux_remainder(const std::vector<Multipole> &multipoles)
    {
      const FluxValues &last  = multipoles.back().regular.flux;
      const double      ratio = last[0] / multipoles.rbegin()[1].regular.flux[0],
                   factor     = ratio > 0 && ratio < 0.9 ? ratio / (1 - ratio) : 0;
      return {factor * last[0], 0, factor * last[2], 0};
    }

    OrbitSample
    sample_of(const Solution &solution)
    {
      const Results &results = solution.results;
      if (!solution.failed_check.empty() || !results.self_force)
        throw std::runtime_error(solution.failed_check);
      const SelfForce &self_force = *results.self_force;

      OrbitSample sample;
      sample.orbit          = solution.problem->settings.orbits[0];
      sample.redshift       = self_force.redshift.value;
      sample.alpha          = self_force.alpha;
      sample.relative_error = results.relative_error;
      sample.flux           = flux_remainder(results.multipoles);
      for (unsigned int k = 0; k < sample.flux.size(); ++k)
        sample.flux[k] += results.flux[k].value;
      for (unsigned int a = 0; a < 3; ++a)
        std::ranges::transform(self_force.force[a].conservative, self_force.force[a].dissipative,
                               std::back_inserter(sample.force[a]), std::plus());

      // The quadrupole's amplitude is about 6/p.
      const double negligible = 1e-4 * solution.problem->settings.tolerance / sample.orbit.p;
      for (const Mode &mode : results.modes)
        for (const Harmonic &harmonic :
             solution.problem->observer().waveform(mode, solution.stored_mode(mode)))
          if (std::abs(harmonic.amplitude) > negligible)
            sample.waves.push_back({mode.l, mode.m, harmonic.frequency, harmonic.amplitude});
      return sample;
    }

    /// The contents of sample.bin, for the @p settings of one orbit.
    std::string
    sample_bytes(const OrbitSample &sample, const Settings &settings)
    {
      return sealed(transfer(ByteWriter{heading(settings)}, sample).bytes);
    }

    /// Nothing if the bytes are damaged, or belong to other settings.
    std::optional<OrbitSample>
    read_sample(const std::string &bytes, const Settings &settings)
    {
      // The layout has not changed since format 2, the first with tables.
      for (int format = 2; format <= format_version; ++format)
        if (const std::string head = heading(settings, format); unsealed(bytes).starts_with(head))
          {
            OrbitSample sample;
            transfer(ByteReader{std::string_view(bytes).substr(head.size())}, sample);
            return sample;
          }
      return std::nullopt;
    }

    /// Orbits that are solved in the same way.
    struct Batch
    {
      std::string                  name;
      std::vector<OrbitalElements> orbits;
      double                       tolerance        = 0;
      bool                         frequency_domain = false;
    };

    /// The solver aims at fluxes ten times better than the tolerance only on eccentric orbits, and
    /// circular ones are cheap. The checks are finer too, so that they see the nodes' own errors.
    std::array<Batch, 3>
    batches_of(const TableDesign &design, const double tolerance)
    {
      std::array<Batch, 3> batches{
        {{"circular nodes", {}, std::min(tolerance, std::max(tolerance / 100, 1e-9)), true},
         {"eccentric nodes", {}, tolerance},
         {"check orbits", design.checks, tolerance / 4}}};
      for (const OrbitalElements &orbit : design.nodes)
        batches[orbit.e > 0 ? 1 : 0].orbits.push_back(orbit);
      return batches;
    }

    /// A sweep over @p orbits, each of which has a folder in orbits/.
    Settings
    sweep_settings(const Settings                     &table,
                   const Batch                        &batch,
                   const std::vector<OrbitalElements> &orbits)
    {
      std::string list;
      for (const auto &[p, e] : orbits)
        list += to_text(p) + " " + to_text(e) + ";";
      Settings sweep = make_settings(
        table.file_name, {},
        {"Orbit/List=" + list, "Method/Tolerance=" + to_text(batch.tolerance, 12),
         batch.frequency_domain ? "Method/Solver=frequency domain" : "Method/Solver=time domain",
         "Output/Samples=" + std::to_string(TableDesign::n_phases), "Output/History samples=0",
         "Run/Threads=" + table.values.at("Run/Threads")});
      sweep.origins.clear();
      sweep.directory = table.directory / "orbits";
      if (orbits.size() == 1)
        sweep.directory /= sweep.specification().folder_name();
      return sweep;
    }

    std::optional<OrbitSample>
    stored_sample(const Settings &table, const Batch &batch, const OrbitalElements &orbit)
    {
      const Settings single = sweep_settings(table, batch, {orbit}).for_orbit(0);
      return read_sample(read_file(single.directory / "sample.bin").value_or(""), single);
    }

    /// The orbits that rank 0 finds no sample of. All ranks call it.
    std::vector<OrbitalElements>
    missing_orbits(const Settings &table, const Batch &batch, const Ranks &ranks)
    {
      std::string marks;
      ranks.on_first([&] {
        for (const OrbitalElements &orbit : batch.orbits)
          marks += stored_sample(table, batch, orbit) ? '+' : '-';
      });
      marks = ranks.broadcast(marks);
      std::vector<OrbitalElements> missing;
      for (std::size_t k = 0; k < marks.size(); ++k)
        if (marks[k] == '-')
          missing.push_back(batch.orbits[k]);
      return missing;
    }

    /// Solve what is missing. A finished orbit keeps its sample and summary, but not its modes.
    void
    solve_batch(const Settings &table, const Batch &batch, const JobContext &context)
    {
      const std::vector<OrbitalElements> orbits = missing_orbits(table, batch, context.ranks);
      context.ranks.on_first([&] {
        context.say("The " + std::to_string(batch.orbits.size()) + " " + batch.name +
                    ", to a tolerance of " + to_text(batch.tolerance, 3) + ": " +
                    std::to_string(orbits.size()) + " to solve.\n");
      });
      if (orbits.empty())
        return;

      const Settings sweep = sweep_settings(table, batch, orbits);
      SolveHooks     hooks;
      use_checkpoints(hooks, true);
      hooks.all_ranks = context.ranks.n_ranks > 1;
      hooks.cancelled = context.cancelled;
      hooks.progress  = context.progress;
      hooks.digest    = [](const Solution &solution) {
        const Settings &single = solution.problem->settings;
        write_file(single.directory / "summary.json", summary_json(report_of(solution)));
        return sample_bytes(sample_of(solution), single);
      };
      hooks.finished = [&](const int index, const std::string &bytes) {
        const std::filesystem::path folder = sweep.for_orbit(index).directory;
        create_directories(folder);
        write_file(folder / "sample.bin", bytes);
        std::error_code ignored;
        remove_all(folder / "checkpoint", ignored);
      };
      hooks.failed = [&](const int index, const Failure &failure) {
        Failure{failure.kind,
                "The table's orbit " + sweep.specification(index).text() + ": " + failure.message}
          .raise();
      };
      context.ranks.together([&] { solve_sweep(sweep, hooks); });
    }

    /// Fit, check and write the table.
    JobResult
    write_table(const Settings             &settings,
                const TableDesign          &design,
                const std::array<Batch, 3> &batches)
    {
      double     solver_error = 0;
      const auto sample_at    = [&](const Batch &batch, const OrbitalElements &orbit) {
        auto sample = stored_sample(settings, batch, orbit);
        if (!sample)
          throw std::runtime_error("A solved orbit has gone from " + settings.directory.string() +
                                      ".");
        solver_error = larger(solver_error, sample->relative_error);
        return std::move(*sample);
      };
      std::vector<OrbitSample> nodes;
      for (const OrbitalElements &orbit : design.nodes)
        nodes.push_back(sample_at(batches[orbit.e > 0 ? 1 : 0], orbit));
      ForceTable table(design.fit(nodes, settings.tolerance));

      TableProvenance provenance{fingerprint(settings, Key::solutions) +
                                   fingerprint(settings, Key::results),
                                 design.nodes,
                                 design.checks,
                                 {}};
      for (const OrbitalElements &orbit : design.checks)
        provenance.differences.push_back(table_differences(table, sample_at(batches[2], orbit)));
      table.errors = stated_errors(provenance.differences);

      JobResult result{.text = "The relative errors of force_table.h5, from the check orbits:\n",
                       .meets_tolerance = solver_error <= settings.tolerance};
      result.summary = summary_text({{"converged", result.meets_tolerance},
                                     {"tolerance", settings.tolerance},
                                     {"relative_error", solver_error},
                                     {"table", table_json(table, "force_table.h5")}});
      write_force_table(settings.directory / "force_table.h5", table, provenance);
      write_summary(settings, result.summary);
      for (const char *name : table_quantities)
        result.text += "  " + (name + std::string(19, ' ')).substr(0, 19) +
                       to_text(table.errors[name], 2) + "\n";
      if (!result.meets_tolerance)
        result.warnings = {"The tolerance " + to_text(settings.tolerance) +
                           " was not met: an orbit of the table has a relative error of " +
                           to_text(solver_error, 2) + "."};
      return result;
    }

    TableDesign
    design_of(const Settings &settings)
    {
      try
        {
          return TableDesign(settings.force_table);
        }
      catch (const InputError &error)
        {
          throw settings.error({"Force table/Largest p"}, error.what());
        }
    }

    /// Solves the orbits of a force table that are still missing, and writes it.
    class ForceTableJob : public Job
    {
    public:
      std::vector<Key>
      keys() const override
      {
        using namespace key_parsers;
        using T              = ForceTableOptions;
        constexpr auto table = &Settings::force_table;
        // clang-format off
        return {
          {"Force table", "Largest p", "", Key::results, number(in(table, &T::largest_p), 6., 1000., ""),
           "Setting it makes the run build a force table, from orbits solved to the Tolerance."},
          {"Force table", "Largest e", "0.7", Key::results, number(in(table, &T::largest_e), 0.01, 0.9),
           "The table starts at e = 0."},
          {"Force table", "Separatrix distance", "0.1", Key::results,
           number(in(table, &T::separatrix_distance), 0.01, 100.),
           "The smallest p - 6 - 2e, where inspirals end."},
          {"Force table", "Nodes in p", "16", Key::results, number(in(table, &T::n_nodes_in_p), 2, 36),
           "The nodes along each row of eccentricities."},
          {"Force table", "Nodes in e", "10", Key::results, number(in(table, &T::n_nodes_in_e), 2, 24),
           "The rows, of which the first is circular."},
          {"Force table", "Check orbits", "12", Key::results, number(in(table, &T::n_checks), 2, 200),
           "Further orbits between the nodes, on which the table's error is measured."}};
        // clang-format on
      }

      std::vector<std::string>
      files() const override
      {
        return {"force_table.h5"};
      }

      KeyUse
      use_of_keys(const Settings &) const override
      {
        return {{"Method/Tolerance", "Run/Threads"}};
      }

      std::string
      price(const Settings &settings, const int n_workers) const override
      {
        std::string text;
        for (const Batch &batch : batches_of(design_of(settings), settings.tolerance))
          {
            const Settings sweep = sweep_settings(settings, batch, batch.orbits);
            // Planning an orbit takes a while, so each stands for its neighbours too.
            const int         n_orbits = int(batch.orbits.size()), stride = 1 + 2 * (n_orbits / 24);
            std::vector<Task> tasks;
            for (int index = stride / 2; index < n_orbits; index += stride)
              for (const Task &task : first_tasks({sweep, index, GridMap::automatic}))
                tasks.insert(tasks.end(), stride, task);
            text += "The " + std::to_string(batch.orbits.size()) + " " + batch.name +
                    ". Expected time: about " + duration_text(expected_seconds(tasks, n_workers)) +
                    ", more if they need refining.\n";
          }
        return text;
      }

      JobResult
      run(const Settings &settings, const JobContext &context) const override
      {
        if (!context.writes_files)
          throw settings.error({"Force table/Largest p"},
                               "A force table is a file, and needs a directory.");
        const TableDesign                      design  = design_of(settings);
        const auto                             batches = batches_of(design, settings.tolerance);
        std::unique_ptr<const OutputDirectory> folder;
        context.ranks.on_first([&] { folder = context.claim_folder(settings); });
        for (const Batch &batch : batches)
          solve_batch(settings, batch, context);
        if (!folder)
          return {};
        folder->confirm();
        return write_table(settings, design, batches);
      }
    };
  } // namespace

  GSF_REGISTER_JOB(ForceTableJob, "force table");
} // namespace gsf
