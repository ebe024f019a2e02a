#include "solvers/evolution/scaling_evolution.h"
#include "solvers/evolution/stability.h"
#include "solvers/planning/scaling_plan.h"
#include "solvers/solver.h"

namespace gsf
{
  namespace
  {
    /// l >= 2 of a periodic orbit, evolved on the scaling map until each mode has settled.
    class ScalingEvolution : public Solver
    {
    public:
      explicit ScalingEvolution(const Goal &goal)
        : goal(goal)
        , worldline(goal.worldline)
        , sampling(*goal.sampling)
      {
      }

      static bool
      suits(const Goal &goal)
      {
        return goal.map == GridMap::scaling && goal.worldline.is_periodic();
      }

      bool
      takes(const int l) const override
      {
        return l >= 2;
      }

      double
      cost(const std::span<const Mode> modes, const int level) const override
      {
        const Choice &choice = choose(modes[0], level);
        check_effort(goal.options, choice.expected_steps, 0);
        return choice.expected_steps *
               seconds_per_step(choice.grid, modes[0].parity(), goal.options.operator_form);
      }

      std::vector<ModeSolution>
      solve(const std::span<const Mode> modes,
            const int                   level,
            const SettlingTest         &test) const override
      {
        return with_retries(
          [&](const std::span<const Mode> some, const unsigned int n_shortenings) {
            return evolve(some, level, test, n_shortenings);
          },
          modes, automatic_retries,
          goal.manual ? std::numeric_limits<double>::infinity()
                      : std::max(restless_transient, goal.accuracy));
      }

      std::string
      describe(const Mode &mode) const override
      {
        const Choice &choice = choose(mode, 1);
        return grid_columns(
          choice.grid.layout().n_elements, choice.grid.degree, choice.schedule.time_step,
          choice.expected_steps / double(choice.steps_per_period) * worldline.period());
      }

    private:
      /// Everything that fixes the solution of the modes of one leader at one level.
      struct Choice
      {
        ScalingGrid  grid;
        const Clock *clock;
        std::size_t  steps_per_period;
        Schedule     schedule;
        double       expected_steps, retarded_time_offset;

        /// This mode's share of the horizon's flux, if the grid stops short of it.
        double lost_share;
      };

      const Choice &
      choose(const Mode &mode, const int level) const
      {
        const Mode             leader = pack_leader(mode);
        const std::scoped_lock lock(mutex);
        if (const auto found = choices.find({leader, level}); found != choices.end())
          return found->second;

        const ScalingRequest request = scaling_request(goal, leader, level);
        ScalingGrid          grid    = choose_scaling_grid(request);
        if (goal.manual)
          grid.degree = level == 1 ? *goal.options.degree
                                   : std::max<int>(grid.degree, *goal.options.degree + 1);
        const bool circular = worldline.is_circular();
        const auto [power, step] =
          choose_steps(grid, leader, sampling.table(circular ? 1 : 32).points);
        const double r_min = goal.extent.r_min;
        auto         clock = clocks.find(power);
        if (clock == clocks.end())
          clock =
            clocks
              .emplace(power, Clock::periodic(
                                [&](const double tau) { return worldline.at_ingoing_time(tau); },
                                ingoing_time(0, r_min), worldline.period(), r_min, power))
              .first;
        const auto steps_per_period =
          std::size_t(std::ceil(clock->second.length() / std::min(step, accurate_step(request))));

        Schedule schedule;
        // Without the hole, what a quick ramp stirs up does not ring but leaves. So a low l can
        // have the ramp of a high one. A circular run can end with its ramp, so there a slow one
        // pays.
        constexpr double quick_l = 27, circular_factor = 1.3;
        const double     factor = circular       ? circular_factor
                                  : grid.cut > 0 ? std::min(1., (leader.l + 2) / (quick_l + 2))
                                                 : 1;
        schedule.ramp           = goal.ramp(factor * goal.ramp_width(leader, level), level);
        schedule.n_samples      = sample_count(leader, level);
        schedule.sample_interval =
          circular ? circular_sample_interval(r_min) : sampling.length() / schedule.n_samples;
        schedule.time_step = clock->second.length() / double(steps_per_period);
        // The waves of a circular orbit are read off the particle's slice, and so arrive late. Else
        // they are sampled when they have arrived, and what takes time is an echo.
        const double offset =
          circular ? grid.retarded_time(r_min, ingoing_time(0, r_min)) : -goal.extent.x_min;
        schedule.travel_time = circular ? -goal.extent.x_min - offset : 2 * r_min;
        schedule.max_time = schedule.ramp.end() + Schedule::longest_run(mode.l) * sampling.length();
        schedule.extrapolate_tails = goal.options.extrapolate_tails;
        schedule.history_size      = level > 0 ? goal.options.history_size : 0;
        schedule.sampling          = &sampling;

        const double n_periods =
          schedule.expected_length(mode.l, goal.accuracy_at(level), worldline.period()) /
          sampling.length();
        return choices[{leader, level}] = {grid,
                                           &clock->second,
                                           steps_per_period,
                                           schedule,
                                           n_periods * double(steps_per_period),
                                           offset,
                                           grid.ends_on_the_horizon() ? 0
                                                                      : request.share_at_horizon};
      }

