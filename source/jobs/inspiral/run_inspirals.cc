#include "driver/job.h"

#include <gsf/io/files.h>
#include <gsf/io/output/output_directory.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

namespace gsf
{
  namespace
  {
    /// Shows the progress of a stage, once it has taken a second.
    class SlowStage
    {
    public:
      explicit SlowStage(const std::string &name)
        : progress(std::make_shared<Progress>(name, 0))
      {
      }

      void
      operator()(const double fraction_done) const
      {
        if (std::chrono::steady_clock::now() - start > std::chrono::seconds(1))
          progress->update(fraction_done);
      }

    private:
      std::shared_ptr<Progress>             progress;
      std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
    };

    void
    run_inspiral(const CommandLine &command, const Settings &settings)
    {
      const auto [p, e] = settings.orbits[0];
      print("Inspiral from p = " + to_text(p) + ", e = " + to_text(e) + ": mass ratio " +
            settings.values.at("Inspiral/Mass ratio") + ", " +
            settings.values.at("Inspiral/Equations") + " equations\n");
      if (command.dry_run)
        return;

      // The folder is claimed once nothing can refuse the inspiral.
      const Inspiral        inspiral = make_inspiral(settings, SlowStage("Integrating"));
      const OutputDirectory directory(settings, command.replace);
      write_inspiral(settings, inspiral, SlowStage("Writing the waveform"));
      print(describe_move(directory) + inspiral_summary_table(inspiral));

      if (const double longest = longest_resolving_interval(inspiral, settings.waveform);
          settings.waveform.sampling_interval > longest)
        complain("warning: the last orbits' quadrupole is aliased; it needs a sampling interval "
                 "below " +
                 to_text(longest, 2) + (settings.waveform.mass ? " s." : " M."));
      print("Written to " + settings.directory.string() + ".\n");
    }
  } // namespace

  int
  run_inspirals(const CommandLine &command, const Settings &settings)
  {
    on_rank_0([&] {
      for (std::size_t index = 0; index < settings.orbits.size(); ++index)
        {
          const Settings single = settings.for_orbit(index);
          table_for_inspiral(single);
          if (!command.replace && !command.dry_run)
            OutputDirectory::check(single);
        }
      for (std::size_t index = 0; index < settings.orbits.size(); ++index)
        run_inspiral(command, settings.for_orbit(index));
    });
    return success;
  }
} // namespace gsf
