#pragma once

#include "solvers/harmonics/harmonic_quadrature.h"
#include "solvers/harmonics/radial_sweep.h"

namespace gsf
{
  /// Solves for one harmonic in each lane of @p Real.
  template <typename Real>
  class LaneSolver : public HarmonicSolver
  {
  public:
    using L          = Lanes<Real>;
    using Scalar     = typename L::Scalar;
    using Wide       = typename L::Wide;
    using Number     = SplitComplex<Real>;
    using Quadrature = HarmonicQuadrature<Scalar>;

    LaneSolver(const HarmonicProblem &problem, std::shared_ptr<Quadrature> quadrature)
      : problem(problem)
      , n(problem.fields.size())
      , quadrature(std::move(quadrature))
      , two_pi(Geodesic<Scalar>::two_pi())
      , sweeps{RadialSweep<Real>(problem.request.mode, -1),
               RadialSweep<Real>(problem.request.mode, +1)}
    {
    }

    HarmonicPart
    solve(const std::vector<int> &harmonics,
          const double            precision,
          const unsigned int      variant) override
    {
      set_frequencies(harmonics);
      const Pack rough = L::leading(omega);
      const auto rule  = quadrature->rule(smallest(rough), -smallest(-rough), precision, variant);

      const double        reach = 0.3 + 0.007 * (problem.request.level % 4) - 0.03 * variant;
      const Real          least = L::all(problem.least_frequency);
      std::vector<Scalar> sigmas;
      for (unsigned int j = 0; j < rule.weights.size(); ++j)
        sigmas.push_back(2 / rule.nodes[j].r);
      for (const unsigned int side : {0, 1})
        {
          double last = double(sigmas.back());
          for (const double r : problem.sides[side].radii)
            last = side == 0 ? std::min(last, 2 / r) : std::max(last, 2 / r);
          sweeps[side].run(L::select(is_static, least, omega), sigmas, last, reach, precision);
          std::ranges::reverse(sigmas);
        }

      vary_parameters(rule);
      part.values.assign(problem.size(), {});
      sizes = {};
      for (const unsigned int side : {0, 1})
        read_out(side);
      part.sizes.resize(harmonics.size());
      for (unsigned int lane = 0; lane < harmonics.size(); ++lane)
        for (unsigned int output = 0; output < sizes.size(); ++output)
          part.sizes[lane][output] = sizes[output][lane];
      return part;
    }

  private:
    /// Spare lanes repeat the last harmonic. For m = 0 the static part is its own conjugate.
    void
    set_frequencies(const std::vector<int> &harmonics)
    {
      for (unsigned int lane = 0; lane < L::width; ++lane)
        {
          const int harmonic = harmonics[std::min<std::size_t>(lane, harmonics.size() - 1)];
          Lanes<Wide>::set(frequency, lane, quadrature->frequency(harmonic));
          shares[lane] = lane >= harmonics.size()                       ? 0
                         : harmonic == 0 && problem.request.mode.m == 0 ? 0.5
                                                                        : 1;
        }
      omega     = Real(frequency * Lanes<Wide>::all(two_pi));
      is_static = lane_abs(L::leading(omega)) < problem.least_frequency;
    }

    /// exp(i omega time - 2 pi i lag)
    Number
    phase(const Scalar &time, const Scalar &lag = 0) const
    {
      return Number::rotation(frequency * Lanes<Wide>::all(time) - Lanes<Wide>::all(lag), two_pi);
    }

