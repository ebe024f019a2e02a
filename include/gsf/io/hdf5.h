#pragma once

#include <gsf/base/numbers.h>

#include <cstdint>
#include <filesystem>
#include <vector>

namespace gsf
{
  /// Call it before MPI_Init. HDF5 then never runs its clean-up, which crashes on a file that a
  /// full disk kept from closing.
  void
  start_hdf5();

  /// A file or group open for writing. Every failure throws, which deal.II's wrapper does only in
  /// debug mode.
  class Hdf5Group
  {
  public:
    /// The root of a new file.
    explicit Hdf5Group(const std::filesystem::path &file);
    Hdf5Group(const Hdf5Group &parent, const std::string &name);
    Hdf5Group(const Hdf5Group &) = delete;
    ~Hdf5Group();

    void
    attribute(const std::string &name, int value) const;
    void
    attribute(const std::string &name, double value) const;
    void
    attribute(const std::string &name, const std::string &value) const;

    /// A vector, or a row-major matrix if @p n_columns is given. h5py reads Complex as complex128.
    template <typename Number>
    void
    dataset(const std::string         &name,
            const std::vector<Number> &values,
            std::size_t                n_columns = 0) const;

    /// Write out what is buffered. Call it last: the destructor cannot report a full disk.
    void
    flush() const;

  private:
    void
    write_attribute(const std::string &name, std::int64_t type, const void *value) const;

    std::int64_t id;
  };
} // namespace gsf
