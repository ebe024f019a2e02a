#pragma once

#include <hdf5.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

namespace gsf::hdf5
{
  /// Throws if a call that writes has failed.
  inline hid_t
  checked(const hid_t result)
  {
    if (result < 0)
      throw std::runtime_error(std::string("The HDF5 file cannot be written: ") +
                               std::strerror(errno) + ".");
    return result;
  }

  struct Handle
  {
    explicit Handle(const hid_t id)
      : id(checked(id))
    {
    }

    Handle(const Handle &) = delete;

    ~Handle()
    {
      H5Idec_ref(id);
    }

    const hid_t id;
  };

  /// Creation properties without time stamps, so that equal results make equal files.
  inline hid_t
  untimed_properties(const hid_t kind)
  {
    const hid_t list = checked(H5Pcreate(kind));
    H5Pset_obj_track_times(list, false);
    return list;
  }
} // namespace gsf::hdf5
