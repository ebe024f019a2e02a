#pragma once

#include <gsf/io/hdf5/hdf5.h>

#include <optional>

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
    Hdf5Column(const Hdf5Column &) = delete;
    ~Hdf5Column();

    void
    append(const std::vector<double> &values);

  private:
    std::int64_t id;
    std::size_t  n_written = 0;
  };

  /// A file open for reading. What is missing, damaged or not finite throws std::invalid_argument.
  class Hdf5Reader
  {
  public:
    explicit Hdf5Reader(const std::filesystem::path &file);
    Hdf5Reader(const Hdf5Reader &) = delete;
    ~Hdf5Reader();

    bool
    has(const std::string &name) const;

    /// A number that is an attribute of @p group.
    double
    attribute(const std::string &group, const std::string &name) const;

    Hdf5Array
    array(const std::string &name, std::size_t rank) const;

  private:
    const std::unique_lock<std::recursive_mutex> lock = lock_hdf5();
    std::int64_t                                 id;
  };
} // namespace gsf
