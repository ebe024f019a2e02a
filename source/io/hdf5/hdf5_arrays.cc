#include "io/hdf5/hdf5_arrays.h"

#include <algorithm>
#include <cmath>

namespace gsf
{
  using namespace hdf5;

  namespace
  {
    /// Of an array that is read: 2 GB.
    constexpr double largest_count = 2.5e8;

    hid_t
    create_dataset(const Hdf5Group            &group,
                   const std::string          &name,
                   const std::vector<hsize_t> &shape,
                   const Handle               &properties)
    {
      const Handle space(H5Screate_simple(int(shape.size()), shape.data(), nullptr));
      return checked(H5Dcreate2(group.identifier(), name.c_str(), H5T_NATIVE_DOUBLE, space.id,
                                H5P_DEFAULT, properties.id, H5P_DEFAULT));
    }

    hid_t
    found(const hid_t result, const std::string &name)
    {
      if (result < 0)
        throw std::invalid_argument("'" + name + "' is missing or damaged.");
      return result;
    }

    hid_t
    open_file(const std::filesystem::path &file)
    {
      H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
      // Many runs read one table at once, also where the file system has no locks.
      const Handle access(H5Pcreate(H5P_FILE_ACCESS));
      H5Pset_file_locking(access.id, false, true);
      const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access.id);
      if (id < 0)
        throw std::invalid_argument("It is not a whole, readable HDF5 file.");
      return id;
    }
  } // namespace

  void
  write_compressed(const Hdf5Group &group, const std::string &name, const Hdf5Array &array)
  {
    const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
    std::vector<hsize_t>       chunk = shape;
    chunk[0]                         = std::min<hsize_t>(chunk[0], 256);
    const Handle properties(untimed_properties(H5P_DATASET_CREATE));
    checked(H5Pset_chunk(properties.id, int(chunk.size()), chunk.data()));
    checked(H5Pset_shuffle(properties.id));
    checked(H5Pset_deflate(properties.id, 6));
    checked(H5Pset_fletcher32(properties.id));
    const Handle data(create_dataset(group, name, shape, properties));
    checked(
      H5Dwrite(data.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()));
    checked(H5Dflush(data.id));
  }

  Hdf5Column::Hdf5Column(const Hdf5Group &group, const std::string &name, const std::size_t length)
    : data(create_dataset(group, name, {length}, Handle(untimed_properties(H5P_DATASET_CREATE))))
  {
  }

  void
  Hdf5Column::append(const std::vector<double> &values)
  {
    const hsize_t first = n_written, count = values.size();
    const Handle  in_file(H5Dget_space(data.id)), in_memory(H5Screate_simple(1, &count, nullptr));
    checked(H5Sselect_hyperslab(in_file.id, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
    checked(
      H5Dwrite(data.id, H5T_NATIVE_DOUBLE, in_memory.id, in_file.id, H5P_DEFAULT, values.data()));
    checked(H5Dflush(data.id));
    n_written += count;
  }

  Hdf5Reader::Hdf5Reader(const std::filesystem::path &file)
    : root(open_file(file))
  {
  }

  bool
  Hdf5Reader::has(const std::string &name) const
  {
    return H5Lexists(root.id, name.c_str(), H5P_DEFAULT) > 0;
  }

  double
  Hdf5Reader::attribute(const std::string &group, const std::string &name) const
  {
    const Handle attribute(
      found(H5Aopen_by_name(root.id, group.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT), name));
    const Handle space(found(H5Aget_space(attribute.id), name));
    double       value     = 0;
    const bool   is_number = H5Sget_simple_extent_npoints(space.id) == 1 &&
                           H5Aread(attribute.id, H5T_NATIVE_DOUBLE, &value) >= 0;
    found(is_number && std::isfinite(value) ? 0 : -1, name);
    return value;
  }

  Hdf5Array
  Hdf5Reader::array(const std::string &name, const std::size_t rank) const
  {
    const Handle data(found(H5Dopen2(root.id, name.c_str(), H5P_DEFAULT), name));
    const Handle space(found(H5Dget_space(data.id), name));
    const auto   count = H5Sget_simple_extent_npoints(space.id);
    if (H5Sget_simple_extent_ndims(space.id) != int(rank) || count <= 0 ||
        double(count) > largest_count)
      throw std::invalid_argument("'" + name + "' has the wrong shape.");
    std::vector<hsize_t> shape(rank);
    H5Sget_simple_extent_dims(space.id, shape.data(), nullptr);

    Hdf5Array array{{shape.begin(), shape.end()}, std::vector<double>(count)};
    found(H5Dread(data.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()),
          name);
    if (!std::ranges::all_of(array.values, [](const double value) { return std::isfinite(value); }))
      throw std::invalid_argument("'" + name + "' holds a number that is not finite.");
    return array;
  }
} // namespace gsf
