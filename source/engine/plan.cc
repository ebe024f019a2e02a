#include <gsf/engine/plan.h>
#include <gsf/observables/totals.h>
#include <gsf/solvers/settling.h>
#include <gsf/solvers/time_steppers.h>

#include <algorithm>

// The numbers in this file are fits to measured errors and costs. A poor one costs time, not
// accuracy: the errors are measured, and the levels raised until they are small enough.
namespace gsf
{
  namespace
  {
    constexpr double largest_memory_per_thread = 4. * (1 << 30), largest_step_count = 1e10;

    double
    reachable_accuracy(const Settings &settings, const Worldline &worldline)
    {
      return std::clamp(settings.tolerance,
                        settings.frequency_domain || !settings.modes.empty() ? 1e-12
                        : worldline.is_circular()                            ? 1e-10
                                                                             : 1e-8,
                        1e-2);
    }

    bool
    is_manual(const Settings &s)
    {
      const bool evolution = s.time_step || s.end_time || !s.end_time_by_l.empty() ||
                             s.ramp_width || s.relaxation_rate > 0;
      return s.degree || s.n_elements || !s.layers || s.constraint_damping ||
             (evolution && !s.frequency_domain);
    }

    Domain
    users_domain(const Settings &s, const OrbitExtent &extent)
    {
      const Domain automatic = default_domain(extent);
      // The outer end makes room for a wide tube. The inner one is bound to the horizon's scale.
      const double half_tube = s.source == SourceKind::tes ? s.tube_width.value_or(0) / 2 : 0;
      const double outer_end =
        std::max(automatic.b,
                 automatic.particle + 1.5 * std::min(half_tube, automatic.particle - automatic.a));
      const Domain      domain(s.inner_end.value_or(automatic.a),
                               s.particle_coordinate.value_or(automatic.particle),
                               s.outer_end.value_or(outer_end), s.layers);
      const std::string ends =
        "the grid's ends " + to_text(domain.a, 4) + " and " + to_text(domain.b, 4);
      const double travel =
        std::max(extent.x_max - domain.particle, domain.particle - extent.x_min);
      if (!(domain.a < domain.particle && domain.particle < domain.b &&
            travel < 0.95 * domain.fold_distance()))
        throw s.error({"Grid/Particle coordinate", "Grid/Inner end", "Grid/Outer end"},
                      "The moving grid would fold: " + ends +
                        " must lie well clear of the particle, which is at x = " +
                        to_text(extent.x_min, 4) + " to " + to_text(extent.x_max, 4) +
                        " and is pinned at " + to_text(domain.particle, 4) + ".");
      const double widest =
        2 * 0.99 * std::min(domain.particle - domain.a, domain.b - domain.particle);
      if (s.source == SourceKind::tes && s.tube_width > widest)
        throw s.error({"Grid/Worldtube width"},
                      "A worldtube of width " + to_text(*s.tube_width) + " reaches " +
                        (s.layers ? "a layer" : "the domain's end") + ": with " + ends +
                        " it must be narrower than " + to_text(widest, 3) + ".");
      return domain;
    }

    int
    expected_l_max(const OrbitExtent &extent, const double accuracy)
    {
      const double digits = -std::log10(accuracy), e = extent.eccentricity();
      const double for_tail =
        2 + 2.4 * digits + (e > 0 ? (1 + 12 * e) * std::min(1., digits / 5) : 0);
      // An eccentric orbit does not linger at periastron, and so its fluxes fall off faster.
      const double ratio    = std::pow(multipole_ratio(extent), 1 + e);
      const double for_flux = 2 + 1.2 * std::log(0.3 * (1 - ratio) * accuracy) / std::log(ratio);
      return int(std::min<double>(std::max({8., for_tail, for_flux}), largest_l));
    }

    /// The tail fit magnifies the errors of the high modes some hundred times.
    double
    amplification(const int l)
    {
      return std::min(300., std::pow(1 + l / 2., 3));
    }

    double
    level_factor(const int level)
    {
      return std::pow(0.2, level - 1);
    }
  } // namespace

