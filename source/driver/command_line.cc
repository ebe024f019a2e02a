#include <gsf/driver/command_line.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/version.h>

namespace gsf
{
  namespace
  {
    constexpr const char *help = R"(Usage: gsf_solver [options] input.prm

Computes the Lorenz-gauge self-force, fluxes and waveform of a small mass in orbit around a
Schwarzschild black hole. Runs alone or under mpirun. The same command resumes a stopped run.

  --set 'Section/Key=value'  override a key of the file; the section may be left out
  --dry-run                  print the grid, the modes and the expected time, and stop
  --replace                  move results of other parameters to superseded/, and run
  --print-defaults           print a parameter file with every key explained
  --print-manual             print the parameter manual in Markdown
  --version                  print the version
  --help                     print this text

Exit status: 0 done, 1 the run or a check failed, 2 bad input, 3 tolerance not met,
128 + n signal n. A sweep skips the orbits that it cannot do, and ends with their status.
)";
  }

  CommandLine::CommandLine(const std::vector<std::string> &arguments)
  {
    for (auto next = arguments.begin(); next != arguments.end();)
      {
        const std::string &argument = *next++;
        if (argument == "--help" || argument == "-h")
          answer = help;
        else if (argument == "--version")
          answer = std::string("gsf_solver ") + version() + "\n";
        else if (argument == "--print-defaults")
          answer = parameter_file_text();
        else if (argument == "--print-manual")
          answer = parameter_manual();
        else if (argument == "--dry-run")
          dry_run = true;
        else if (argument == "--replace")
          replace = true;
        else if (argument.starts_with("--set="))
          overrides.push_back(argument.substr(6));
        else if (argument == "--set")
          overrides.push_back(next == arguments.end() ? "" : *next++);
        else if (argument.starts_with('-'))
          throw InputError(
            "There is no option '" + argument + "'." +
            suggestion(argument, {"--set", "--dry-run", "--replace", "--print-defaults",
                                  "--print-manual", "--version", "--help"}));
        else if (file.empty())
          file = argument;
        else
          throw InputError("Two parameter files are given, '" + file + "' and '" + argument +
                           "'. Quote a --set whose key has spaces.");
      }
    if (answer.empty() && file.empty())
      throw InputError(
        "No parameter file is given. Usage: gsf_solver [options] input.prm; see --help.");
  }
} // namespace gsf
