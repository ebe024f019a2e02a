#include "jobs/mode_job.h"

namespace gsf
{
  namespace
  {
    /// The waves of a scattering orbit or a plunge.
    class OpenOrbitJob : public ModeJob
    {
    public:
      Claim
      claim(const Settings &settings) const override
      {
        return settings.is_bound() ? not_asked_for : by_orbit;
      }

      KeyUse
      use_of_keys(const Settings &settings) const override
      {
        KeyUse use = ModeJob::use_of_keys(settings);
        use.ignore({"Method/Monopole", "Evolution/Extrapolate tails", "Output/Samples",
                    "Output/History samples"},
                   "it is for bound orbits");
        return use;
      }
    };
  } // namespace

  GSF_REGISTER_JOB(OpenOrbitJob, "open orbit");
} // namespace gsf
