#include <gsf/observables/observable.h>

#include "observables/path_force.h"
#include "observables/spin_precession.h"

namespace gsf
{
  namespace
  {
    /// An Observable that steers the refinement, and so is summed with the other results.
    template <const char *const *name>
    class Summed : public Observable
    {
    public:
      std::map<std::string, std::vector<double>>
      evaluate(const RunData &run) const override
      {
        if (const auto found = run.results.observables.find(*name);
            found != run.results.observables.end())
          return found->second;
        // A bound orbit has its force in any case.
        if (*name == force_observable && run.results.self_force)
          return {};
        throw InputError(std::string("The ") + *name +
                         " must be among the Observables when the orbit is solved.");
      }
    };

    using SpinPrecession  = Summed<&spin_precession_name>;
    using Force           = Summed<&force_observable>;
    using ScatteringAngle = Summed<&angle_observable>;
    GSF_REGISTER_OBSERVABLE(SpinPrecession, spin_precession_name);
    GSF_REGISTER_OBSERVABLE(Force, force_observable);
    GSF_REGISTER_OBSERVABLE(ScatteringAngle, angle_observable);
  } // namespace
} // namespace gsf
