#include "jobs/mode_job.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The force, the redshift and the fluxes of a periodic orbit.
    class BoundOrbitJob : public ModeJob
    {
    public:
      Claim
      claim(const Settings &settings) const override
      {
        return settings.is_bound() ? by_orbit : not_asked_for;
      }

      KeyUse
      use_of_keys(const Settings &settings) const override
      {
        KeyUse use = ModeJob::use_of_keys(settings);
        if (settings.worldline == "geodesic" && settings.orbits[0].e == 0)
          use.ignore({"Output/Samples"}, "a circular orbit has the same force at all times");
        if (!settings.modes.empty() && std::ranges::count(settings.modes, Mode{0, 0}) == 0)
          use.ignore({"Method/Monopole"}, "the monopole is not among the Modes");
        if (settings.source == SourceKind::pples)
          use.ignore({"Grid/Worldtube width"},
                     "PPLES has no worldtube, and the key only selects the quadratic map");
        if (settings.frequency_domain)
          use.ignore({"Evolution/Time step", "Evolution/End time", "Evolution/Ramp width",
                      "Evolution/Relaxation rate", "Evolution/Relaxation time",
                      "Evolution/Extrapolate tails", "Output/History samples"},
                     "nothing is evolved in the frequency domain");
        return use;
      }
    };
  } // namespace

  GSF_REGISTER_JOB(BoundOrbitJob, "bound orbit");
} // namespace gsf