  Plan::Plan(const Settings &settings, const Worldline &worldline)
    : settings(settings)
    , worldline(worldline)
    , extent(worldline)
    , accuracy(reachable_accuracy(settings, worldline))
    , manual(is_manual(settings))
    , domain(users_domain(settings, extent))
    , sizes(typical_sizes(worldline))
    , base_samples(worldline.resolving_sample_count(1e-4 * accuracy))
  {
    check_combinations();
    first_l_max = settings.maximum_l.value_or(expected_l_max(extent, accuracy));
    if (!settings.modes.empty())
      first_l_max = std::ranges::max(settings.modes).l;
    check_size();
  }

  void
  Plan::check_combinations() const
  {
    const Settings &s = settings;
    if (s.frequency_domain && !worldline.is_circular())
      throw s.error({"Method/Solver"}, "The frequency-domain solver takes circular orbits only.");
    if (s.frequency_domain && (!s.layers || s.constraint_damping == 0.))
      throw s.error({"Grid/Layers", "Evolution/Constraint damping"},
                    "The frequency-domain solver needs the layers and some constraint damping.");
    if (!s.modes.empty() && s.maximum_l && std::ranges::max(s.modes).l > *s.maximum_l)
      throw s.error({"Method/Modes"},
                    "A listed mode is past Maximum l = " + std::to_string(*s.maximum_l) + ".");
    if (!worldline.elements() &&
        (s.modes.empty() || std::ranges::min(s.modes).l < 2 || s.source == SourceKind::tes))
      throw s.error({"Orbit/Worldline"}, "A worldline that is not a geodesic has no self-force: it "
                                         "takes PPLES, and a list of Modes with l >= 2.");
    if (s.picture && s.picture_radius && *s.picture_radius <= extent.r_max)
      throw s.error({"Output/Picture radius"},
                    "The picture must reach beyond the orbit, which goes out to r = " +
                      to_text(extent.r_max, 4) + ".");
  }

  void
  Plan::check_size() const
  {
    if (settings.frequency_domain && !manual)
      return;
    for (int l = 2; l <= first_l_max; ++l)
      if (!modes(l).empty() && (manual || l == 2 || l == first_l_max))
        {
          const Resolution r   = resolution({l, l}, 1);
          const double     end = expected_end_time(l, r), n = r.grid.degree + 1;
          // The frequency domain keeps dense blocks; the time domain keeps five registers and its
          // samples.
          const double bytes =
            settings.frequency_domain
              ? r.grid.n_nodes() * (6500 + 128 * n)
              : r.grid.n_nodes() * 7000. + 8. * sizeof(Sample) * end / r.sample_interval;
          if (bytes > largest_memory_per_thread)
            throw settings.error({"Evolution/End time", "Grid/Elements"},
                                 "The run would need " + to_text(bytes / (1 << 30), 3) +
                                   " GiB per thread, past the memory limit of 4 GiB.");
          if (!settings.frequency_domain && end / r.time_step() > largest_step_count)
            throw settings.error({"Evolution/Time step", "Evolution/End time"},
                                 "One mode would take " + to_text(end / r.time_step(), 2) +
                                   " time steps, past the limit of 1e10.");
        }
  }

  std::vector<Mode>
  Plan::modes(const int l) const
  {
    std::vector<Mode> list;
    for (int m = l; m >= 0; --m)
      if (settings.modes.empty() || std::ranges::count(settings.modes, Mode{l, m}) > 0)
        list.push_back({l, m});
    return list;
  }

  Mode
  Plan::leader(const Mode &mode)
  {
    return {mode.l, mode.l - (mode.l - mode.m) / 8 * 8};
  }

  Resolution
  Plan::resolution(const Mode &mode, const int level) const
  {
    const std::pair key(leader(mode), level);
    if (const std::scoped_lock lock(cache->mutex); cache->resolutions.contains(key))
      return cache->resolutions.at(key);
    Resolution r    = choose_resolution(key.first, level);
    r.keeps_profile = level > 0;
    const std::scoped_lock lock(cache->mutex);
    return cache->resolutions.emplace(key, std::move(r)).first->second;
  }

