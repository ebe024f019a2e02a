#pragma once

// Arrays cross between C++ and NumPy as bytes, through NumPy's Python functions. pybind11/numpy.h
// reads NumPy's C structures instead, and misreads those of a NumPy that is newer than itself.

#include <pybind11/pybind11.h>

#include <complex>
#include <cstring>
#include <vector>

namespace gsf::python
{
  namespace py = pybind11;

  /// A flat NumPy array with a copy of the @p numbers, which are real or complex.
  template <typename Number>
  py::object
  array_of(const std::vector<Number> &numbers)
  {
    constexpr bool is_real = std::is_same_v<Number, double>;
    static_assert(is_real || std::is_same_v<Number, std::complex<double>>);
    const py::bytearray bytes(reinterpret_cast<const char *>(numbers.data()),
                              numbers.size() * sizeof(Number));
    return py::module_::import("numpy").attr("frombuffer")(bytes,
                                                           is_real ? "float64" : "complex128");
  }

  /// The entries of a real NumPy @p array of any shape and strides, with the last index fastest.
  inline std::vector<double>
  numbers_of(const py::object &array)
  {
    const py::bytes        copy  = array.attr("astype")("float64").attr("tobytes")();
    const std::string_view bytes = copy;
    std::vector<double>    numbers(bytes.size() / sizeof(double));
    if (!numbers.empty())
      std::memcpy(numbers.data(), bytes.data(), bytes.size());
    return numbers;
  }

  /// Refuse a NumPy that does not give back what it was given.
  inline void
  check_round_trip()
  {
    const py::object array = array_of(std::vector<std::complex<double>>{{1, 2}, {3, 4}, {5, 6}});
    if (numbers_of(array.attr("imag")) != std::vector<double>{2, 4, 6} ||
        numbers_of(array_of(std::vector<double>{7, 8})) != std::vector<double>{7, 8})
      throw py::import_error("gsf cannot use this NumPy: an array came back from it changed.");
  }
} // namespace gsf::python
