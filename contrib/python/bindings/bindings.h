#pragma once

#include <gsf/jobs/job.h>

#include <pybind11/pybind11.h>

// Each file of bindings has one function here, which core.cc calls.
namespace gsf::python
{
  /// Python gets each orbit's JobResult. The bindings of a kind of result any_cast its data.
  void
  bind_jobs(pybind11::module_ &module);

  void
  bind_inspiral(pybind11::module_ &module);
  void
  bind_self_consistent(pybind11::module_ &module);
} // namespace gsf::python
