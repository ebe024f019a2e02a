#include <gsf/engine/solve.h>

#include <dlfcn.h>
#include <link.h>

#include <fstream>
#include <sstream>

namespace gsf
{
  namespace
  {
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
      // dlopen would not look for a bare name in the working directory.
      std::error_code   ignored;
      const bool        is_here = std::filesystem::exists(library, ignored);
      const std::string path    = is_here ? std::filesystem::absolute(library).string() : library;
      if (is_here)
        check(path);
      void *const handle = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
      if (handle == nullptr)
        throw settings.error({"Run/Plugin libraries"},
                             std::string("A plugin library cannot be loaded: ") + dlerror() + ".");
      if (const link_map *found = nullptr;
          !is_here && dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void *>(&found)) == 0)
        check(found->l_name);
    }
  } // namespace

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
