#include <gsf/base/dense.h>
#include <gsf/base/exceptions.h>
#include <gsf/base/larger.h>
#include <gsf/physics/fields/field_equations.h>

#include <algorithm>

#include "solvers/harmonics/harmonic_problem.h"

namespace gsf
{
  namespace
  {
    using Sizes = std::array<double, harmonic_output::count>;

    /// What the series and the quadrature aim at in each precision.
    constexpr double double_precision = 2e-16, doubled_precision = 2e-31, finest_precision = 1e-49;

    /// The harmonics fall by this many e-folds each, by the width of Kepler's periastron.
    double
    decay_rate(const double e)
    {
      return std::acosh(1 / std::max(e, 1e-10)) - std::sqrt(1 - e * e);
    }

    /// The error allowed in the fields at the particle, which are of order 1.
    double
    field_tolerance(const OrbitalElements &elements, const double accuracy)
    {
      // The dissipative force is r^(-5/2) of the rest, and de/dt comes from its part of order e. On
      // a circular orbit it is an imaginary part, with digits of its own.
      const auto [p, e] = elements;
      return std::max(3e-3 * accuracy * std::min(1., std::pow(p / (1 + e) / 10, -2.5)) *
                        (e > 0 ? std::min(1., 3 * e) : 1),
                      e > 0 ? 4e-15 : 1e-19);
    }

    /// Of each sign, for l >= 1.
    double
    expected_harmonics(const Mode &mode, const OrbitalElements &elements, const double tolerance)
    {
      return elements.e > 0 ? 3 + (2 * mode.l - std::log(tolerance)) / decay_rate(elements.e) : 1;
    }

    /// For l < 2, gauge modes give the operator a pole at omega = 0. The conserved source cancels
    /// it, but it magnifies rounding errors by this factor (a bound on what was measured).
    double
    pole_gain(const Mode &mode, const OrbitalElements &elements, const double omega)
    {
      return mode.l < 2 && mode.parity() == Parity::even ? 1e-2 / square(elements.p * omega * omega)
                                                         : 1;
    }

    class HarmonicSum
    {
    public:
      explicit HarmonicSum(const HarmonicRequest &request)
        : request(request)
        , problem(request)
        , solvers(make_pack_solvers(problem))
        , accuracy(request.accuracy * std::pow(0.2, request.level - 1))
        , tolerance(field_tolerance(request.elements, accuracy))
        , expected(expected_harmonics(request.mode, request.elements, tolerance))
        , total(problem.size())
      {
      }

      ModeSolution
      solve()
      {
        const auto [l, m] = request.mode;
        if (request.elements.e > 0)
          for (const int sense : m == 0 ? std::vector{1} : std::vector{1, -1})
            add_until_negligible(sense < 0 ? -1 : l < 2 && m == 0 ? 1 : 0, sense);
        else if (l >= 2 || m != 0)
          add({0}, true);

        ModeSolution solution = unpack();
        if (l < 2 && m == 0)
          add_static_part(solution);
        return solution;
      }

    private:
      double
      frequency(const int harmonic) const
      {
        return request.mode.m * problem.worldline.azimuthal_frequency() +
               harmonic * 2 * pi / problem.worldline.period();
      }

      /// The error allowed in one pack, or in the last harmonic.
      Sizes
      allowance() const
      {
        const double share = std::min(1., decay_rate(request.elements.e)) / 2;
        const double waves = share * std::max(3e-3 * accuracy, 1e-15), least = 1e-200;
        return {share * tolerance, waves * largest[harmonic_output::horizon] + least,
                waves * largest[harmonic_output::infinity] + least,
                share * std::max(0.1 * accuracy, 1e-13)};
      }

      double
      excess(const Sizes &sizes) const
      {
        const Sizes allowed = allowance();
        double      worst   = 0;
        for (unsigned int output = 0; output < sizes.size(); ++output)
          if (!(sizes[output] / allowed[output] <= worst))
            worst = std::isnan(sizes[output]) ? 1e300 : sizes[output] / allowed[output];
        return worst;
      }

      Sizes
      difference(const HarmonicPart &a, const HarmonicPart &b) const
      {
        Sizes              sizes{};
        const unsigned int size = problem.sample_size();
        for (std::size_t k = 0; k < a.values.size(); ++k)
          {
            const unsigned int output = k >= request.times.size() * size ? harmonic_output::profile
                                        : k % size == size - 2           ? harmonic_output::horizon
                                        : k % size == size - 1           ? harmonic_output::infinity
                                                               : harmonic_output::particle;
            sizes[output] = larger(sizes[output], magnitude(a.values[k] - b.values[k]).high);
          }
        return sizes;
      }

      void
      note_sizes(const HarmonicPart &part)
      {
        for (const Sizes &sizes : part.sizes)
          for (unsigned int output = 0; output < sizes.size(); ++output)
            largest[output] = std::max(largest[output], sizes[output]);
      }

      void
      accept(const HarmonicPart &part, const double weight = 1)
      {
        note_sizes(part);
        for (std::size_t k = 0; k < total.size(); ++k)
          total[k] += part.values[k] * DoubleDouble(weight);
      }

