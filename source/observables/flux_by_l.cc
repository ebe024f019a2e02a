#include <gsf/observables/observable.h>

namespace gsf
{
  namespace
  {
    /// Each flux as a list over l = 0..l_max.
    class FluxByMultipole : public Observable
    {
    public:
      std::map<std::string, std::vector<double>>
      evaluate(const RunData &run) const override
      {
        std::map<std::string, std::vector<double>> values;
        for (const Multipole &multipole : run.results.multipoles)
          for (unsigned int k = 0; k < flux_names.size(); ++k)
            // On a plunge the particle itself crosses the horizon.
            if (!run.results.radiated || k % 2 == 0 || run.results.radiated->energy_horizon)
              values[flux_names[k]].push_back(multipole.regular.flux[k]);
        return values;
      }
    };

    GSF_REGISTER_OBSERVABLE(FluxByMultipole, "flux by l");
  } // namespace
} // namespace gsf
