#include "io/hdf5/hdf5_handle.h"

#include <gsf/io/files.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/version.h>

#include <mpi.h>

#include <array>
#include <atomic>
#include <cstring>
#include <utility>

namespace gsf
{
  using namespace hdf5;

  namespace
  {
    template <typename Number>
    hid_t
    make_type()
    {
      if constexpr (std::is_same_v<Number, Complex>)
        {
          const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(Complex));
          H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
          H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
          return type;
        }
      else
        return H5Tcopy(std::is_same_v<Number, int> ? H5T_NATIVE_INT : H5T_NATIVE_DOUBLE);
    }

    /// What make() returns, made once for each life of HDF5: MPI_Finalize may close the library,
    /// and with it all identifiers. Each lambda has a type, and so a pair, of its own.
    template <typename Make>
    hid_t
    kept(const Make &make)
    {
      static std::array<hid_t, 2> before_and_after{};
      int                         is_after = 0;
      MPI_Finalized(&is_after);
      hid_t &id = before_and_after[is_after != 0 ? 1 : 0];
      if (id == 0)
        id = checked(make());
      return id;
    }

    // A run writes thousands of small groups and datasets. These make each a single header that
    // never has to grow, which is quicker to write.
    hid_t
    group_properties()
    {
      return kept([] {
        const hid_t list = untimed_properties(H5P_GROUP_CREATE);
        H5Pset_link_phase_change(list, 48, 40);
        H5Pset_est_link_info(list, 40, 16);
        return list;
      });
    }

    hid_t
    dataset_properties(const std::size_t n_bytes)
    {
      if (n_bytes == 0 || n_bytes > 4096)
        return kept([] { return untimed_properties(H5P_DATASET_CREATE); });
      return kept([] {
        const hid_t list = untimed_properties(H5P_DATASET_CREATE);
        H5Pset_layout(list, H5D_COMPACT);
        return list;
      });
    }

    /// Headers are written once and not read again. If few are held, their memory is reused while
    /// it is still in the processor's cache.
    void
    keep_cache_small(const hid_t access)
    {
      H5AC_cache_config_t cache{};
      cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
      H5Pget_mdc_config(access, &cache);
      cache.set_initial_size = true;
      cache.initial_size = cache.min_size = cache.max_size = std::size_t(1) << 17;
      checked(H5Pset_mdc_config(access, &cache));
    }

