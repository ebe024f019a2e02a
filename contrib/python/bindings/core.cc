// gsf._core: the library's calls, as thin as can be. The package's Python gives them their form.
#include "arrays.h"
#include "bindings.h"
#include "long_call.h"

#include <gsf/engine/invariants.h>
#include <gsf/io/checkpoint/run_folder.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/modes_file.h>
#include <gsf/io/version.h>

#include <pybind11/stl.h>

#include <utility>

namespace gsf::python
{
  namespace
  {
    using Statement = std::array<std::string, 4>;

    /// The statements, each a section, key, value and origin, replace those of the file.
    Settings
    settings_from(const std::string                &caller,
                  const std::optional<std::string> &file,
                  const std::vector<Statement>     &statements)
    {
      std::vector<Assignment> assignments;
      if (file)
        assignments = read_assignments(*file);
      for (const Statement &statement : statements)
        {
          std::erase_if(assignments, [&](const Assignment &earlier) {
            return folded(earlier.section) == folded(statement[0]) &&
                   folded(earlier.key) == folded(statement[1]);
          });
          assignments.push_back({statement[0], statement[1], statement[2], statement[3]});
        }
      return make_settings(file.value_or(caller), assignments);
    }

    bool
    names_a_directory(const Settings &settings)
    {
      return settings.origins.contains("Output/Directory");
    }

    /// One orbit: its folder, or else summary.json and modes.h5 themselves; or why it has none.
    struct Outcome
    {
      std::string folder, summary, image, least_accurate, failure;
    };

    /// The force's harmonics in chi fall by about a digit for every four. So it is measured at this
    /// many times the phases that are reported, to interpolate it to the tolerance.
    int
    oversampling(const Settings &settings)
    {
      const double needed = std::min(8 * std::log10(1 / settings.tolerance), 64.);
      return settings.modes.empty() ? std::max(1, int(std::ceil(needed / settings.n_phases))) : 1;
    }

    /// The solution with one phase in @p stride, and the force at all as its fine force.
    Solution
    thinned(Solution solution, const unsigned int stride)
    {
      const auto &sum = solution.results.self_force;
      if (stride == 1 || !sum || solution.results.chi.size() == 1)
        return solution;
      if (solution.fine_force.empty())
        solution.fine_force.assign(sum->force.begin(), sum->force.end());
      solution.results.keep_phases(stride);
      solution.contribution = [stride, fine = solution.contribution](const Mode &mode) {
        Contribution contribution = fine(mode);
        for (auto &component : contribution.force)
          thin_out(component, stride);
        return contribution;
      };
      return solution;
    }

    std::string
    modes_image(const Solution &solution)
    {
      const OrbitProblem &problem = *solution.problem;
      const Hdf5Group     root;
      write_modes(root, problem.settings,
                  {*problem.worldline, solution.results, solution.stored_mode}, problem.observer(),
                  solution.contribution);
      return root.image();
    }

    std::vector<Outcome>
    solve_orbits(const Settings &settings,
                 const bool      replace,
                 const bool      is_sweep,
                 CallState      &state)
    {
      const bool writes = names_a_directory(settings);
      if (settings.picture && !writes)
        throw settings.error({"Output/Picture"}, "The picture is a file, and needs a directory.");
      std::optional<OutputDirectory> folder;
      if (writes && settings.orbits.size() > 1)
        folder.emplace(settings, replace);

      std::vector<Outcome>     outcomes(settings.orbits.size());
      std::vector<std::string> tables(outcomes.size());
      SolveHooks               hooks;
      const int                stride = oversampling(settings);
      if (writes)
        use_checkpoints(hooks, replace);
      hooks.progress = [&](const ProgressReport &report) { state.publish(report); };
      hooks.digest   = [&](const Solution &fine) {
        const std::scoped_lock lock(hdf5_mutex);
        const Solution         solution = thinned(fine, stride);
        const Report           report   = report_of(solution);
        Outcome               &outcome  = outcomes[solution.problem->index];
        if (writes)
          write_results(solution);
        if (folder)
          tables[solution.problem->index] = sweep_header(report.settings) + sweep_rows(report);
        outcome = {writes ? report.settings.directory.string() : "", summary_json(report),
                   writes ? "" : modes_image(solution), solution.results.least_accurate, ""};
        return std::string();
      };
      if (is_sweep)
        hooks.failed = [&](const int index, const Failure &failure) {
          outcomes[index].failure = failure.message;
        };
      Settings finer = settings;
      finer.n_phases *= stride;
      solve_sweep(finer, hooks);
      if (folder)
        write_sweep_table(*folder, settings, tables);
      return outcomes;
    }

