#include "jobs/inspiral/inspiral_keys.h"

#include <gsf/jobs/inspiral/inspiral_run.h>
#include <gsf/jobs/job.h>

namespace gsf
{
  namespace
  {
    /// An orbit that the force of a table drives. It runs on rank 0, and its result is an Inspiral.
    class InspiralJob : public Job
    {
    public:
      std::vector<Key>
      keys() const override
      {
        return inspiral_keys();
      }

      std::vector<std::string>
      files() const override
      {
        return {"inspiral.h5"};
      }

      Claim
      claim(const Settings &settings) const override
      {
        return settings.inspiral.mass_ratio ? by_key : not_asked_for;
      }

      KeyUse
      use_of_keys(const Settings &) const override
      {
        KeyUse use = KeyUse::of_geodesic({});
        use.ignore({"Orbit/Worldline options", "Method/Source", "Method/Solver", "Method/Operator",
                    "Method/Tolerance", "Method/Maximum l", "Grid", "Evolution", "Output/Samples",
                    "Output/History samples", "Output/Picture radius", "Run/Threads"},
                   "an inspiral takes its force from the table");
        return use;
      }

      std::string
      price(const Settings &settings, int) const override
      {
        table_for_inspiral(settings);
        const auto [p, e] = settings.orbits[0];
        return "Inspiral from p = " + to_text(p) + ", e = " + to_text(e) + ": mass ratio " +
               settings.values.at("Inspiral/Mass ratio") + ", " +
               settings.values.at("Inspiral/Equations") + " equations\n";
      }

      JobResult
      run(const Settings &settings, const JobContext &context) const override
      {
        if (context.ranks.rank != 0)
          return {};
        context.say(price(settings, 1));
        // The folder is claimed once nothing can refuse the inspiral.
        const Inspiral inspiral = make_inspiral(settings, context.stage("Integrating"));
        if (const auto folder = context.claim_folder(settings))
          write_inspiral(settings, inspiral, context.stage("Writing the waveform"));

        JobResult result{.summary = inspiral_summary_json(settings, inspiral),
                         .text    = inspiral_summary_table(inspiral),
                         .data    = inspiral};
        if (const double longest = longest_resolving_interval(inspiral, settings.waveform);
            settings.waveform.sampling_interval > longest)
          result.warnings = {
            "The last orbits' quadrupole is aliased; it needs a sampling interval below " +
            to_text(longest, 2) + (settings.waveform.mass ? " s." : " M.")};
        return result;
      }
    };
  } // namespace

  GSF_REGISTER_JOB(InspiralJob, "inspiral");
} // namespace gsf