  Resolution
  Plan::choose_resolution(const Mode &mode, int level) const
  {
    const int       l       = mode.l;
    const Settings &s       = settings;
    const bool      by_user = manual && level == 1, is_check = manual && level == 0;
    const double    digits = -std::log10(accuracy);
    const int for_motion = worldline.is_circular() ? 0 : extent.r_max < 2.2 * extent.r_min ? 1 : 2;
    int       degree     = int(std::lround(3 + 0.85 * digits)) + for_motion + (manual ? 1 : level);
    // The horizon is an end of the grid, where the error is not squared as it is at the particle.
    degree += l == 2 ? 1 : 0;
    // Near the light ring the force is a small difference of large modes.
    degree += extent.r_min < 4.5 && worldline.is_circular() ? 1 : 0;
    if (manual)
      degree = by_user ? s.degree.value_or(degree) : std::max(degree, s.degree.value_or(0)) + 1;
    if (is_check)
      level = 2;

    const bool  has_tube = s.source == SourceKind::tes && !is_check;
    GridRequest request{mode, unsigned(degree), unsigned(by_user ? s.n_elements.value_or(0) : 0),
                        has_tube ? s.tube_width.value_or(0) : 0};
    request.wave_zone *= std::pow(std::max(1., digits / 6), 5);
    // At few digits it is periastron that needs the higher degree, and the waves can spare
    // elements.
    if (for_motion == 2)
      request.coarsening = std::pow(1.15, std::max(0., 5 - digits));
    Resolution r{make_grid(is_check ? default_domain(extent) : domain, extent, request)};
    r.source   = is_check ? SourceKind::pples : s.source;
    r.accuracy = accuracy * level_factor(level);
    r.damping  = std::min(0.5, 5 / extent.r_min);
    if (by_user)
      r.damping = s.constraint_damping.value_or(r.damping);
    r.n_samples         = sample_count(request.mode.m, level);
    r.history_size      = s.history_size;
    r.extrapolate_tails = s.extrapolate_tails || is_check;
    if (!s.frequency_domain && l >= 2)
      choose_times(request.mode, by_user, r);
    return r;
  }

  unsigned int
  Plan::sample_count(const int m, const int level) const
  {
    if (worldline.is_circular())
      return 1;
    // The force needs base_samples. The waves need one sample for each of their harmonics. All
    // modes of a sum get the same times, which suit those whose flux matters.
    const int    top = std::max(expected_l_max(extent, accuracy), settings.modes.empty() ? 0 : m);
    const double n_harmonics = wave_bandwidth(extent, top) * worldline.period() / (2 * pi) *
                               std::max(0.8, -std::log10(accuracy) / 5.5);
    const unsigned int n = std::max(base_samples, 16 * unsigned(std::lround(n_harmonics / 16)));
    return 2 * ((n * (8 + level) + 15) / 16);
  }

  void
  Plan::choose_times(const Mode &mode, const bool by_user, Resolution &r) const
  {
    const int       l        = mode.l;
    const Settings &s        = settings;
    const bool      circular = worldline.is_circular();

    // The ramp must be slow beside the gap between the source's frequency and that of free waves,
    // and start at less than the wanted accuracy.
    double gap = 1;
    for (const WorldlinePoint &point : worldline.sample(2))
      gap = std::min(gap, std::max(std::sqrt(point.f()) / point.r -
                                     std::abs(point.angular_velocity()) * mode.m / l,
                                   0.1 / point.r));
    r.ramp.width = (circular ? 2.2 : 3.3) * std::sqrt(-std::log(r.accuracy)) / ((l + 2) * gap);
    if (by_user)
      r.ramp.width = s.ramp_width.value_or(r.ramp.width);
    r.ramp.centre = r.ramp.width * std::sqrt(-std::log(1e-5 * r.accuracy));

    // Stability limits the step long before accuracy does. It shrinks as the degree grows, so the
    // levels differ in it too.
    double dt =
      (circular ? RungeKutta::stability_limit : AdamsPredictorCorrector::stability_limit) /
      spectral_radius(r.grid, extent, mode, r.damping);
    std::optional<double> end_time;
    if (by_user)
      {
        dt                = s.time_step.value_or(dt);
        end_time          = s.end_time_by_l.contains(l) ? s.end_time_by_l.at(l) : s.end_time;
        r.relaxation_rate = s.relaxation_rate;
        r.relaxation_time = s.relaxation_rate > 0 ? s.relaxation_time : 0;
      }

    r.sample_interval = circular ? extent.r_min / 4 : worldline.period() / r.n_samples;
    if (circular && end_time)
      r.sample_interval = *end_time / std::ceil(*end_time / r.sample_interval);
    if (circular && by_user && s.time_step)
      r.sample_interval = dt * std::max(1., std::round(r.sample_interval / dt));
    r.steps_per_sample = std::size_t(std::ceil(r.sample_interval / dt * (1 - 1e-12)));

    r.travel_time = r.grid.domain.last() - extent.x_min;
    r.min_time =
      end_time.value_or(r.relaxation_time > 0 ? r.relaxation_time + worldline.period() : 0);
    r.max_time =
      end_time.value_or(r.ramp.end() + r.min_time + (l <= 4 ? 200 : 20) * worldline.period());
    const double shortest =
      r.ramp.end() + (circular ? 2 : 1.2) * std::max(r.n_samples * r.sample_interval, extent.r_min);
    if (r.max_time < shortest)
      throw s.error({"Evolution/End time"},
                    "The End time of l = " + std::to_string(l) + " must be at least " +
                      to_text(std::ceil(shortest)) +
                      ", to switch the source on and then sample the orbit.");
  }