    void
    translate(std::exception_ptr thrown)
    {
      try
        {
          std::rethrow_exception(std::move(thrown));
        }
      catch (const InputError &error)
        {
          // A file's name or text need not be valid UTF-8.
          const std::string_view text = error.what();
          PyErr_SetObject(PyExc_ValueError,
                          py::reinterpret_steal<py::object>(
                            PyUnicode_DecodeUTF8(text.data(), py::ssize_t(text.size()), "replace"))
                            .ptr());
        }
      catch (const Interrupted &)
        {
          PyErr_SetNone(PyExc_KeyboardInterrupt);
        }
    }

    void
    bind_solver(py::module_ &module)
    {
      module.def("keys", [] {
        std::vector<std::array<std::string, 5>> keys;
        for (const Key &key : parameter_keys())
          keys.push_back(
            {key.section, key.name, key.default_value, key.parser.description, key.help});
        return keys;
      });
      module.def("suggestion", suggestion);
      module.def("duration_text", duration_text);

      py::class_<Settings>(module, "Settings")
        .def(py::init(&settings_from))
        .def_readonly("values", &Settings::values)
        .def_property_readonly("names_a_directory", names_a_directory)
        .def_property_readonly("n_orbits", [](const Settings &s) { return s.orbits.size(); });

      py::class_<Outcome>(module, "Outcome")
        .def_readonly("folder", &Outcome::folder)
        .def_readonly("summary", &Outcome::summary)
        .def_readonly("least_accurate", &Outcome::least_accurate)
        .def_readonly("failure", &Outcome::failure)
        .def("take_image",
             [](Outcome &outcome) { return py::bytes(std::exchange(outcome.image, {})); });

      module.def("solve", [](const Settings &settings, const bool replace, const bool is_sweep,
                             const py::object &progress) {
        return long_call(progress, [=](CallState &state) {
          return solve_orbits(settings, replace, is_sweep, state);
        });
      });
    }

    void
    bind_invariants(py::module_ &module)
    {
      // The sum grows until it meets the tolerance, so its share that is done is not known.
      static const ProgressReport open_ended{"Summing the modes", -1, -1};
      const auto                  pair_of = [](const Estimate &estimate) {
        return std::pair(estimate.value, estimate.error);
      };
      module.def("periastron_advance",
                 [=](const double x, const double tolerance, const py::object &progress) {
                   return pair_of(long_call(progress, [=](CallState &state) {
                     state.publish(open_ended);
                     return periastron_advance(x, tolerance);
                   }));
                 });
      module.def("isco_shift", [=](const double tolerance, const py::object &progress) {
        return pair_of(long_call(progress, [=](CallState &state) {
          state.publish(open_ended);
          return isco_shift(tolerance);
        }));
      });
    }
  } // namespace

  PYBIND11_MODULE(_core, module)
  {
    check_round_trip();
    start_hdf5();
    py::register_local_exception_translator(translate);
    py::module_::import("atexit").attr("register")(py::cpp_function(end_long_calls));
    module.attr("version") = version();
    bind_solver(module);
    bind_inspiral(module);
    bind_invariants(module);
  }
} // namespace gsf::python