      /// At a resonance even 50 digits fail. The result is continuous there, and is taken as the
      /// mean of two orbits on either side.
      void
      add_slow_harmonic(const int harmonic, const double gain)
      {
        const auto [p, e] = request.elements;
        if (gain < 1e36)
          return accept(
            solve_precisely(problem, harmonic, std::max(precision_for(gain), finest_precision), 0));
        for (const double side : {-1, 1})
          accept(solve_precisely(problem, harmonic, finest_precision,
                                 side * (2e-7 + 1e-7 * (request.level % 2)) * (p - 6 - 2 * e)),
                 0.5);
      }

      double
      precision_for(const double gain) const
      {
        return 1e-2 * allowance()[harmonic_output::particle] / gain;
      }

      /// The difference between @p part and a second solution, over what is allowed.
      double
      measured_excess(const HarmonicPart &part, const HarmonicPart &other)
      {
        // Where a part is all rounding, it must set no lasting scale.
        const Sizes before = largest;
        note_sizes(part);
        const double result = excess(difference(part, other));
        largest             = before;
        return result;
      }

      /**
       * Add one pack in the cheapest precision that will do, and return the sizes of its harmonics.
       * With @p check, the errors of double precision are measured by solving twice.
       */
      std::vector<Sizes>
      add(std::vector<int> harmonics, const bool check)
      {
        const auto slowest = std::ranges::min_element(
          harmonics, {}, [&](const int harmonic) { return std::abs(frequency(harmonic)); });
        const double gain = pole_gain(request.mode, request.elements, frequency(*slowest));

        // Where the pole takes all the digits, their loss cannot be measured.
        HarmonicPart part;
        double       error = gain * double_precision > 1 ? 1e300 : 0;
        if (error == 0)
          part = solvers[0]->solve(harmonics, double_precision, 0);
        if (error == 0 && check)
          error = measured_excess(part, solvers[0]->solve(harmonics, double_precision, 1));
        is_safe = error < 0.3;

        if (error > 1 && gain * doubled_precision < 1)
          {
            const double needed =
              std::min(precision_for(gain), 1e-3 * double_precision / std::min(error, 1e13));
            part  = solvers[1]->solve(harmonics, std::max(needed, doubled_precision), 0);
            error = precision_for(gain) > doubled_precision
                      ? 0
                      : measured_excess(part, solvers[1]->solve(harmonics, doubled_precision, 1));
          }
        if (error <= 1)
          {
            accept(part);
            return part.sizes;
          }
        add_slow_harmonic(*slowest, gain);
        harmonics.erase(slowest);
        return harmonics.empty() ? std::vector<Sizes>() : add(harmonics, true);
      }

      void
      add_until_negligible(const int first, const int sense)
      {
        const double e = request.elements.e, enough = 3 + 0.5 / decay_rate(e);
        const double turns = frequency(0) * problem.worldline.period() / (2 * pi);
        const int    width = pack_width;
        // Each level goes a pack further past the negligible ones, so that no two end alike.
        for (int k = 0, n_negligible = 0; n_negligible < enough + request.level * width; k += width)
          {
            if (k > 10 * (expected + turns) + 100 + request.level * width)
              throw std::runtime_error("The sum over the harmonics of the mode " +
                                       request.mode.name() + " does not converge.");
            const double done = std::min(1., k / expected);
            report_progress(request.mode.m == 0 ? done : sense > 0 ? 0.6 * done : 0.6 + 0.4 * done);

            std::vector<int> harmonics(width);
            for (int lane = 0; lane < width; ++lane)
              harmonics[lane] = first + sense * (k + lane);
            // Rounding errors peak at omega = 0, and change slowly past it.
            const bool check = !is_safe || k % (8 * width) == 0 || (sense < 0 && k < turns + width);
            // Up to the frequency -m Omega_phi the harmonics can grow again.
            const bool in_tail =
              sense > 0 || k + width > 2 * turns || std::pow(e, k + width) < tolerance;
            for (const Sizes &sizes : add(harmonics, check))
              n_negligible = excess(sizes) < 1 && in_tail ? n_negligible + 1 : 0;
          }
      }

      /// For m = 0 the harmonic -n is the conjugate of n.
      Complex
      entry(const std::size_t k) const
      {
        const Complex z(total[k].real().high, total[k].imag().high);
        if (!std::isfinite(std::norm(z)))
          throw std::runtime_error("A harmonic of the mode " + request.mode.name() +
                                   " is not finite.");
        return request.mode.m == 0 ? 2 * z.real() : z;
      }

