#include <gsf/solvers/solver.h>

#include "solvers/harmonics/harmonic_sum.h"
#include "solvers/planning/fits.h"
#include "solvers/planning/passage_plan.h"
#include "solvers/stationary/stationary_rounding.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The tightest tolerances that rounding lets a mode, a circular and an eccentric force meet.
    constexpr double mode_floor = 1e-12, circular_floor = 1e-10, eccentric_floor = 1e-8;

    /// Looser tolerances would save nothing.
    constexpr double loosest_accuracy = 1e-2;

    /// What rounding leaves in a mode's force, relative to the terms that it is made of.
    constexpr double rounding_floor = 3e-15;

    bool
    sets_evolution(const SolverOptions &s)
    {
      return s.time_step || s.end_time || !s.end_time_by_l.empty() || s.ramp_width ||
             s.relaxation_rate > 0;
    }

    bool
    is_manual(const SolverOptions &s)
    {
      return s.degree || s.n_elements || !s.layers || s.constraint_damping ||
             (sets_evolution(s) && !s.frequency_domain);
    }

    GridMap
    choose_map(const SolverOptions &s, const Worldline &worldline, const GridMap preferred)
    {
      const bool needs_quadratic = s.source == SourceKind::tes || s.frequency_domain ||
                                   s.n_elements || !s.layers || s.inner_end || s.outer_end ||
                                   s.particle_coordinate || s.tube_width || s.constraint_damping ||
                                   sets_evolution(s);
      const bool is_open = !worldline.is_periodic();
      if (is_open && (needs_quadratic || s.map == GridMap::quadratic))
        throw s.error(
          {"Method/Source", "Method/Solver", "Grid/Map"},
          "An orbit that is not periodic takes PPLES in the time domain on the scaling map, "
          "and of the Grid and Evolution keys only Degree.");
      if (s.map == GridMap::scaling && needs_quadratic)
        throw s.error({"Grid/Map"},
                      "The scaling map takes PPLES in the time domain, and of the other "
                      "Grid and Evolution keys only Degree and Extrapolate tails.");
      if (s.map != GridMap::automatic)
        return s.map;
      // The scaling map is the cheaper one on every orbit that was measured.
      return !is_open && (needs_quadratic || s.degree || preferred == GridMap::quadratic)
               ? GridMap::quadratic
               : GridMap::scaling;
    }

    /// Throws InputError if the options ask for what no solver can do on this orbit.
    void
    check_options(const SolverOptions &s, const Worldline &worldline)
    {
      const bool lists_low_l = !s.modes.empty() && std::ranges::min(s.modes).l < 2;
      if (!s.modes.empty() && s.maximum_l && std::ranges::max(s.modes).l > *s.maximum_l)
        throw s.error({"Method/Modes"},
                      "A listed mode is past Maximum l = " + std::to_string(*s.maximum_l) + ".");
      if (!worldline.is_periodic())
        {
          if (lists_low_l)
            throw s.error({"Method/Modes"}, "An orbit that is not periodic takes l >= 2 only: "
                                            "below, the Lorenz gauge has modes that grow in time.");
        }
      else if (!worldline.elements() &&
               (s.modes.empty() || lists_low_l || s.source == SourceKind::tes))
        throw s.error({"Orbit/Worldline"}, "A worldline that is not a geodesic has no self-force: "
                                           "it takes PPLES, and a list of Modes with l >= 2.");
      if (!s.frequency_domain)
        return;
      if (!worldline.is_circular())
        throw s.error({"Method/Solver"}, "The frequency-domain solver takes circular orbits only.");
      if (!s.layers || s.constraint_damping == 0.)
        throw s.error({"Grid/Layers", "Evolution/Constraint damping"},
                      "The frequency-domain solver needs the layers and some constraint damping.");
      if (s.operator_form == OperatorForm::assembled)
        throw s.error({"Method/Operator"}, "The assembled operator is for the time domain.");
    }
  } // namespace

  Planner::Planner(const SolverOptions &options,
                   const Worldline     &worldline,
                   const GridMap        preferred,
                   Aims                 aims)
    : options(options)
    , worldline(worldline)
    , extent(worldline)
    , aims(std::move(aims))
    , map(choose_map(options, worldline, preferred))
    , manual(is_manual(options))
    , accuracy(std::clamp(options.tolerance,
                          options.frequency_domain || !options.modes.empty() ? mode_floor
                          : worldline.is_circular()                          ? circular_floor
                                                                             : eccentric_floor,
                          loosest_accuracy))
    , sampling(std::make_shared<Sampling>(worldline,
                                          map == GridMap::scaling && worldline.is_periodic()
                                            ? Sampling::anomaly
                                            : Sampling::equal_times))
  {
    check_options(options, worldline);
    // The tail fit magnifies what the interpolation between samples leaves.
    if (worldline.is_periodic())
      base_samples = sampling->resolving_count(1e-4 * accuracy);
    first_l_max = options.modes.empty() ? options.maximum_l.value_or(expected_l_max())
                                        : std::ranges::max(options.modes).l;
    for (const auto &[name, factory] : solver_factories())
      solvers[name] = factory(*this);
  }

  Planner::~Planner() = default;

  std::vector<Mode>
  Planner::modes(const int l) const
  {
    std::vector<Mode> list;
    for (int m = l; m >= 0 && (l >= 2 || worldline.is_periodic()); --m)
      if (options.modes.empty() || std::ranges::count(options.modes, Mode{l, m}) > 0)
        list.push_back({l, m});
    return list;
  }

  std::string
  Planner::solver_name(const int l) const
  {
    if (l < 2 || outruns_stationary_solver(*this, l))
      return "harmonic sum";
    std::string best = !worldline.is_periodic()    ? "passage"
                       : options.frequency_domain  ? "frequency domain"
                       : map == GridMap::quadratic ? "quadratic evolution"
                                                   : "scaling evolution";

    // On a short orbit the time domain is what was asked for, if its history is wanted.
    constexpr double long_period = 5000;
    const bool       may_sum     = best == "scaling evolution" && worldline.elements() && !manual &&
                         options.operator_form == OperatorForm::kernel &&
                         (worldline.period() > long_period || options.history_size == 0) &&
                         harmonic_sum_reaches({l, l}, *worldline.elements(), accuracy);

    // A circular orbit has one harmonic. A listed mode's evolution can take far longer than its
    // price.
    if (may_sum && worldline.is_circular() && !options.modes.empty())
      return "harmonic sum";

    const auto price = [top = Mode{l, l}](const Solver &solver) {
      try
        {
          return solver.cost({&top, 1}, 1) * std::ceil((top.l + 1.) / solver.pack_size());
        }
      catch (const InputError &)
        {
          return std::numeric_limits<double>::infinity();
        }
    };
    for (const auto &[name, solver] : solvers)
      if (((may_sum && name == "harmonic sum") || solver->competes(l)) &&
          price(*solver) < price(*solvers.at(best)))
        best = name;
    return best;
  }

  const Solver &
  Planner::solver_for(const int l) const
  {
    return *solvers.at(solver_name(l));
  }

  double
  Planner::accuracy_at(const int level) const
  {
    return accuracy * std::pow(fit::gain_per_level, fineness(level) - 1);
  }

  int
  Planner::expected_l_max() const
  {
    const bool   is_open = !worldline.is_periodic();
    const double digits = -std::log10(accuracy), e = is_open ? 1 : extent.eccentricity(),
                 strength = fit::strong_field_radius / extent.r_min;
    double for_motion     = e > 0 ? 1 + fit::multipoles_per_eccentricity * e : 0;
    // The quadratic map keeps the l_max of its stored results.
    if (map == GridMap::scaling && e > 0)
      for_motion = std::max(for_motion * std::min(1., std::sqrt(strength)),
                            fit::multipoles_near_separatrix * std::min(1.4, square(strength)));
    for_motion += is_open ? fit::fast_multipoles * squared_speed(worldline) : 0;
    const double for_force =
      2 + fit::multipoles_per_digit * digits + for_motion * std::min(1., digits / 5);

    // The fluxes form a geometric series. An eccentric orbit does not linger at periastron, and so
    // they fall off faster. An open orbit's rest is fitted, to a tenth of itself.
    const double ratio = is_open ? passage_ratio(*this) : std::pow(multipole_ratio(extent), 1 + e);
    const double for_flux =
      2 + (is_open
             ? std::log(10 * (1 - ratio) * accuracy)
             : fit::flux_tail_margin * std::log(fit::flux_tail_share * (1 - ratio) * accuracy)) /
            std::log(ratio);
    // Fewer leave a fit nothing to be compared with. Head-on, the first term of the recoil is zero.
    const double least_open = worldline.plunges() && digits > 2.5 ? 6 : 5;
    const double count =
      is_open && !aims.force ? std::max(least_open, for_flux) : std::max({8., for_force, for_flux});
    return int(std::min<double>(count, largest_l));
  }

  unsigned int
  Planner::sample_count(const int m, const int level) const
  {
    if (worldline.is_circular())
      return 1;
    // The force needs base_samples. The waves need one sample for each of their harmonics. All
    // modes of a sum get the same times, which suit those whose flux matters.

    const int    top         = std::max(expected_l_max(), options.modes.empty() ? 0 : m);
    const double n_harmonics = wave_bandwidth(extent, top) * sampling->length() / (2 * pi) *
                               std::max(0.8, -std::log10(accuracy) / fit::bandwidth_digits);
    // Settling is judged some samples after the ramp, which should not be a large part of a period.
    const unsigned int least = sampling->kind == Sampling::anomaly ? 56 : 0;
    const unsigned int n =
      std::max({least, base_samples, 16 * unsigned(std::lround(n_harmonics / 16))});
    // Each level has an eighth more.
    return 2 * ((n * (8 + fineness(level)) + 15) / 16);
  }

  double
  Planner::ramp_width(const Mode &mode, const int level) const
  {
    // An error function of width w excites waves a gap away by exp(-(gap w / 2)^2). The gap lies
    // between the source's frequency and that of free waves, and an eccentric orbit's overtones
    // narrow it.
    constexpr double least_gap = 0.1;
    double           gap       = 1;
    for (const WorldlinePoint &point : worldline.sample(2))
      {
        const double stretch = sampling->kind == Sampling::anomaly ? point.r / extent.r_min : 1;
        gap =
          std::min(gap, stretch * std::max(std::sqrt(point.f()) / point.r -
                                             std::abs(point.angular_velocity()) * mode.m / mode.l,
                                           least_gap / point.r));
      }
    return (worldline.is_circular() ? fit::circular_ramp : fit::eccentric_ramp) *
           std::sqrt(-std::log(accuracy_at(level))) / ((mode.l + 2) * gap);
  }

  Ramp
  Planner::ramp(const double width, const int level) const
  {
    // The source starts at this share of the accuracy.
    constexpr double first_value = 1e-5;
    return {width * std::sqrt(-std::log(first_value * accuracy_at(level))), width};
  }

  Errors
  Planner::allowance(const Mode &mode, const int level, const std::array<double, 4> &own_flux) const
  {
    const Errors &sizes  = aims.sizes;
    const bool    listed = !options.modes.empty(), circular = worldline.is_circular();
    const double  share =
      (mode.l <= 3 && map == GridMap::scaling ? fit::tail_transient_share : fit::transient_share) *
      accuracy_at(level);
    Errors allowed{};
    for (unsigned int q = 0; q < quantity::count; ++q)
      allowed[q] = share * sizes[q];

    // The horizon takes at least 1/r_min^4 of the flux. The quadratic map keeps the stricter
    // allowance of its stored results.
    if (map == GridMap::scaling)
      for (const unsigned int q : {quantity::energy_horizon, quantity::angular_momentum_horizon})
        allowed[q] *= std::pow(1 + extent.eccentricity(), 4);

    for (unsigned int q = 0; q <= quantity::h_uu; ++q)
      {
        // On a circular orbit F^t and F^phi are dissipative, and so not fitted.
        if (!circular || q == quantity::force_r || q == quantity::h_uu)
          allowed[q] /= fit::amplification(mode.l);
        if (listed)
          allowed[q] = std::numeric_limits<double>::infinity();
      }
    if (!circular && !listed)
      {
        // The balance of the mean losses.
        allowed[quantity::force_t] =
          std::min(allowed[quantity::force_t], share * sizes[quantity::energy_infinity]);
        allowed[quantity::force_phi] =
          std::min(allowed[quantity::force_phi],
                   share * sizes[quantity::angular_momentum_infinity] / square(extent.r_min));
      }
    for (unsigned int k = 0; k < own_flux.size(); ++k)
      {
        double &flux = allowed[quantity::energy_infinity + k];
        flux         = listed ? std::max(smallest_flux_share * flux, share * std::abs(own_flux[k]))
                       : circular ? flux
                                  : flux / 10;
      }
    if (!listed)
      allowed[quantity::fields] = std::numeric_limits<double>::infinity();

    // Rounding sets a floor.
    const double     r = extent.r_min;
    const std::array term_sizes{std::pow(r, -2.5), 1 / (r * r), std::pow(r, -3), 1 / r};
    for (unsigned int q = 0; q < term_sizes.size(); ++q)
      allowed[q] = std::max(allowed[q], rounding_floor * term_sizes[q]);
    return allowed;
  }

  SettlingTest
  Planner::settling_test(const int level) const
  {
    return [this, level](const Mode &mode, const SteadyState &latest, const SteadyState &earlier) {
      return aims.settling(mode, level, latest, earlier);
    };
  }

  double
  Planner::largest_transient() const
  {
    // A stable mode's fields settle to far less than this, even at the loosest tolerance.
    constexpr double restless_transient = 1e-3;
    return manual ? std::numeric_limits<double>::infinity()
                  : std::max(restless_transient, accuracy);
  }

  Mode
  pack_leader(const Mode &mode)
  {
    return {mode.l, mode.l - (mode.l - mode.m) / 8 * 8};
  }
} // namespace gsf