    hid_t
    create_file(const std::filesystem::path &file, const bool in_memory = false)
    {
      H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
      // The output folder has its own lock, and HDF5's fails on some cluster file systems.
      const Handle access(H5Pcreate(H5P_FILE_ACCESS));
      H5Pset_file_locking(access.id, false, true);
      // The groups of the 1.8 format are quicker to write, but HDF5 1.10 gives the image of such a
      // file a wrong checksum.
      H5Pset_libver_bounds(access.id, in_memory ? H5F_LIBVER_EARLIEST : H5F_LIBVER_V18,
                           H5F_LIBVER_V18);
      keep_cache_small(access.id);
      if (in_memory)
        H5Pset_fapl_core(access.id, std::size_t(1) << 20, false);
      const Handle creation(untimed_properties(H5P_FILE_CREATE));
      return checked(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, creation.id, access.id));
    }

    /// HDF5 tells its open files apart by name.
    std::string
    unique_name()
    {
      static std::atomic<unsigned long> count{0};
      return "gsf memory file " + std::to_string(++count);
    }
  } // namespace

  void
  start_hdf5()
  {
    H5dont_atexit();
    H5open();
  }

  std::unique_lock<std::recursive_mutex>
  lock_hdf5()
  {
    static std::recursive_mutex mutex;
    return std::unique_lock(mutex);
  }

  Hdf5Group::Hdf5Group()
    : lock(lock_hdf5())
    , id(create_file(unique_name(), true))
  {
  }

  Hdf5Group::Hdf5Group(const std::filesystem::path &file)
    : lock(lock_hdf5())
    , id(create_file(file))
    , file(file)
  {
  }

  Hdf5Group::Hdf5Group(const Hdf5Group &parent, const std::string &name)
    : id(checked(H5Gcreate2(parent.id, name.c_str(), H5P_DEFAULT, group_properties(), H5P_DEFAULT)))
  {
  }

  Hdf5Group::~Hdf5Group()
  {
    if (id != H5I_INVALID_HID && H5Idec_ref(id) < 0 && !file.empty())
      std::remove(file.c_str());
  }

  void
  Hdf5Group::close()
  {
    // HDF5 would put off the close, and with it the news of a failure.
    if (H5Iget_type(id) != H5I_FILE || H5Fget_obj_count(id, H5F_OBJ_ALL | H5F_OBJ_LOCAL) != 1)
      throw std::logic_error("An HDF5 file is closed by its root, after all that is in it.");
    checked(H5Fclose(std::exchange(id, H5I_INVALID_HID)));
  }

  void
  Hdf5Group::write_attribute(const std::string &name,
                             const std::int64_t type,
                             const void        *value) const
  {
    const Handle space(H5Screate(H5S_SCALAR));
    const Handle attribute(H5Acreate2(id, name.c_str(), type, space.id, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(attribute.id, type, value));
  }

  void
  Hdf5Group::attribute(const std::string &name, const int value) const
  {
    write_attribute(name, H5T_NATIVE_INT, &value);
  }

  void
  Hdf5Group::attribute(const std::string &name, const double value) const
  {
    write_attribute(name, H5T_NATIVE_DOUBLE, &value);
  }

  void
  Hdf5Group::attribute(const std::string &name, const std::string &value) const
  {
    const Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type.id, H5T_VARIABLE);
    H5Tset_cset(type.id, H5T_CSET_UTF8);
    const char *const text = value.c_str();
    write_attribute(name, type.id, &text);
  }

  template <typename Number>
  void
  Hdf5Group::dataset(const std::string         &name,
                     const std::vector<Number> &values,
                     const std::size_t          n_columns) const
  {
    const std::array<hsize_t, 2> shape{values.size() / std::max<std::size_t>(n_columns, 1),
                                       n_columns};
    const hid_t                  type = kept([] { return make_type<Number>(); });
    const Handle space(H5Screate_simple(n_columns == 0 ? 1 : 2, shape.data(), nullptr));
    const hid_t  data =
      checked(H5Dcreate2(id, name.c_str(), type, space.id, H5P_DEFAULT,
                         dataset_properties(values.size() * sizeof(Number)), H5P_DEFAULT));
    const herr_t written = H5Dwrite(data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    // Small datasets reach the file only when they are closed.
    checked(std::min(written, H5Dclose(data)));
  }

  void
  Hdf5Group::flush() const
  {
    checked(H5Fflush(id, H5F_SCOPE_GLOBAL));
  }

  std::string
  Hdf5Group::image() const
  {
    flush();
    std::string bytes(checked(H5Fget_file_image(id, nullptr, 0)), 0);
    checked(H5Fget_file_image(id, bytes.data(), bytes.size()));
    return bytes;
  }

  void
  write_hdf5_file(const std::filesystem::path                  &file,
                  const std::function<void(const Hdf5Group &)> &fill)
  {
    PendingFile pending(file);
    Hdf5Group   root(pending.temporary);
    fill(root);
    root.close();
    pending.commit();
  }

  void
  write_heading(const Hdf5Group &root, const std::string &parameters)
  {
    root.attribute("format_version", format_version);
    root.attribute("program_version", std::string(version()));
    root.attribute("parameters", parameters);
  }

  template void
  Hdf5Group::dataset(const std::string &, const std::vector<int> &, std::size_t) const;
  template void
  Hdf5Group::dataset(const std::string &, const std::vector<double> &, std::size_t) const;
  template void
  Hdf5Group::dataset(const std::string &, const std::vector<Complex> &, std::size_t) const;
} // namespace gsf
