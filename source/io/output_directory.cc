#include <gsf/io/files.h>
#include <gsf/io/output_directory.h>
#include <gsf/io/parameters.h>
#include <gsf/io/version.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr const char *identity_file = "identity.txt";

    /// The summary is first: it is what marks a run as finished.
    constexpr std::array result_files{"summary.json", "sweep.tsv",  "modes.h5",
                                      "plane.vtu",    "timing.tsv", "parameters.prm"};

    /// The identity file holds this, and then the keys that only the results depend on.
    std::string
    solutions_identity(const Settings &settings)
    {
      const std::string version = "format_version = " + std::to_string(format_version) + "\n";
      // Each orbit of a sweep guards a folder of its own.
      return version +
             (settings.orbits.size() > 1 ? "sweep\n" : fingerprint(settings, Key::solutions)) +
             "--\n";
    }

    bool
    holds_results(const fs::path &path)
    {
      return std::ranges::any_of(result_files, [&](const char *name) {
        std::error_code ignored;
        return exists(path / name, ignored);
      });
    }

    bool
    holds_other_solutions(const Settings &settings)
    {
      const auto stored = read_file(settings.directory / identity_file);
      return stored ? !stored->starts_with(solutions_identity(settings))
                    : holds_results(settings.directory);
    }
  } // namespace

  void
  OutputDirectory::check(const Settings &settings)
  {
    if (holds_other_solutions(settings))
      throw settings.error({"Output/Directory"},
                           "The folder '" + settings.directory.string() +
                             "' holds results of other parameters. Choose another Directory, or "
                             "pass --replace to move them aside.");
  }

  OutputDirectory::OutputDirectory(const Settings &settings, const bool replace)
    : path(settings.directory)
  {
    const auto unwritable = [&](const std::string &cause) {
      return settings.error({"Output/Directory"}, "The output folder '" + path.string() +
                                                    "' cannot be written: " + cause);
    };
    try
      {
        try
          {
            claim(settings, replace);
          }
        catch (...)
          {
            close(lock);
            throw;
          }
      }
    catch (const InputError &)
      {
        throw;
      }
    catch (const fs::filesystem_error &error)
      {
        throw unwritable(error.code().message() + ".");
      }
    catch (const std::runtime_error &error)
      {
        throw unwritable(error.what());
      }
  }

  void
  OutputDirectory::claim(const Settings &settings, const bool replace)
  {
    create_directories(path);
    // Some cluster file systems have no locks; only a lock that is held refuses the run.
    lock = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw settings.error({"Output/Directory"},
                           "Another run is using the folder '" + path.string() + "'.");
    if (!replace)
      check(settings);

    const std::string identity =
      solutions_identity(settings) + fingerprint(settings, Key::results) +
      (settings.orbits.size() > 1 ? fingerprint(settings, Key::solutions) : "");
    const bool other_solutions = holds_other_solutions(settings);
    if (read_file(path / identity_file) != identity && (other_solutions || holds_results(path)))
      {
        unsigned int number = 1;
        while (exists(path / "superseded" / std::to_string(number)))
          ++number;
        superseded = path / "superseded" / std::to_string(number);
        create_directories(*superseded);
        std::vector<const char *> names(result_files.begin(), result_files.end());
        if (other_solutions)
          names.insert(names.end(), {"checkpoint", identity_file});
        for (const char *name : names)
          if (exists(path / name))
            rename(path / name, *superseded / name);
      }
    write_file(path / identity_file, identity);
  }

  OutputDirectory::~OutputDirectory()
  {
    close(lock);
  }
} // namespace gsf
