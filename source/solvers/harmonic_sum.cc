#include <gsf/base/exceptions.h>
#include <gsf/physics/geodesic.h>
#include <gsf/physics/jumps.h>
#include <gsf/solvers/radial_basis.h>

#include <boost/multiprecision/cpp_bin_float.hpp>

#include "solvers/harmonic_sum.h"

namespace gsf
{
  namespace
  {
    using Precise = boost::multiprecision::cpp_bin_float_50;

    /// The nodes of the profile on one side of the particle at periastron.
    struct ProfileSide
    {
      unsigned int        first_node = 0;
      std::vector<double> sigma, f, rho;
    };

    /// What all harmonics of one mode share.
    struct Problem
    {
      Mode         mode;
      unsigned int n_samples;

      /// The step of RadialBasis. It varies with the degree, and with it the rounding errors.
      double                     reach;
      std::array<ProfileSide, 2> sides;
      const HarmonicRequest     &request;
    };

    /// Adds single harmonics to a solution, in the precision Real.
    template <typename Real>
    class HarmonicSolver
    {
    public:
      using Number = std::complex<Real>;

      HarmonicSolver(const Problem &problem, const Real &p, const Real &e)
        : problem(problem)
        , fields(problem.mode.fields())
        , n(fields.size())
        , source(EquatorialHarmonics(problem.mode))
        , orbit(p, e)
      {
      }

      Real
      frequency(const int harmonic) const
      {
        return (problem.mode.m * orbit.azimuth_advance + harmonic * orbit.two_pi()) / orbit.period;
      }

      /// Returns the harmonic's size. @p refinement is the number of quadrature points per sample.
      double
      add(const int          harmonic,
          const unsigned int refinement,
          ModeSolution      &solution,
          const double       weight = 1)
      {
        const Real       omega            = frequency(harmonic);
        const double     sigma_apastron   = double(2 * (1 - orbit.e) / orbit.p) * (1 - 1e-14);
        const double     sigma_periastron = double(2 * (1 + orbit.e) / orbit.p) * (1 + 1e-14);
        const std::array bases{RadialBasis<Real>(problem.mode, omega, -1, sigma_periastron,
                                                 sigma_apastron, problem.reach),
                               RadialBasis<Real>(problem.mode, omega, +1, sigma_apastron,
                                                 sigma_periastron, problem.reach)};

        // The amplitudes are the time average of the variation-of-parameters coefficients.
        const unsigned int n_points = problem.n_samples * refinement;
        const auto        &points   = outward_half(n_points);
        Matrix<Number>     amplitudes(2 * n, 1);
        for (unsigned int j = 0; j < points.size(); ++j)
          {
            const Matrix<Number> wronskian = wronskian_at(bases, omega, points[j].r);
            const Matrix<Number> part =
              solve(wronskian, jump_at(points[j], omega * orbit.period * j / n_points));
            for (unsigned int i = 0; i < 2 * n; ++i)
              amplitudes(i, 0) +=
                Real(weight) * part(i, 0) / Real(2 * j % n_points == 0 ? 2 * n_points : n_points);
          }

        // The amplitudes of the inner solutions have the wrong sign so far.
        std::array<Matrix<Number>, 2> side_amplitudes{Matrix<Number>(n, 1), Matrix<Number>(n, 1)};
        for (unsigned int i = 0; i < n; ++i)
          {
            side_amplitudes[0](i, 0) = amplitudes(i, 0) = -amplitudes(i, 0);
            side_amplitudes[1](i, 0)                    = amplitudes(n + i, 0);
          }
        for (const unsigned int side : {0, 1})
          add_profile(problem.sides[side],
                      bases[side].profile(side_amplitudes[side], problem.sides[side].sigma),
                      (side == 0 ? -1 : 1) * double(omega), solution);

        double      size   = 0;
        const auto &times  = problem.request.times;
        const auto  at_end = [&](const unsigned int side) {
          const auto v = bases[side].profile(side_amplitudes[side], {1. - side})[0];
          FieldState u;
          for (unsigned int i = 0; i < n; ++i)
            u.d_x[fields[i]] = Complex(0, -double(omega)) * (u.value[fields[i]] = rounded(v(i, 0)));
          return to_hbar(u, double(side));
        };
        const bool        radiates = problem.mode.l >= 2;
        const Complex     horizon  = radiates ? master_function(problem.mode, 2, at_end(0)) : 0.;
        const FieldValues far      = at_end(1).value;
        while (samples.size() < times.size())
          samples.push_back(orbit.at(Real(times[samples.size()])));
        for (unsigned int j = 0; j < times.size(); ++j)
          {
            const BasicWorldlinePoint<Real> &point = samples[j];
            const Complex                    phase =
              0.5 * phase_factor(double(problem.mode.m * point.phi - omega * times[j]));
            const Matrix<Number> both_sides = wronskian_at(bases, omega, point.r) * amplitudes;
            if (radiates)
              {
                FieldValues delayed = far;
                for (Complex &z : delayed)
                  z = with_conjugate(
                    z * 2. * phase *
                    phase_factor(-double(omega) * problem.request.retarded_time_offset));
                solution.steady[j].strain += strain(problem.mode.l, delayed);
                solution.steady[j].horizon += with_conjugate(
                  horizon * 2. * phase * phase_factor(-double(omega * tortoise(samples[0].r))));
              }
            FieldState u;
            for (unsigned int i = 0; i < n; ++i)
              {
                const Complex value = phase * rounded(both_sides(i, 0));
                u.value[fields[i]]  = with_conjugate(value);
                u.d_t[fields[i]]    = with_conjugate(Complex(0, -double(omega)) * value);
                u.d_x[fields[i]]    = with_conjugate(phase * rounded(both_sides(n + i, 0)));
                size = std::max(size, std::abs(value) * (1 + std::abs(double(omega * point.r))));
              }
            solution.steady[j].at_particle.add(1., to_hbar(u, double(point.f())));
          }
        return size;
      }

