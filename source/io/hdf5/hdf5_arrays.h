#pragma once

#include "io/hdf5/hdf5_handle.h"

#include <gsf/io/hdf5/hdf5.h>

namespace gsf
{
  /// An array of doubles, with its last index running fastest.
  struct Hdf5Array
  {
    std::vector<std::size_t> shape;
    std::vector<double>      values;
  };

  /// Write it with the shuffle and deflate filters.
  void
  write_compressed(const Hdf5Group &group, const std::string &name, const Hdf5Array &array);

  /// A vector of known length that is written in pieces.
  class Hdf5Column
  {
  public:
    Hdf5Column(const Hdf5Group &group, const std::string &name, std::size_t length);

    void
    append(const std::vector<double> &values);

  private:
    const hdf5::Handle data;
    std::size_t        n_written = 0;
  };

  /// A file open for reading. What is missing, damaged or not finite throws std::invalid_argument.
  class Hdf5Reader
  {
  public:
    explicit Hdf5Reader(const std::filesystem::path &file);

    bool
    has(const std::string &name) const;

    /// A number that is an attribute of @p group.
    double
    attribute(const std::string &group, const std::string &name) const;

    Hdf5Array
    array(const std::string &name, std::size_t rank) const;

  private:
    const std::unique_lock<std::recursive_mutex> lock = lock_hdf5();
    const hdf5::Handle                           root;
  };
} // namespace gsf