      /// A close periastron rings the hole, and the ringing overtakes the particle where its
      /// samples have grown sparse. The lowest l then need more of them.
      unsigned int
      sample_count(const Mode &mode, const int level) const
      {
        const unsigned int n = goal.sample_count(mode.m, level);
        if (worldline.is_circular())
          return n;
        // The source's spectrum falls off on the time scale of Kepler's equation.
        const OrbitExtent &extent = goal.extent;
        const double e = extent.eccentricity(), frequency = light_ring_frequency(mode.l + 0.5);
        const double passage =
          (std::acosh(1 / e) - std::sqrt(1 - e * e)) * std::pow(extent.r_min / (1 - e), 1.5);
        const double amplitude =
          std::exp(-(frequency - mode.l * extent.max_angular_velocity) * passage);

        constexpr double decay_rate = 0.09, force_per_amplitude = 0.3;
        const double     duration =
          std::log(force_per_amplitude * amplitude / goal.accuracy_at(level)) / decay_rate;
        if (duration <= 0)
          return n;
        const double stretch =
          worldline.at(std::min(1.2 * duration, worldline.period() / 2)).r / extent.r_min;
        // Multiples keep the tables of samples few.
        return n * unsigned(std::ceil(sampling.length() * stretch * frequency / (pi * n)));
      }

      std::vector<ModeSolution>
      evolve(const std::span<const Mode> modes,
             const int                   level,
             const SettlingTest         &test,
             const unsigned int          n_shortenings) const
      {
        const Choice     &choice   = choose(modes[0], level);
        const std::size_t n_steps  = shortened(choice.steps_per_period, n_shortenings);
        Schedule          schedule = choice.schedule;
        schedule.time_step         = choice.clock->length() / double(n_steps);

        std::vector<SettlingMonitor> monitors;
        std::vector<Recorder *>      recorders;
        monitors.reserve(modes.size());
        for (const Mode &mode : modes)
          recorders.push_back(&monitors.emplace_back(mode, worldline, schedule, test));

        const double x_min           = goal.extent.x_min,
                     ramp_end        = sampling.time(schedule.ramp.end() / sampling.length());
        const Sampling::Table &table = sampling.table(schedule.n_samples);
        const double           omega = worldline.azimuthal_frequency();
        const auto             ramp  = [&](const Clock::Reading &now) {
          if (now.time > ramp_end + ingoing_time(0, goal.extent.r_max))
            return 1.;
          return schedule
            .ramp(sampling.length() * sampling.fraction(now.time - ingoing_time(0, now.point.r)))
            .value;
        };
        // The waves that leave periastron are sampled as densely as periastron itself.
        const auto event = [&](const std::size_t sample) {
          const double      t = schedule.time(sample);
          const std::size_t j = sample % schedule.n_samples;
          return SampleEvent{t, t + choice.retarded_time_offset, t + x_min,
                             table.points[j].phi + omega * (t - table.times[j])};
        };
        // Any slice of a circular orbit meets the particle at periastron.
        const std::size_t profile_stride = level == 0 ? 0 : worldline.is_circular() ? 64 : n_steps;
        auto profiles = evolve_on_scaling_grid({choice.grid, *choice.clock, schedule.time_step,
                                                ramp, event, profile_stride, choice.expected_steps,
                                                goal.options.operator_form},
                                               modes, recorders);

        std::vector<ModeSolution> solutions(modes.size());
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            ModeSolution &solution        = solutions[k];
            solution.mode                 = modes[k];
            solution.profile              = std::move(profiles[k]);
            solution.retarded_time_offset = choice.retarded_time_offset;
            solution.record = {double(choice.grid.degree), double(choice.grid.layout().n_elements)};
            monitors[k].conclude(solution);
            if (modes[k].m == modes[k].l || !goal.options.modes.empty())
              add_lost_flux(choice.lost_share, solution.transient);
          }
        return solutions;
      }

      /// A bound on the horizon flux of a whole multipole that has @p share of it.
      void
      add_lost_flux(const double share, Errors &errors) const
      {
        // Beside the typical flux, the horizon takes 1/r^4 far out, 2/r^4 at r = 10 and 26/r^4
        // at 4.
        const double r        = goal.extent.r_min,
                     fraction = share * (2 + 2500 / std::pow(r, 3)) / std::pow(r, 4);
        errors[quantity::energy_horizon] += fraction * goal.sizes[quantity::energy_infinity];
        errors[quantity::angular_momentum_horizon] +=
          fraction * goal.sizes[quantity::angular_momentum_infinity];
      }

      const Goal      &goal;
      const Worldline &worldline;
      const Sampling  &sampling;

      mutable std::mutex                             mutex;
      mutable std::map<double, Clock>                clocks;
      mutable std::map<std::pair<Mode, int>, Choice> choices;
    };

    GSF_REGISTER_SOLVER(ScalingEvolution);
  } // namespace
} // namespace gsf