    private:
      static Complex
      rounded(const Number &z)
      {
        return {double(z.real()), double(z.imag())};
      }

      /// For m = 0 the harmonic -n is the conjugate of n, and is added with it.
      Complex
      with_conjugate(const Complex z) const
      {
        return problem.mode.m == 0 ? 2 * z.real() : z;
      }

      const std::vector<BasicWorldlinePoint<Real>> &
      outward_half(const unsigned int n_points)
      {
        auto &points = points_by_count[n_points];
        for (unsigned int j = points.size(); 2 * j <= n_points; ++j)
          points.push_back(orbit.at(orbit.period * j / n_points));
        return points;
      }

      /// u and u_x of the inner solutions, then of the outer ones.
      Matrix<Number>
      wronskian_at(const std::array<RadialBasis<Real>, 2> &bases,
                   const Real                             &omega,
                   const Real                             &r) const
      {
        Matrix<Number> wronskian(2 * n, 2 * n);
        const Number   outgoing = phase_factor(Real(omega * tortoise(r)));
        auto           entry    = wronskian.entries.begin();
        for (const unsigned int side : {0, 1})
          for (const Number &value : bases[side].at(2 / r).entries)
            *entry++ = value * (side == 0 ? std::conj(outgoing) : outgoing);
        return wronskian;
      }

      /// The jump times exp(i omega t), summed over the outward and the inward pass through this
      /// radius.
      Matrix<Number>
      jump_at(const BasicWorldlinePoint<Real> &point, const Real &omega_t) const
      {
        Matrix<Number> jump(2 * n, 1);
        for (const int sense : {1, -1})
          {
            const auto   orbital = PointSource::orbital_factors(point.r, Real(sense * point.ur),
                                                                point.energy, point.angular_momentum);
            const Number phase   = Real(source.harmonic) *
                                 phase_factor(Real(sense * (omega_t - problem.mode.m * point.phi)));
            std::array<Number, n_fields> hbar;
            for (unsigned int i = 0; i < n_fields; ++i)
              hbar[i] = orbital[i] * phase *
                        Number(source.angular_factors[i].real(), source.angular_factors[i].imag());
            const auto u = to_evolved(hbar, point.f());
            for (unsigned int i = 0; i < n; ++i)
              jump(n + i, 0) += u[fields[i]];
          }
        return jump;
      }

      /// On the slice tau = 0, exp(i omega (h x - t)) is exp(i omega h rho).
      void
      add_profile(const ProfileSide                 &side,
                  const std::vector<Matrix<Number>> &v,
                  const double                       wave_number,
                  ModeSolution                      &solution) const
      {
        for (unsigned int j = 0; j < v.size(); ++j)
          {
            FieldValues u{};
            for (unsigned int i = 0; i < n; ++i)
              u[fields[i]] =
                with_conjugate(phase_factor(wave_number * side.rho[j]) * rounded(v[j](i, 0)));
            const FieldValues hbar = to_hbar(u, side.f[j]);
            for (const unsigned int i : fields)
              solution.profile[side.first_node + j].retarded[i] += hbar[i];
          }
      }

      const Problem                                                 &problem;
      const std::vector<unsigned int>                                fields;
      const unsigned int                                             n;
      const PointSource                                              source;
      const Geodesic<Real>                                           orbit;
      std::map<unsigned int, std::vector<BasicWorldlinePoint<Real>>> points_by_count;
      std::vector<BasicWorldlinePoint<Real>>                         samples;
    };

    /// Gauge modes give the operator a pole at omega = 0. The conserved source cancels it, but it
    /// magnifies rounding errors by this factor (a bound on what was measured).
    double
    rounding_gain(const double p, const double omega)
    {
      return 1e-2 / square(p * omega * omega);
    }

    /// With 50 digits. At a resonance even they fail; the result is continuous there, and is
    /// taken as the mean of two orbits on either side.
    double
    add_slow_harmonic(const Problem         &problem,
                      const OrbitalElements &elements,
                      const int              harmonic,
                      ModeSolution          &solution)
    {
      const auto [p, e]                  = elements;
      const unsigned int      refinement = e > 0 ? 4 : 1;
      HarmonicSolver<Precise> solver(problem, p, e);
      if (rounding_gain(p, double(solver.frequency(harmonic))) < 1e36)
        return solver.add(harmonic, refinement, solution);
      double size = 0;
      for (const double offset : {-2e-7, 2e-7})
        size += HarmonicSolver<Precise>(problem, Precise(p) + offset * (p - 6 - 2 * e), e)
                  .add(harmonic, refinement, solution, 0.5);
      return size;
    }

