#include "solvers/planning/goal.h"

#include <algorithm>

// The fitted numbers here affect the cost, not the accuracy: errors are measured, and the levels
// and l_max raised until they are small enough. `gsf_benchmark plan` shows how well each one
// serves.
namespace gsf
{
  namespace
  {
    /// The tightest tolerances that rounding lets a mode, a circular and an eccentric force meet.
    constexpr double mode_floor = 1e-12, circular_floor = 1e-10, eccentric_floor = 1e-8;

    /// Looser tolerances would save nothing.
    constexpr double loosest_accuracy = 1e-2;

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
      if (!worldline.is_periodic() && (needs_quadratic || s.map == GridMap::quadratic))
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
      return worldline.is_periodic() &&
                 (needs_quadratic || s.degree || preferred == GridMap::quadratic)
               ? GridMap::quadratic
               : GridMap::scaling;
    }
  } // namespace

  Goal::Goal(const SolverOptions &options,
             const Worldline     &worldline,
             const GridMap        preferred,
             const Errors        &sizes)
    : options(options)
    , worldline(worldline)
    , extent(worldline)
    , sizes(sizes)
    , map(choose_map(options, worldline, preferred))
    , manual(is_manual(options))
    , accuracy(std::clamp(options.tolerance,
                          options.frequency_domain || !options.modes.empty()   ? mode_floor
                          : worldline.is_periodic() && worldline.is_circular() ? circular_floor
                                                                               : eccentric_floor,
                          loosest_accuracy))
    , sampling(std::make_shared<Sampling>(worldline,
                                          map == GridMap::scaling && worldline.is_periodic()
                                            ? Sampling::anomaly
                                            : Sampling::equal_times))
    , punctures(worldline)
    // The tail fit magnifies what the interpolation between samples leaves.
    , base_samples(worldline.is_periodic() ? sampling->resolving_count(1e-4 * accuracy) : 0)
  {
  }

  double
  Goal::accuracy_at(const int level) const
  {
    return accuracy * std::pow(gain_per_level, (manual ? 2 - level : level) - 1);
  }

  int
  Goal::expected_l_max() const
  {
    // Each digit of the fitted tail takes this many multipoles, and more at a high eccentricity.
    constexpr double per_digit = 2.4, per_eccentricity = 12;
    const double     digits = -std::log10(accuracy), e = extent.eccentricity();
    // A slow particle needs fewer, and one near the separatrix more. The quadratic map keeps the
    // l_max of earlier results.
    constexpr double fast_radius = 7, near_separatrix = 3.7;
    double           for_motion = e > 0 ? 1 + per_eccentricity * e : 0;
    if (map == GridMap::scaling && e > 0)
      for_motion = std::max(for_motion * std::min(1., std::sqrt(fast_radius / extent.r_min)),
                            near_separatrix * std::min(1.4, square(fast_radius / extent.r_min)));
    const double for_tail = 2 + per_digit * digits + for_motion * std::min(1., digits / 5);
    // The fluxes form a geometric series, whose rest may have this share of the tolerance. An
    // eccentric orbit does not linger at periastron, and so they fall off faster.
    constexpr double share = 0.3, margin = 1.2;
    const double     ratio = std::pow(multipole_ratio(extent), 1 + e);
    const double for_flux = 2 + margin * std::log(share * (1 - ratio) * accuracy) / std::log(ratio);
    // Fewer leave the tail fit nothing to be compared with.
    constexpr double least = 8;
    return int(std::min<double>(std::max({least, for_tail, for_flux}), largest_l));
  }

  unsigned int
  Goal::sample_count(const int m, const int level) const
  {
    if (worldline.is_circular())
      return 1;
    // The force needs base_samples. The waves need one sample for each of their harmonics. All
    // modes of a sum get the same times, which suit those whose flux matters.
    constexpr double bandwidth_digits = 5.5;
    const int        top              = std::max(expected_l_max(), options.modes.empty() ? 0 : m);
    const double     n_harmonics = wave_bandwidth(extent, top) * sampling->length() / (2 * pi) *
                               std::max(0.8, -std::log10(accuracy) / bandwidth_digits);
    // Settling is judged some samples after the ramp, which should not be a large part of a period.
    const unsigned int least = sampling->kind == Sampling::anomaly ? 56 : 0;
    const unsigned int n =
      std::max({least, base_samples, 16 * unsigned(std::lround(n_harmonics / 16))});
    // Each level has an eighth more.
    return 2 * ((n * (8 + (manual ? 2 - level : level)) + 15) / 16);
  }

  double
  Goal::ramp_width(const Mode &mode, const int level) const
  {
    // An error function of width w excites waves a gap away by exp(-(gap w / 2)^2). The gap lies
    // between the source's frequency and that of free waves, and an eccentric orbit's overtones
    // narrow it.
    constexpr double circular_width = 2.2, eccentric_width = 3.3, least_gap = 0.1;
    double           gap = 1;
    for (const WorldlinePoint &point : worldline.sample(2))
      {
        const double stretch = sampling->kind == Sampling::anomaly ? point.r / extent.r_min : 1;
        gap =
          std::min(gap, stretch * std::max(std::sqrt(point.f()) / point.r -
                                             std::abs(point.angular_velocity()) * mode.m / mode.l,
                                           least_gap / point.r));
      }
    return (worldline.is_circular() ? circular_width : eccentric_width) *
           std::sqrt(-std::log(accuracy_at(level))) / ((mode.l + 2) * gap);
  }

  Ramp
  Goal::ramp(const double width, const int level) const
  {
    // The source starts at this share of the accuracy.
    constexpr double first_value = 1e-5;
    return {width * std::sqrt(-std::log(first_value * accuracy_at(level))), width};
  }

  Mode
  pack_leader(const Mode &mode)
  {
    return {mode.l, mode.l - (mode.l - mode.m) / 8 * 8};
  }
} // namespace gsf
