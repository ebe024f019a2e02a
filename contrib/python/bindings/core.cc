// gsf._core: the library's calls, as thin as can be. The package's Python gives them their form.
#include "arrays.h"
#include "bindings.h"
#include "long_call.h"

#include <gsf/engine/invariants.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/version.h>

#include <boost/algorithm/string/replace.hpp>
#include <pybind11/stl.h>

#include <utility>

namespace gsf::python
{
  namespace
  {
    void
    translate(std::exception_ptr thrown)
    {
      try
        {
          std::rethrow_exception(std::move(thrown));
        }
      catch (const InputError &error)
        {
          std::string text = error.what();
          boost::replace_all(text, "pass --replace", "pass replace=True");
          boost::replace_all(text, "--print-defaults", "gsf.keywords()");
          // A file's name or text need not be valid UTF-8.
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
    module.def("suggestion", suggestion);
    module.def("duration_text", duration_text);
    bind_jobs(module);
    bind_inspiral(module);
    bind_self_consistent(module);
    bind_invariants(module);
  }
} // namespace gsf::python