    void
    add_static_part(const Problem           &problem,
                    const Worldline         &worldline,
                    const MonopoleConvention convention,
                    ModeSolution            &solution)
    {
      std::vector<WorldlinePoint> points;
      for (const double t : problem.request.times)
        points.push_back(worldline.at(t));
      const StaticMultipole multipole(problem.mode.l, worldline.sample(2 * problem.n_samples),
                                      convention);
      solution.alpha = multipole.alpha;
      for (const unsigned int side : {0, 1})
        {
          for (unsigned int j = 0; j < points.size(); ++j)
            solution.steady[j].at_particle.add(0.5, multipole.evaluate(side, points[j].r));
          for (unsigned int j = 0; j < problem.sides[side].sigma.size(); ++j)
            {
              ProfilePoint &point = solution.profile[problem.sides[side].first_node + j];
              point.retarded      = multipole.evaluate(side, point.radius).value;
            }
        }
    }
  } // namespace

  double
  harmonic_sum_seconds(const Mode            &mode,
                       const OrbitalElements &elements,
                       const double           accuracy,
                       unsigned int)
  {
    const double n = GeodesicWorldline(elements).resolving_sample_count(1e-4 * accuracy);
    return (mode.l + 0.2) * (0.01 + 3e-5 * n) * n;
  }

  bool
  harmonic_sum_reaches(const Mode &mode, const OrbitalElements &, double)
  {
    return mode.l < 2;
  }

  ModeSolution
  sum_harmonics(const HarmonicRequest &request)
  {
    const Mode             &mode     = request.mode;
    const OrbitalElements   elements = request.elements;
    const GeodesicWorldline worldline(elements);
    const unsigned int      n_samples =
      worldline.is_circular()
             ? 1
             : 2 * ((worldline.resolving_sample_count(1e-4 * request.accuracy) * (8 + request.level) +
                15) /
               16);
    Problem      problem{mode, n_samples, 0.2 + 1. / (request.level + 12), {}, request};
    ModeSolution solution;
    solution.mode = mode;
    solution.steady.resize(request.times.size());
    solution.profile              = request.profile;
    solution.retarded_time_offset = request.retarded_time_offset;

    const double r_min = worldline.at(0).r;
    bool         inner = true;
    for (const ProfilePoint &point : request.profile)
      {
        ProfileSide &side = problem.sides[inner ? 0 : 1];
        side.sigma.push_back(2 / point.radius);
        side.f.push_back(metric_f(point.radius));
        side.rho.push_back(point.radius <= 2
                             ? (std::isfinite(point.time) ? point.time : tortoise(r_min))
                             : tortoise(point.radius) + (inner ? point.time : -point.time));
        problem.sides[1].first_node += inner ? 1 : 0;
        inner = inner && point.radius < r_min * (1 - 1e-10);
      }

    if (mode.m == 0 && mode.l < 2)
      add_static_part(problem, worldline, request.convention, solution);

    HarmonicSolver<long double> solver(problem, elements.p, elements.e);
    const double                accuracy     = std::max(1e-3 * request.accuracy, 1e-14);
    const auto                  add_harmonic = [&](const int harmonic) {
      throw_if_interrupted();
      const double gain = rounding_gain(elements.p, double(solver.frequency(harmonic)));
      if (gain * std::numeric_limits<long double>::epsilon() > accuracy)
        return add_slow_harmonic(problem, elements, harmonic, solution);
      const unsigned int refinement =
        (gain > 1e3 ? 2 : 1) + (3 * std::abs(harmonic) + problem.n_samples / 2) / problem.n_samples;
      return solver.add(harmonic, elements.e > 0 ? refinement : 1, solution);
    };

    if (mode.m != 0)
      add_harmonic(0);
    if (worldline.is_circular())
      return solution;

    // The fields are of order 1; near a circular orbit the dissipative force is (1/r)^(5/2) of
    // theirs.
    const double negligible =
      std::max(accuracy * std::max(elements.e, std::pow(elements.p, -2.5)), 1e-15);
    for (const int sense : mode.m == 0 ? std::vector{1} : std::vector{1, -1})
      for (int k = 1, n_negligible = 0; n_negligible < 3; ++k)
        {
          if (k > 8 * int(problem.n_samples))
            throw std::runtime_error("The sum over the harmonics of the mode " + mode.name() +
                                     " does not converge.");
          const double size = add_harmonic(sense * k);
          // Up to the frequency -Omega_phi the harmonics can grow again.
          const bool in_tail = sense > 0 || solver.frequency(-k) < -solver.frequency(0) ||
                               std::pow(elements.e, k) < negligible;
          n_negligible = size < negligible && in_tail ? n_negligible + 1 : 0;
        }
    return solution;
  }
} // namespace gsf
