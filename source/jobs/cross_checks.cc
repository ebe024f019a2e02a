#include "jobs/cross_checks.h"

namespace gsf
{
  namespace
  {
    /// A residual holds derivatives, whose errors are larger than those of the stated results.
    constexpr double far_beyond = 10;

    /// Residuals up to this size can be rounding alone, on the widest orbits.
    constexpr double rounding_floor = 1e-7;

    /// No result that claims a digit can have a larger residual.
    constexpr double always_broken = 0.2;

    bool
    is_broken(const double residual, const double stated_error)
    {
      return !(residual <= std::max({rounding_floor, 3 * stated_error,
                                     std::min(far_beyond * stated_error, always_broken)}));
    }

    std::string
    verdict(const double stated_error)
    {
      return ", far beyond the stated relative error of " + to_text(stated_error, 2) +
             ". The results cannot be trusted.";
    }
  } // namespace

  std::string
  check_lorenz_conditions(const Mode &mode, const double violation, const double stated_error)
  {
    return is_broken(violation, stated_error)
             ? "The mode " + mode.name() + " violates the Lorenz conditions by " +
                 to_text(violation, 2) + verdict(stated_error)
             : "";
  }

  std::string
  check_flux_balance(const Results &results, const double stated_error)
  {
    // Where the force comes from the fluxes, the local field is known to have too few digits.
    if (!results.self_force || results.self_force->dissipation_from_fluxes)
      return "";
    for (std::size_t k = 0; k < 2; ++k)
      {
        double local_error = 0;
        for (const Multipole &multipole : results.multipoles)
          local_error += multipole.error.loss[k];
        const double radiated  = results.flux[2 * k].value + results.flux[2 * k + 1].value;
        const double imbalance = std::abs(results.self_force->balance[k]);
        if (is_broken(imbalance, stated_error + local_error / std::abs(radiated)))
          return std::string("The local force and the flux of ") +
                 (k == 0 ? "energy" : "angular momentum") + " differ by " + to_text(imbalance, 2) +
                 verdict(stated_error);
      }
    return "";
  }
} // namespace gsf
