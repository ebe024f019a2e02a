#include "solvers/stationary/stationary_rounding.h"

#include "solvers/harmonics/harmonic_sum.h"

namespace gsf
{
  namespace
  {
    /// The largest errors of five successive degrees near 20 at l = 2, against sum_harmonics().
    /// tests/long/test_error_bars.py holds the solver to them.
    constexpr double field_rounding = 4e-12, odd_strain_rounding = 1e-12;

    /// The same, per power of the radius.
    constexpr double even_strain_rounding = 3e-13, even_horizon_rounding = 1.5e-12,
                     odd_horizon_rounding = 4e-13;

    /// The share of the tolerance that rounding may take.
    constexpr double largest_share = 0.3;
  } // namespace

  StationaryRounding::StationaryRounding(const Mode        &mode,
                                         const double       radius,
                                         const unsigned int degree)
  {
    const bool   even  = mode.parity() == Parity::even;
    const double scale = square(degree / 20.), order = mode.l - 1;
    fields = scale * field_rounding / std::pow(order, 1.5) / (even ? 1 : 10);
    strain = scale * (even ? even_strain_rounding * radius : odd_strain_rounding) *
             square(mode.l / std::max(1., 1. * mode.m));
    horizon = scale * std::pow(order, 3) * radius *
              (even ? even_horizon_rounding : odd_horizon_rounding * radius);
  }

  bool
  outruns_stationary_solver(const Planner &planner, const int l)
  {
    const SolverOptions &s = planner.options;
    if (!s.frequency_domain || l < 2 || planner.manual || s.source != SourceKind::pples ||
        s.inner_end || s.outer_end || s.particle_coordinate || !planner.worldline.elements() ||
        !harmonic_sum_reaches({l, l}, planner.worldline.elements().value(), planner.accuracy))
      return false;

    // In a sum, the odd parity and each further l weigh 1/r or less in the fluxes.
    constexpr unsigned int   degree = 14;
    const double             r      = planner.extent.r_min;
    const StationaryRounding even({l, l}, r, degree), odd({l, l - 1}, r, degree);
    const double             worst = s.modes.empty()
                                       ? std::max(even.horizon, odd.horizon / r) * std::pow(r, 2 - l)
                                       : std::max(even.horizon, odd.horizon);
    return 2 * worst > largest_share * planner.accuracy;
  }
} // namespace gsf
