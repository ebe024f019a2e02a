#include "driver/job.h"
#include "engine/refinement.h"
#include "io/table_json.h"
#include "jobs/force_table/table_samples.h"

#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/table_file.h>
#include <gsf/io/version.h>

#include <mpi.h>

namespace gsf
{
  namespace
  {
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
    missing_orbits(const Settings &table, const Batch &batch)
    {
      std::vector<OrbitalElements> missing = batch.orbits;
      on_rank_0([&] {
        for (OrbitalElements &orbit : missing)
          if (stored_sample(table, batch, orbit))
            orbit.p = 0;
      });
      if (rank_count() > 1)
        MPI_Bcast(missing.data(), int(2 * missing.size()), MPI_DOUBLE, 0, MPI_COMM_WORLD);
      std::erase_if(missing, [](const OrbitalElements &orbit) { return orbit.p == 0; });
      return missing;
    }

    /// Solve what is missing. A finished orbit keeps its sample and summary, but not its modes.
    void
    solve_batch(const Settings &table, const Batch &batch, Console &console)
    {
      const std::vector<OrbitalElements> orbits = missing_orbits(table, batch);
      if (this_rank() == 0)
        console.write("The " + std::to_string(batch.orbits.size()) + " " + batch.name +
                      ", to a tolerance of " + to_text(batch.tolerance, 3) + ": " +
                      std::to_string(orbits.size()) + " to solve.\n");
      if (orbits.empty())
        return;

      const Settings sweep = sweep_settings(table, batch, orbits);
      SolveHooks     hooks;
      use_checkpoints(hooks, true);
      hooks.all_ranks = true;
      hooks.progress  = [&](const ProgressReport &report) { console.show(report); };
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
      solve_sweep(sweep, hooks);
    }

    /// Fit, check and write the table. Returns the status.
    int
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
        solver_error = std::max(solver_error, sample->relative_error);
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

      const bool converged = solver_error <= settings.tolerance;
      const auto file      = settings.directory / "force_table.h5";
      write_force_table(file, table, provenance);
      write_file(settings.directory / "parameters.prm", parameter_file_text(settings.values));
      write_file(settings.directory / "summary.json",
                 Json(Json::Members{{"format_version", format_version},
                                    {"program_version", version()},
                                    {"converged", converged},
                                    {"tolerance", settings.tolerance},
                                    {"relative_error", solver_error},
                                    {"table", table_json(table, file.filename().string())}})
                     .text +
                   "\n");

      std::string text = "The table's relative errors, from the check orbits:\n";
      for (const char *name : table_quantities)
        text += "  " + (name + std::string(19, ' ')).substr(0, 19) +
                to_text(table.errors[name], 2) + "\n";
      print(text + "Written to " + file.string() + ".\n");
      if (!converged)
        complain("warning: the tolerance " + to_text(settings.tolerance) +
                 " was not met: an orbit of the table has a relative error of " +
                 to_text(solver_error, 2) + ".");
      return converged ? success : tolerance_missed;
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

    void
    describe_work(const Settings &settings, const std::array<Batch, 3> &batches)
    {
      const int n_workers = count_workers(settings, true);
      on_rank_0([&] {
        for (const Batch &batch : batches)
          {
            const Settings    sweep = sweep_settings(settings, batch, batch.orbits);
            std::vector<Task> tasks;
            for (int index = 0; index < int(batch.orbits.size()); ++index)
              std::ranges::move(
                Refinement(std::make_shared<OrbitProblem>(sweep, index, GridMap::automatic),
                           std::make_shared<MemoryStore>(), 1)
                  .next_tasks(),
                std::back_inserter(tasks));
            print("The " + std::to_string(batch.orbits.size()) + " " + batch.name +
                  ". Expected time: about " + duration_text(expected_seconds(tasks, n_workers)) +
                  ", more if they need refining.\n");
          }
      });
    }
  } // namespace

  int
  run_force_table(const CommandLine &command, const Settings &settings)
  {
    const TableDesign design  = design_of(settings);
    const auto        batches = batches_of(design, settings.tolerance);
    if (command.dry_run)
      {
        describe_work(settings, batches);
        return success;
      }

    std::optional<OutputDirectory> folder;
    Console                        console;
    on_rank_0([&] { console.write(describe_move(folder.emplace(settings, command.replace))); });
    for (const Batch &batch : batches)
      solve_batch(settings, batch, console);
    if (!folder)
      return success;
    folder->confirm();
    return write_table(settings, design, batches);
  }
} // namespace gsf