    /// The amplitudes are the time average of those that would give u_x the source's jump.
    void
    vary_parameters(const typename Quadrature::Rule &rule)
    {
      const unsigned int n_nodes = rule.weights.size();
      Matrix<Number>     system(2 * n, 2 * n + 1);
      for (unsigned int j = 0; j < n_nodes; ++j)
        {
          const auto      &node = rule.nodes[j];
          const std::array index{j, n_nodes - 1 - j};
          for (const unsigned int side : {0, 1})
            {
              const Real    wave   = omega * L::all(side == 0 ? Scalar(-node.r) : node.r);
              const Number *values = sweeps[side].at(index[side]);
              for (unsigned int column = side * n; column < (side + 1) * n;
                   ++column, values += 2 * n)
                for (unsigned int i = 0; i < n; ++i)
                  {
                    system(i, column)     = values[i];
                    system(n + i, column) = values[n + i] + values[i].times_i() * wave;
                  }
            }
          const Number outward = phase(node.t, node.m_phi);
          for (unsigned int i = 0; i < n; ++i)
            {
              system(i, 2 * n)     = {};
              system(n + i, 2 * n) = Number::all(node.jumps[0][i]) * outward +
                                     Number::all(node.jumps[1][i]) * outward.conjugate();
            }
          solve_augmented(system);
          const Number factor = phase(node.x) * (L::all(rule.weights[j]) * L::exact(shares));
          sweeps[0].add(index[0], Number{} - factor, &system(0, 2 * n));
          sweeps[1].add(index[1], factor.conjugate(), &system(n, 2 * n));
        }
    }

    /// The wave at the end of this side, at t = 0. A static source sends none to infinity.
    Number
    wave_amplitude(const unsigned int side, const std::span<const Number> v) const
    {
      if (problem.request.mode.l < 2)
        return {};
      if (side == 1)
        return Number::select(is_static, {},
                              v.back() * phase(-problem.request.retarded_time_offset));
      Number sum;
      for (unsigned int i = 0; i < n; ++i)
        sum = sum + v[i] * Number{L::all(problem.master_value[i]),
                                  -omega * L::all(problem.master_slope[i])};
      return sum * phase(-tortoise(problem.outline.points[0].r));
    }

    void
    read_out(const unsigned int side)
    {
      const auto &[radii, samples, profile, delays] = problem.sides[side];
      const std::vector<double> &times              = problem.request.times;
      const Number               wave               = wave_amplitude(side, sweeps[side].extend());
      sweeps[side].extended_solution(radii, solution);
      sizes[side == 0 ? harmonic_output::horizon : harmonic_output::infinity] = wave.size();

      // The sample at T - t is that at -t, turned by m Delta phi.
      const auto store = [&](const unsigned int j, const unsigned int entry, const Number &value,
                             const Number &advance) {
        part.values[j * problem.sample_size() + entry] = (value * advance.conjugate()).sum();
        if (2 * j % times.size() != 0)
          part.values[(times.size() - j) * problem.sample_size() + entry] = (value * advance).sum();
      };
      for (unsigned int j = 0; 2 * j <= times.size() && problem.request.mode.l >= 2; ++j)
        store(j, 3 * n + side, wave, phase(times[j]));

      for (unsigned int k = 0; k < radii.size(); ++k)
        {
          const Number *v     = &solution[k * 2 * n];
          const Number  delay = phase(delays[k]);
          if (k >= samples.size())
            {
              const std::size_t first =
                times.size() * problem.sample_size() + profile[k - samples.size()] * n;
              for (unsigned int i = 0; i < n; ++i)
                {
                  part.values[first + i] = (v[i] * delay).sum();
                  grow(harmonic_output::profile, v[i].size());
                }
              continue;
            }
          // u_t and u_x are stored times r.
          const Number advance = phase(times[samples[k]]);
          const Real   rate    = -omega * L::all(radii[k]);
          for (unsigned int i = 0; i < n; ++i)
            {
              const Number     u = v[i] * delay, u_t = u.times_i() * rate, slope = v[n + i] * delay;
              const std::array state{u, u_t, side == 0 ? slope + u_t : slope - u_t};
              for (unsigned int entry = 0; entry < 3; ++entry)
                {
                  store(samples[k], entry * n + i, state[entry], advance);
                  grow(harmonic_output::particle, state[entry].size());
                }
            }
        }
    }

    void
    grow(const unsigned int output, const Pack &size)
    {
      sizes[output] = lane_max(sizes[output], size);
    }

    const HarmonicProblem            &problem;
    const unsigned int                n;
    const std::shared_ptr<Quadrature> quadrature;
    const Scalar                      two_pi;
    std::array<RadialSweep<Real>, 2>  sweeps;

    /// In turns, and as an angle.
    Wide frequency{};
    Real omega{};
    Mask is_static{};

    Pack                                     shares{};
    std::vector<Number>                      solution;
    std::array<Pack, harmonic_output::count> sizes{};
    HarmonicPart                             part;
  };
} // namespace gsf
