#pragma once

#include <gsf/base/numbers.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <vector>

namespace gsf
{
  /// Call it before MPI_Init. HDF5 then never runs its clean-up, which crashes on a file that a
  /// full disk kept from closing.
  void
  start_hdf5();

  /// HDF5 takes one thread at a time. Each of our open files holds this lock.
  std::unique_lock<std::recursive_mutex>
  lock_hdf5();

  /// A file or group open for writing. Every failure throws, which deal.II's wrapper does only in
  /// debug mode.
  class Hdf5Group
  {
  public:
    /// The root of a file in memory; see image().
    Hdf5Group();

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

    /// Write out what is buffered.
    void
    flush() const;

    /**
     * Close the file, once its groups are gone. Call it last, on the root: the destructor cannot
     * report a full disk, and can only remove the file that it failed to close.
     */
    void
    close();

    /// The bytes of the whole file. Call it on the root.
    std::string
    image() const;

    /// The hid_t, for what this class does not wrap.
    std::int64_t
    identifier() const
    {
      return id;
    }

  private:
    void
    write_attribute(const std::string &name, std::int64_t type, const void *value) const;

    std::unique_lock<std::recursive_mutex> lock;
    std::int64_t                           id;

    /// Empty but for a root.
    std::filesystem::path file;
  };

  /// Write a whole file through @p fill, or throw and leave any earlier one as it was.
  void
  write_hdf5_file(const std::filesystem::path                  &file,
                  const std::function<void(const Hdf5Group &)> &fill);

  /// The attributes that every file has: the versions, and the text of the run's @p parameters.
  void
  write_heading(const Hdf5Group &root, const std::string &parameters);
} // namespace gsf
