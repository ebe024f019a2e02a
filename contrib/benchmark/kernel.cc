#include <gsf/discretization/kernel.h>
#include <gsf/discretization/quadratic/assembled_operator.h>
#include <gsf/solvers/evolution/evolution.h>
#include <gsf/solvers/evolution/time_steppers.h>
#include <gsf/solvers/sources/source.h>

#include "benchmark.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

namespace
{
  using namespace gsf;

  constexpr Parity parity = Parity::even;
  constexpr int    l      = 12;

  /// The least time of one call over several tries, since other processes only ever add to it.
  template <typename Body>
  double
  seconds_per_call(const unsigned int n_calls, const Body &body)
  {
    double best = std::numeric_limits<double>::infinity();
    for (unsigned int attempt = 0; attempt < 5; ++attempt)
      {
        const auto start = std::chrono::steady_clock::now();
        for (unsigned int call = 0; call < n_calls; ++call)
          body();
        best = std::min(
          best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      }
    return best / n_calls;
  }

  /// Operations per second of independent multiply-adds in registers.
  double
  measure_peak()
  {
    constexpr unsigned int n_chains = 12, length = 1000;
    volatile double        opaque  = 0.5;
    const double           seconds = seconds_per_call(300, [&] {
      const Pack                 factor = Pack{} + opaque;
      std::array<Pack, n_chains> chains;
      unrolled<n_chains>([&](const auto k) { chains[k] = factor * double(k); });
      for (unsigned int step = 0; step < length; ++step)
        unrolled<n_chains>([&](const auto k) { chains[k] = chains[k] * factor + factor; });
      Pack sum{};
      unrolled<n_chains>([&](const auto k) { sum += chains[k]; });
      for (unsigned int lane = 0; lane < pack_width; ++lane)
        opaque = 0.5 + 1e-300 * sum[lane];
    });
    return 2. * n_chains * length * pack_width / seconds;
  }

  /// Floating-point operations per real unknown in a Runge-Kutta stage, faces aside.
  double
  operation_count(const unsigned int n_nodes)
  {
    // Per field: fluxes 3, folding 4, derivatives, volume_rates() 16 and its terms, rotation 6,
    // update 12.
    const unsigned int half = (n_nodes + 1) / 2;
    return (41 + 8. * half * half / n_nodes + (2 * 25 + 5 * 3.) / 7) / 3;
  }

  class Benchmark
  {
  public:
    explicit Benchmark(const unsigned int degree)
      : worldline({7, 0.2})
      , extent(worldline)
      , punctures(worldline)
      , resolution{make_grid(default_domain(extent), extent, {{l, l}, degree})}
      , mesh(resolution.grid)
    {
      for (unsigned int k = 0; k < modes_per_pack; ++k)
        modes.push_back({l, l - 2 * int(k)});
      resolution.n_samples = 32;
    }

    /// Nanoseconds per complex unknown and stage.
    template <typename Stepper>
    double
    time_stepper(const bool moving, const SourceKind kind)
    {
      resolution.source      = kind;
      WorldlinePoint   point = worldline.at(0);
      CoefficientTable coefficients(mesh, l, parity, tortoise(point.r));
      const auto       source =
        make_source({modes, worldline, punctures, resolution, mesh}, coefficients);
      source->update(0, point, {1.});
      Kernel<parity>      kernel(mesh, coefficients);
      const OperatorInput input{gamma, {}, &source->forcing};
      State               state(kernel.state_size());
      Stepper             stepper(state);

      const double dt =
        0.7 * Stepper::stability_limit / spectral_radius(mesh.grid, extent, modes[0], gamma);
      double       now     = 0;
      unsigned int step    = 0;
      const double seconds = seconds_per_call(200 / Stepper::n_stages, [&] {
        stepper.step(dt * step++, dt, [&](const double t, const auto &update) {
          if (moving && std::abs(t - now) > 1e-6 * dt)
            {
              point = worldline.at(now = t);
              coefficients.move_particle(tortoise(point.r), point.velocity());
              source->update(t, point, {1.});
            }
          kernel.apply(input, state, update);
        });
      });
      if (!std::isfinite(state.back().psi[0]))
        throw std::runtime_error("The benchmark's evolution is unstable.");
      return 1e9 * seconds / (Stepper::n_stages * n_unknowns() * modes_per_pack);
    }

    /// The same for the sparse matrix, without an update.
    double
    time_matrix() const
    {
      const AssembledOperator   matrix(mesh.grid, l, parity, gamma, Forcing(), extent.x_min, 0);
      const std::vector<double> state(matrix.size(), 1.);
      std::vector<double>       rates;
      return 2e9 * seconds_per_call(20, [&] { matrix.apply(state, rates); }) / n_unknowns();
    }

    double
    n_unknowns() const
    {
      return 3. * field_count(parity) * mesh.grid.n_nodes();
    }

  private:
    const double            gamma{0.5};
    const GeodesicWorldline worldline;
    const OrbitExtent       extent;
    const PunctureTables    punctures;
    Resolution              resolution;
    const MeshTables        mesh;
    std::vector<Mode>       modes;
  };

  /// Nanoseconds per complex unknown of one explicit stage on a moving scaling grid, of a whole
  /// implicit step there, and of one on a grid at rest.
  std::array<double, 3>
  time_scaling_steps(const unsigned int degree)
  {
    const ScalingGrid grid{degree, {{0.3, 0.4}, {0.6, 0.8}}, {0.3, 0.7}, 6};
    const auto        seconds = [&](const double speed, const bool is_implicit) {
      const Trajectory path = [=](const double tau) {
        return ParticleState{{6 + speed * tau, speed, 0, 1, 4}};
      };
      const auto       evolution = make_evolution(grid, std::vector(modes_per_pack, Mode{l, l}), 0);
      constexpr double dt        = 1. / 128;
      return seconds_per_call(is_implicit ? 5 : 100, [&] {
        const double now = evolution->time();
        is_implicit ? evolution->leap_to(now + dt, now + 2 * dt, path)
                           : evolution->advance_to(now + dt, path);
      });
    };
    const double scale =
      1e9 / (3. * field_count(parity) * grid.layout().n_nodes() * modes_per_pack);
    return {scale * seconds(0.1, false) / 2, scale * seconds(0.1, true), scale * seconds(0, true)};
  }

  /// Other load comes in spells of seconds. Within one turn, all variants meet about the same.
  struct Turn
  {
    double peak, runge_kutta, adams, moving, worldtube, matrix, scaling, implicit, resting;
  };

  void
  report(const unsigned int degree)
  {
    using Adams = AdamsPredictorCorrector;
    Benchmark benchmark(degree);

    std::vector<Turn> turns(21);
    for (Turn &turn : turns)
      {
        const auto [scaling, implicit, resting] = time_scaling_steps(degree);
        turn                                    = {measure_peak(),
                                                   benchmark.time_stepper<RungeKutta>(false, SourceKind::pples),
                                                   benchmark.time_stepper<Adams>(false, SourceKind::pples),
                                                   benchmark.time_stepper<Adams>(true, SourceKind::pples),
                                                   benchmark.time_stepper<Adams>(true, SourceKind::tes),
                                                   benchmark.time_matrix(),
                                                   scaling,
                                                   implicit,
                                                   resting};
      }
    const auto median = [&](const auto quantity) {
      std::ranges::sort(turns, {}, quantity);
      return std::invoke(quantity, turns[turns.size() / 2]);
    };
    const auto ratio = [&](const auto numerator, const auto denominator) {
      return median([&](const Turn &turn) { return turn.*numerator / turn.*denominator; });
    };
    const double share = median([&](const Turn &turn) {
      return 2e9 * operation_count(degree + 1) / (turn.runge_kutta * turn.peak);
    });

    std::printf("\nDegree %u, %.0f degrees of freedom per mode\n", degree, benchmark.n_unknowns());
    std::printf(
      "  kernel, Runge-Kutta, fixed grid  %6.2f  %.0f%% of the multiply-add peak of %.0f GFLOP/s\n",
      median(&Turn::runge_kutta), 100 * share, 1e-9 * median(&Turn::peak));
    std::printf("  assembled deal.II matrix         %6.2f  %.1f times the kernel\n",
                median(&Turn::matrix), ratio(&Turn::matrix, &Turn::runge_kutta));
    std::printf("  kernel, Adams, fixed grid        %6.2f\n", median(&Turn::adams));
    std::printf("  kernel, Adams, moving grid       %6.2f  %.2f times the fixed grid, %.2f times "
                "Runge-Kutta on it\n",
                median(&Turn::moving), ratio(&Turn::moving, &Turn::adams),
                ratio(&Turn::moving, &Turn::runge_kutta));
    std::printf("  the same with TES                %6.2f  %.2f times PPLES\n",
                median(&Turn::worldtube), ratio(&Turn::worldtube, &Turn::moving));
    std::printf("  Evolution on a scaling grid      %6.2f  %.2f times the moving grid, %.2f times "
                "Runge-Kutta\n",
                median(&Turn::scaling), ratio(&Turn::scaling, &Turn::moving),
                ratio(&Turn::scaling, &Turn::runge_kutta));
    std::printf("  an implicit step there costs %.1f explicit ones, and %.1f on a grid at rest\n",
                ratio(&Turn::implicit, &Turn::scaling) / 2,
                ratio(&Turn::resting, &Turn::scaling) / 2);
  }
} // namespace

void
gsf::benchmark::time_kernel()
{
  const FlushDenormals flush;
  std::printf(
    "Median nanoseconds per complex degree of freedom and stage, for even l = %d on one core, "
    "with %u SIMD lanes.\n",
    l, pack_width);
  for (const unsigned int degree : {10, 16})
    report(degree);
}