      ModeSolution
      unpack() const
      {
        ModeSolution solution;
        solution.mode                 = request.mode;
        solution.profile              = request.profile;
        solution.retarded_time_offset = request.retarded_time_offset;

        const unsigned int n = problem.fields.size(), n_times = request.times.size();
        const double advance = problem.worldline.azimuthal_frequency() * problem.worldline.period();
        for (unsigned int j = 0; j < n_times; ++j)
          {
            const WorldlinePoint &point = problem.points[j];
            const Complex         phase =
              phase_factor(request.mode.m * (point.phi - (2 * j > n_times ? advance : 0)));
            const std::size_t first = j * problem.sample_size();
            FieldState        u;
            for (unsigned int i = 0; i < n; ++i)
              {
                u.value[problem.fields[i]] = phase * entry(first + i);
                u.d_t[problem.fields[i]]   = phase * entry(first + n + i) / point.r;
                u.d_x[problem.fields[i]]   = phase * entry(first + 2 * n + i) / point.r;
              }
            Sample &sample     = solution.steady.emplace_back();
            sample.at_particle = to_hbar(u, point.f());
            sample.at_particle.add(side_of(j) == 0 ? 0.5 : -0.5, problem.source.jump(point));
            if (request.mode.l < 2)
              continue;
            FieldValues far{};
            far[problem.fields.back()] = phase * entry(first + 3 * n + 1);
            sample.strain              = strain(request.mode.l, far);
            sample.horizon             = phase * entry(first + 3 * n) / problem.master_denominator;
          }

        std::size_t k = n_times * problem.sample_size();
        for (ProfilePoint &point : solution.profile)
          {
            FieldValues u{};
            for (const unsigned int i : problem.fields)
              u[i] = entry(k++);
            point.retarded = to_hbar(u, metric_f(point.radius));
          }
        return solution;
      }

      unsigned int
      side_of(const unsigned int j) const
      {
        const unsigned int mirrored = std::min<unsigned int>(j, request.times.size() - j);
        return std::ranges::binary_search(problem.sides[0].samples, mirrored) ? 0 : 1;
      }

      void
      add_static_part(ModeSolution &solution) const
      {
        // In t the strip of analyticity is narrower by dt/ds at periastron, or a little more.
        const double e = request.elements.e;
        const double n =
          (56 + 3 * request.level) / (std::min(problem.outline.strip, 2.5) * (1 - e));
        const StaticMultipole multipole(
          request.mode.l, problem.worldline.sample(e > 0 ? unsigned(n) : 1), request.convention);
        solution.alpha = multipole.alpha;
        for (unsigned int j = 0; j < problem.points.size(); ++j)
          solution.steady[j].at_particle.add(1.,
                                             multipole.evaluate(side_of(j), problem.points[j].r));
        for (const unsigned int side : {0, 1})
          for (const unsigned int j : problem.sides[side].profile)
            for (const FieldValues value =
                   multipole.evaluate(side, request.profile[j].radius).value;
                 const unsigned int i : problem.fields)
              solution.profile[j].retarded[i] += value[i];
      }

      const HarmonicRequest                               &request;
      const HarmonicProblem                                problem;
      const std::array<std::unique_ptr<HarmonicSolver>, 2> solvers;
      const double                                         accuracy, tolerance, expected;
      std::vector<std::complex<DoubleDouble>>              total;

      /// Of any harmonic so far.
      Sizes largest{};

      /// Whether the last pack had digits to spare in double precision.
      bool is_safe = false;
    };
  } // namespace

  ModeSolution
  sum_harmonics(const HarmonicRequest &request)
  {
    const FlushDenormals flush;
    return HarmonicSum(request).solve();
  }

  double
  harmonic_sum_seconds(const Mode            &mode,
                       const OrbitalElements &elements,
                       const double           accuracy,
                       const unsigned int     n_times)
  {
    // Fits to timings, good to a factor of three. Each harmonic sweeps every field's solution.
    const auto [p, e]      = elements;
    const double tolerance = field_tolerance(elements, accuracy);
    const double each      = 2e-4 + 1e-6 * n_times + 1.7e-5 * square(double(mode.fields().size()));
    const double count = expected_harmonics(mode, elements, tolerance) * (mode.m == 0 ? 0.6 : 1);

    // 31 digits take six times as long as 16, and one harmonic to 50 digits takes seconds.
    const double rounding = 1e-15 * std::pow(mode.parity() == Parity::even ? 4 : 2, mode.l) *
                            std::pow(std::max(1., (1 + e) / (1 - e) / 4), mode.l / 2.);
    const bool   is_doubled = rounding > tolerance * std::min(1., decay_rate(e)) / 2;
    const double precession = 3 * std::pow(1 - e * e, 1.5) / std::pow(p, 2.5);
    const bool   has_slow =
      e > 0 && mode.m == 1 &&
      pole_gain(mode, elements, precession) * doubled_precision > 1e2 * tolerance;
    return each * (pack_width / 2. + count) * (is_doubled ? 6 : 1) * 8 / pack_width +
           (has_slow ? 1.5 : 0);
  }

  bool
  harmonic_sum_reaches(const Mode &mode, const OrbitalElements &elements, const double accuracy)
  {
    // The outer solutions cancel most in the profile at periastron.
    constexpr int largest_tested_l = 10;
    const double  cancellation     = std::pow((1 + elements.e) / (1 - elements.e), mode.l + 3);
    return mode.l < 2 ||
           (mode.l <= largest_tested_l && cancellation * doubled_precision < 1e-4 * accuracy);
  }
} // namespace gsf
