#pragma once

#include <gsf/physics/orbits/geodesic.h>

#include <map>

#include "solvers/harmonics/harmonic_problem.h"

namespace gsf
{
  template <>
  inline DoubleDouble
  Geodesic<DoubleDouble>::two_pi()
  {
    return doubled_two_pi;
  }

  /**
   * The time average over the source that gives a harmonic's amplitude: the trapezoidal rule in
   * the anomaly of AnomalyOutline. Each node stands for the outward and the inward pass.
   *
   * Far from periastron the integrand of a high harmonic only oscillates. A smooth taper leaves
   * that part out, and with it the number of nodes no longer grows with the frequency.
   */
  template <typename Scalar>
  class HarmonicQuadrature
  {
  public:
    struct Node
    {
      /// m phi is in turns.
      Scalar t, r, x, m_phi, weight;

      /// The jump of r u_x on each pass, without its phase.
      std::array<std::array<std::complex<Scalar>, max_field_count>, 2> jumps;
    };

    /// The first weights.size() nodes, from periastron outwards.
    struct Rule
    {
      const Node         *nodes;
      std::vector<Scalar> weights;
    };

    HarmonicQuadrature(const HarmonicProblem &problem, const Scalar &p)
      : orbit(p, Scalar(problem.request.elements.e))
      , problem(problem)
    {
    }

    /// In turns per unit of t.
    Scalar
    frequency(const int harmonic) const
    {
      return (problem.request.mode.m * orbit.azimuth_advance / orbit.two_pi() + harmonic) /
             orbit.period;
    }

    /// For the angular frequencies from @p low to @p high. It lasts until the next call.
    Rule
    rule(const double low, const double high, const double precision, const unsigned int variant)
    {
      const double folds = -std::log(precision);
      const Taper  taper =
        taper_for(low * high > 0 ? std::min(std::abs(low), std::abs(high)) : 0, folds);
      const unsigned int n = orbit.e > 0 ? rung(steps_needed(low, high, taper, folds), variant) : 1;
      std::vector<Node> &nodes = tables[n];

      Rule result;
      for (unsigned int j = 0; 2 * j <= n; ++j)
        {
          if (j == nodes.size())
            nodes.push_back(node(j, n));
          if (double(nodes[j].t) > taper.end)
            break;
          result.weights.push_back(nodes[j].weight);
        }
      result.nodes = nodes.data();
      if (taper.width > 0)
        {
          // The running sum of a Gaussian is as smooth as its integral.
          using std::exp;
          std::vector<Scalar> sums(result.weights.size());
          Scalar              sum = 0;
          for (std::size_t j = sums.size(); j-- > 0;)
            sums[j] = sum +=
              nodes[j].weight * exp(-square(Scalar((nodes[j].t - taper.centre) / taper.width)));
          for (std::size_t j = 0; j < sums.size(); ++j)
            result.weights[j] *= sums[j] / sum;
        }
      return result;
    }

    const Geodesic<Scalar> orbit;

  private:
    /// erfc((t - centre) / width) / 2, whose spectrum reaches to the frequency bandwidth.
    struct Taper
    {
      double centre = 0, width = 0, bandwidth = 0, end = std::numeric_limits<double>::infinity();
    };

    Taper
    taper_for(const double omega, const double folds) const
    {
      // It starts past the whirl around periastron, where the integrand's phase
      // omega (t +- x) - m phi is nowhere stationary.
      const auto &[times, points, strip] = problem.outline;
      Taper taper;
      for (std::size_t j = points.size(), i = j; j-- > 0 && points[j].r > 2 * points[0].r;)
        {
          const double rate = omega * (1 - points[j].velocity()) -
                              problem.request.mode.m * points[j].angular_velocity();
          const double least = j + 1 == i ? rate : std::min(rate, taper.bandwidth);
          const double end   = times[j] + 4 * folds / least;
          if (least <= 0 || end > taper.end)
            break;
          taper = {(times[j] + end) / 2, 2 * std::sqrt(folds) / least, least, end};
        }
      return taper.end < times.back() ? taper : Taper();
    }

    double
    steps_needed(const double low, const double high, const Taper &taper, const double folds) const
    {
      const auto &[times, points, strip] = problem.outline;
      const auto [l, m]                  = problem.request.mode;
      double fastest                     = 0;
      for (unsigned int j = 1; j < points.size() && times[j - 1] < taper.end; ++j)
        for (const double omega : {low, high})
          fastest = std::max(fastest, (std::abs(omega - m * points[j].angular_velocity()) +
                                       std::abs(omega * points[j].velocity()) + taper.bandwidth) *
                                        (times[j] - times[j - 1]) * double(points.size() - 1) / pi);
      // The source's poles are of higher order than those by which the strip was measured.
      return 1.2 * fastest + (folds + 2 * l + 2) / std::min(strip, 2.5);
    }

    /// Few counts are in use, so that their nodes serve many harmonics.
    unsigned int
    rung(const double needed, const unsigned int variant) const
    {
      constexpr double rungs_per_octave = 3;
      const double     shift            = 0.382 * problem.request.level;
      const double     index = std::ceil(rungs_per_octave * std::log2(needed) - shift) + shift;
      return 2 * unsigned(std::ceil(std::exp2((index + variant) / rungs_per_octave) / 2));
    }

    Node
    node(const unsigned int j, const unsigned int n) const
    {
      const Scalar s     = orbit.two_pi() * j / n;
      const auto   turn  = phase_factor(s);
      const Scalar t     = orbit.period * (s - orbit.e * turn.imag()) / orbit.two_pi();
      const auto   point = orbit.at(t);
      Node         result{t,
                  point.r,
                  tortoise(point.r),
                  problem.request.mode.m * point.phi / orbit.two_pi(),
                  (1 - orbit.e * turn.real()) / (2 * j % n == 0 ? 2 * n : n),
                  {}};
      for (const unsigned int pass : {0, 1})
        {
          const auto orbital =
            PointSource::orbital_factors(point.r, Scalar(pass == 0 ? point.ur : -point.ur),
                                         point.energy, point.angular_momentum);
          std::array<std::complex<Scalar>, n_fields> hbar;
          for (unsigned int i = 0; i < n_fields; ++i)
            hbar[i] = Scalar(orbital[i] * point.r * problem.source.harmonic) *
                      std::complex<Scalar>(problem.source.angular_factors[i].real(),
                                           problem.source.angular_factors[i].imag());
          const auto u = to_evolved(hbar, point.f());
          for (unsigned int i = 0; i < problem.fields.size(); ++i)
            result.jumps[pass][i] = u[problem.fields[i]];
        }
      return result;
    }

    const HarmonicProblem                    &problem;
    std::map<unsigned int, std::vector<Node>> tables;
  };
} // namespace gsf