  Errors
  Plan::allowance(const Mode &mode, int level, const std::array<double, 4> &own_flux) const
  {
    level               = manual ? 2 - level : level;
    const bool   listed = !settings.modes.empty(), circular = worldline.is_circular();
    const double share = 0.03 * accuracy * level_factor(level);
    Errors       allowed{};
    for (unsigned int q = 0; q < quantity::count; ++q)
      allowed[q] = share * sizes[q];

    for (unsigned int q = 0; q <= quantity::h_uu; ++q)
      {
        // On a circular orbit F^t and F^phi are dissipative, and so not fitted.
        if (!circular || q == quantity::force_r || q == quantity::h_uu)
          allowed[q] /= amplification(mode.l);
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
    const double     r = extent.r_min, floor = 3e-15;
    const std::array term_sizes{std::pow(r, -2.5), 1 / (r * r), std::pow(r, -3), 1 / r};
    for (unsigned int q = 0; q < term_sizes.size(); ++q)
      allowed[q] = std::max(allowed[q], floor * term_sizes[q]);
    return allowed;
  }

  bool
  Plan::ended_too_soon(const ModeSolution &solution) const
  {
    return !manual && !worldline.is_circular() && solution.mode.l >= 2 &&
           solution.record.end_time - worldline.period() <
             SettlingMonitor::first_check(domain.last() - extent.x_min);
  }

  double
  Plan::expected_end_time(const int l, const Resolution &r) const
  {
    const double period = worldline.period(), digits = -std::log10(r.accuracy);
    const double settling = 1.2 * r.ramp.centre + 1.4 * std::max(r.ramp.centre, r.travel_time) +
                            (l < 4 ? period * digits * 2 / std::pow(l, 3) : 0);
    return std::clamp(settling + (worldline.is_circular() ? 0 : period), r.min_time, r.max_time);
  }

  double
  Plan::cost(const Mode &first, const unsigned int n_modes, const Resolution &r) const
  {
    if (first.l < 2)
      return 0.01 + (worldline.is_circular()
                       ? 0
                       : (first.m + 0.2) * (0.01 + 3e-5 * r.n_samples) * r.n_samples);
    const double unknowns = r.grid.n_nodes() * field_count(first.parity());
    if (settings.frequency_domain)
      return 1e-3 + 1e-8 * n_modes * unknowns * square(r.grid.degree + 1.);
    const double stages =
      worldline.is_circular() ? RungeKutta::n_stages : AdamsPredictorCorrector::n_stages;
    const double seconds_per_unknown =
      (worldline.is_circular() ? 40e-9 : 48e-9) * (r.source == SourceKind::tes ? 1.2 : 1);
    return seconds_per_unknown * unknowns * stages * expected_end_time(first.l, r) / r.time_step();
  }
} // namespace gsf
