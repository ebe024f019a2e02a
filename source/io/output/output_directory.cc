#include "parallel/attempt.h"

#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/output_directory.h>
#include <gsf/io/version.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>

namespace gsf
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr const char *identity_file = "identity.txt";

    /// The names so far, with a @p newcomer. The summary is first: it marks a run as finished.
    std::vector<std::string>
    result_files(const std::string &newcomer = "")
    {
      static std::mutex               mutex;
      static std::vector<std::string> names{"summary.json", "sweep.tsv", "parameters.prm"};
      const std::scoped_lock          lock(mutex);
      if (!newcomer.empty())
        names.push_back(newcomer);
      return names;
    }

    std::string
    format_line(const int version)
    {
      return "format_version = " + std::to_string(version) + "\n";
    }

    /// The identity file, less the lines about versions.
    std::optional<std::string>
    read_identity(const fs::path &path)
    {
      auto text = read_file(path / identity_file);
      for (int format = 1; format <= format_version && text; ++format)
        for (const std::string &head :
             {format_line(format) + OutputDirectory::old_grids_line, format_line(format)})
          if (text->starts_with(head))
            return text->substr(head.size());
      return text;
    }

    /// The identity file holds this, and then the keys that only the results depend on.
    std::string
    solutions_identity(const Settings &settings)
    {
      // Each orbit of a sweep guards a folder of its own.
      return (settings.orbits.size() > 1 ? "sweep\n" : fingerprint(settings, Key::solutions)) +
             "--\n";
    }

    /// Those that a killed run has left.
    void
    remove_partial_files(const fs::path &folder)
    {
      std::error_code ignored;
      for (const fs::path &file : fs::directory_iterator(folder, ignored))
        if (const std::string name = file.filename().string();
            name.ends_with(".partial") &&
            (folder.filename() == "checkpoint" || name.starts_with(identity_file) ||
             std::ranges::any_of(result_files(),
                                 [&](const std::string &own) { return name.starts_with(own); })))
          remove(file, ignored);
    }

    bool
    holds_results(const fs::path &path)
    {
      return std::ranges::any_of(result_files(), [&](const std::string &name) {
        std::error_code ignored;
        return exists(path / name, ignored);
      });
    }

    bool
    holds_other_solutions(const Settings &settings)
    {
      const auto stored = read_identity(settings.directory);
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

  void
  OutputDirectory::confirm() const
  {
    if (read_file(path / identity_file) != identity)
      throw std::runtime_error("The folder '" + path.string() +
                               "' has been emptied, or taken by another run.");
  }

  OutputDirectory::OutputDirectory(const Settings &settings, const bool replace)
    : path(settings.directory)
  {
    if (const auto failure = attempt([&] { claim(settings, replace); }))
      {
        close(lock);
        if (failure->kind == Failure::run_failed)
          throw settings.error({"Output/Directory"}, "The output folder '" + path.string() +
                                                       "' cannot be written: " + failure->message);
        failure->raise();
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

    const std::string keys =
      solutions_identity(settings) + fingerprint(settings, Key::results) +
      (settings.orbits.size() > 1 ? fingerprint(settings, Key::solutions) : "");
    const bool other_solutions = holds_other_solutions(settings);
    identity = format_line(format_version) + (has_old_grids(settings) ? old_grids_line : "") + keys;
    if (read_identity(path) != keys && (other_solutions || holds_results(path)))
      {
        unsigned int number = 1;
        while (exists(path / "superseded" / std::to_string(number)))
          ++number;
        superseded = path / "superseded" / std::to_string(number);
        create_directories(*superseded);
        std::vector<std::string> names = result_files();
        if (other_solutions)
          names.insert(names.end(), {"checkpoint", "orbits", identity_file});
        for (const std::string &name : names)
          if (exists(path / name))
            rename(path / name, *superseded / name);
      }
    remove_partial_files(path);
    remove_partial_files(path / "checkpoint");
    write_file(path / identity_file, identity);
  }

  OutputDirectory::~OutputDirectory()
  {
    close(lock);
  }

  std::string
  OutputDirectory::describe_move() const
  {
    return superseded
             ? "The earlier results in " + path.string() +
                 " are of other parameters, and have moved to " + superseded->string() + ".\n"
             : "";
  }

  void
  OutputDirectory::add_result_file(const std::string &name)
  {
    result_files(name);
  }

  void
  write_summary(const Settings &settings, const std::string &summary, const std::string &comment)
  {
    write_file(settings.directory / "parameters.prm",
               comment + parameter_file_text(settings.values));
    write_file(settings.directory / "summary.json", summary);
  }
} // namespace gsf
