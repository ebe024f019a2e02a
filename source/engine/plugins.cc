#include "engine/plugins.h"

#include <gsf/engine/solve.h>

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <sstream>

namespace gsf
{
  namespace
  {
    /// The path of the library that this thread is loading, or empty.
    thread_local std::string being_loaded;

    /// The path of the library that has brought each name.
    std::map<std::string, std::string> origins;
    std::mutex                         origins_mutex;

    /// dlopen would not look for a bare name in the working directory.
    std::string
    path_of(const std::string &library)
    {
      std::error_code ignored;
      return std::filesystem::exists(library, ignored) ? std::filesystem::absolute(library).string()
                                                       : library;
    }

    /// Whether a library uses gsf, but was compiled with the headers of another version.
    bool
    is_of_other_version(const std::string &path)
    {
      std::ostringstream contents;
      contents << std::ifstream(path, std::ios::binary).rdbuf();
      const std::string_view bytes = contents.view();
      // "3gsf" is the namespace in a mangled name.
      return bytes.find("N3gsf") != std::string_view::npos &&
             bytes.find(interface_mark) == std::string_view::npos;
    }

    void
    load_library(const std::string &library, const Settings &settings)
    {
      const auto check = [&](const std::string &path) {
        if (is_of_other_version(path))
          throw settings.error({"Run/Plugin libraries"},
                               "The plugin library '" + library +
                                 "' was built for another version of gsf_solver. Rebuild it.");
      };
      const std::string path    = path_of(library);
      const bool        is_here = path.starts_with('/');
      if (is_here)
        check(path);
      being_loaded       = path;
      void *const handle = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
      being_loaded.clear();
      if (handle == nullptr)
        throw settings.error({"Run/Plugin libraries"},
                             std::string("A plugin library cannot be loaded: ") + dlerror() + ".");
      if (const link_map *found = nullptr;
          !is_here && dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void *>(&found)) == 0)
        check(found->l_name);
    }
  } // namespace

  void
  note_origin(const std::string &name)
  {
    if (being_loaded.empty())
      return;
    const std::scoped_lock lock(origins_mutex);
    origins[name] = being_loaded;
  }

  std::optional<std::string>
  missing_library(const std::string &name, const std::vector<std::string> &libraries)
  {
    std::unique_lock lock(origins_mutex);
    if (!origins.contains(name))
      return std::nullopt;
    std::string origin = origins.at(name);
    // A thread inside dlopen may be waiting for the lock.
    lock.unlock();

    // A library has one handle, however its path is spelt.
    const auto handle_of = [](const std::string &library) {
      return dlopen(path_of(library).c_str(), RTLD_NOW | RTLD_NOLOAD);
    };
    if (std::ranges::count(libraries, handle_of(origin), handle_of) > 0)
      return std::nullopt;
    return origin;
  }

  void
  load_plugins(const Settings &settings)
  {
    for (const std::string &library : settings.plugin_libraries)
      load_library(library, settings);
    try
      {
        for (const std::string &name : settings.observables)
          ObservableRegistry::create(name);
      }
    catch (const InputError &error)
      {
        throw settings.error({"Output/Observables"}, error.what());
      }
  }
} // namespace gsf
