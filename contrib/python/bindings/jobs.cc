// The settings, and the jobs that the program runs too.
#include "bindings.h"
#include "long_call.h"

#include <gsf/io/input/parameters.h>
#include <gsf/jobs/orbit_result.h>

#include <pybind11/stl.h>

#include <algorithm>
#include <array>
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

    bool
    has_a_possible_orbit(const Settings &settings)
    {
      bool             is_priced = false;
      const JobContext context{.finished = [&](int, const JobResult &result) {
        is_priced = is_priced || !result.failure;
      }};
      price_jobs(settings, context);
      return is_priced;
    }

    /// Each orbit's result, and each warning with whether it puts a result in doubt.
    using Run = std::pair<std::vector<JobResult>, std::vector<std::pair<std::string, bool>>>;

    Run
    run(const Settings &settings, const bool replace, const bool is_sweep, CallState &state)
    {
      Run::first_type  results(settings.orbits.size());
      Run::second_type warnings;
      JobContext       context{
              .writes_files = names_a_directory(settings), .replace = replace, .dense_output = true};
      context.warn      = [&](const std::string &text) { warnings.emplace_back(text, false); };
      context.complain  = [&](const std::string &text) { warnings.emplace_back(text, true); };
      context.progress  = [&](const ProgressReport &report) { state.publish(report); };
      context.cancelled = [&] { return state.monitor.cancelled.load(); };
      context.finished  = [&](const int index, const JobResult &result) {
        for (const std::string &own : result.warnings)
          for (auto &[text, is_grave] : warnings)
            is_grave = is_grave || (!result.meets_tolerance && text.ends_with(own));
        results[index] = result;
        // A Solution would keep its modes in memory, and its folder open.
        if (const auto *const orbit = std::any_cast<OrbitResult>(&result.data))
          results[index].data = orbit->modes_image;
      };
      try
        {
          run_jobs(settings, context);
        }
      catch (const std::runtime_error &error)
        {
          // The program refuses a sweep that has no good orbit. gsf.sweep() skips them all.
          throw_if_interrupted();
          if (!is_sweep || (results.size() > 1 && has_a_possible_orbit(settings)))
            throw;
          context.complain(std::string("Skipped every orbit: ") + error.what());
        }
      return {std::move(results), std::move(warnings)};
    }

    /// The bytes of modes.h5, for a run that has written no files.
    py::bytes
    take_image(JobResult &result)
    {
      return *std::any_cast<std::shared_ptr<const std::string>>(std::exchange(result.data, {}));
    }
  } // namespace

  void
  bind_jobs(py::module_ &module)
  {
    module.def("keys", [] {
      std::vector<std::array<std::string, 5>> keys;
      for (const Key &key : parameter_keys())
        keys.push_back(
          {key.section, key.name, key.default_value, key.parser.description, key.help});
      return keys;
    });

    py::class_<Settings>(module, "Settings")
      .def(py::init(&settings_from))
      .def_readonly("values", &Settings::values)
      .def_property_readonly("names_a_directory", names_a_directory)
      .def_property_readonly("n_orbits", [](const Settings &s) { return s.orbits.size(); })
      .def("unread_keys", unread_keys)
      .def("folder", [](const Settings &s, const std::size_t index) {
        return py::bytes(s.for_orbit(index).directory.string());
      });

    py::class_<JobResult>(module, "JobResult")
      .def_readonly("summary", &JobResult::summary)
      .def("take_image", take_image);

    module.def("run_jobs", [](const Settings &settings, const bool replace, const bool is_sweep,
                              const py::object &progress) {
      return long_call(progress,
                       [=](CallState &state) { return run(settings, replace, is_sweep, state); });
    });
  }
} // namespace gsf::python
