#pragma once

#include <pybind11/pybind11.h>

#include <mutex>

namespace gsf::python
{
  /// Several Python threads may call at once, and HDF5 takes one.
  inline std::mutex hdf5_mutex;

  void
  bind_inspiral(pybind11::module_ &module);
} // namespace gsf::python
