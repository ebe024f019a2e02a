#pragma once

#include <span>

#include "solvers/harmonics/radial_series.h"

namespace gsf
{
  /**
   * RadialBasis for a frequency in each lane: the homogeneous solutions that are regular on the
   * future horizon (h = -1) or at future null infinity (h = +1), carried from there in patches.
   *
   * They grow at different rates, so each patch makes them orthonormal anew. No series is kept:
   * once their combination is known, a second pass carries it alone.
   */
  template <typename Real>
  class RadialSweep
  {
  public:
    using L      = Lanes<Real>;
    using Scalar = typename L::Scalar;
    using Number = SplitComplex<Real>;

    RadialSweep(const Mode &mode, const int h)
      : series(mode, h)
      , n(series.n)
      , l(mode.l)
      , h(h)
    {
    }

    /**
     * Go past the points @p sigmas, which are in the order of the way, and past @p last_sigma. A
     * step covers the fraction @p reach of the distance to the nearest singular point.
     */
    void
    run(const Real                &omega,
        const std::vector<Scalar> &sigmas,
        const double               last_sigma,
        const double               reach,
        const double               precision)
    {
      wave            = omega * L::all(h);
      this->precision = precision;
      patch_of_point.clear();
      at_points.resize(std::max(at_points.size(), sigmas.size() * 2 * n * n));
      const double margin = 1e-14 * h, first = double(sigmas.front()) * (1 - margin);
      const double last = h * std::max(h * last_sigma, h * double(sigmas.back())) * (1 + margin);
      plan_patches(lane_abs(L::leading(omega)), first, last, reach);

      std::vector<Real> z;
      for (unsigned int k = 0; k < n_patches; ++k)
        {
          Patch     &patch               = patches[k];
          const Real centre              = L::exact(patch.centre),
                     over_length         = L::all(1) / L::exact(patch.length);
          const unsigned int first_point = patch_of_point.size();
          z.clear();
          for (unsigned int j = first_point;
               j < sigmas.size() && h * double(sigmas[j]) < smallest(h * patch.end); ++j)
            {
              patch_of_point.push_back(k);
              z.push_back((L::all(sigmas[j]) - centre) * over_length);
            }

          if (k > 0)
            orthonormalize(patch);
          series.centre_at(patch.centre, patch.length, wave, k == 0);
          for (unsigned int column = 0; column < n; ++column)
            {
              series.expand(&patch.start(0, column), precision);
              for (unsigned int j = 0; j < z.size(); ++j)
                evaluate(z[j], L::all(sigmas[first_point + j]), over_length,
                         &at_points[((first_point + j) * n + column) * 2 * n]);
              if (k + 1 < n_patches)
                series.evaluate((L::exact(patch.end) - centre) * over_length,
                                L::exact(patches[k + 1].length) * over_length,
                                &patches[k + 1].start(0, column));
            }
        }
    }

    /// The 2n by n matrix of v and r (u_x - i h omega u), without the phase of u, at a point.
    const Number *
    at(const unsigned int point) const
    {
      return &at_points[point * 2 * n * n];
    }

    /// Add @p factor times the combination @p amplitudes of the solutions of at(point).
    void
    add(const unsigned int point, const Number &factor, const Number *amplitudes)
    {
      Patch &patch = patches[patch_of_point[point]];
      for (unsigned int i = 0; i < n; ++i)
        patch.amplitudes[i] = patch.amplitudes[i] + factor * amplitudes[i];
    }

    /// Extend what was added in each patch to all the others. Returns v at the boundary.
    std::span<const Number>
    extend()
    {
      // Each part goes straight to its target: there and back would lose digits.
      std::vector<Amplitudes> from_later(n_patches);
      for (unsigned int k = n_patches - 1; k > 0; --k)
        {
          const Matrix<Number> &r = patches[k].triangle;
          for (unsigned int i = n; i-- > 0;)
            {
              Number sum = from_later[k][i] + patches[k].amplitudes[i];
              for (unsigned int j = i + 1; j < n; ++j)
                sum = sum - r(i, j) * from_later[k - 1][j];
              from_later[k - 1][i] = sum * r(i, i).re;
            }
        }
      Amplitudes carried{};
      for (unsigned int k = 0; k < n_patches; ++k)
        for (unsigned int i = 0; i < n; ++i)
          {
            Number sum = patches[k].amplitudes[i];
            if (k > 0)
              sum = sum + carried[i] * (L::all(1) / patches[k].triangle(i, i).re);
            for (unsigned int j = i + 1; j < n && k > 0; ++j)
              sum = sum + patches[k].triangle(i, j) * carried[j];
            carried[i]               = sum;
            patches[k].amplitudes[i] = sum + from_later[k][i];
          }
      return {patches[0].amplitudes.data(), n};
    }

    /// After extend(): one column as in at() for each of the @p radii.
    void
    extended_solution(const std::vector<double> &radii, std::vector<Number> &result)
    {
      result.resize(radii.size() * 2 * n);
      std::array<Number, 2 * max_field_count> values;
      for (unsigned int k = 0; k < n_patches; ++k)
        {
          const Patch &patch       = patches[k];
          const Real   over_length = L::all(1) / L::exact(patch.length);
          bool         is_expanded = false;
          for (unsigned int j = 0; j < radii.size(); ++j)
            {
              const double way    = 2 * h / radii[j];
              const Mask   inside = (way >= h * patch.centre) & (way < h * patch.end);
              if (!any_lane(inside))
                continue;
              if (!std::exchange(is_expanded, true))
                {
                  values = {};
                  for (unsigned int column = 0; column < n; ++column)
                    for (unsigned int i = 0; i < 2 * n; ++i)
                      values[i] = values[i] + patch.start(i, column) * patch.amplitudes[column];
                  series.centre_at(patch.centre, patch.length, wave, k == 0);
                  series.expand(values.data(), precision);
                }
              const Real sigma = L::all(Scalar(2) / Scalar(radii[j]));
              evaluate(L::select(inside, (sigma - L::exact(patch.centre)) * over_length, Real{}),
                       sigma, over_length, values.data());
              for (unsigned int i = 0; i < 2 * n; ++i)
                result[j * 2 * n + i] = Number::select(inside, values[i], result[j * 2 * n + i]);
            }
        }
    }

  private:
    using Amplitudes = std::array<Number, max_field_count>;

    struct Patch
    {
      explicit Patch(const unsigned int n)
        : start(2 * n, n)
        , triangle(n, n)
      {
      }

      Pack centre{}, length{}, end{};

      /// v and dv/dz at the centre. The solutions of the patch before are these times the triangle,
      /// whose diagonal is stored as its reciprocal.
      Matrix<Number> start, triangle;
      Amplitudes     amplitudes;
    };

    /// Each lane has steps of its own up to sigma = @p first, and from there all share theirs.
    void
    plan_patches(const Pack &frequency, const double first, const double last, const double reach)
    {
      // At infinity the series is asymptotic, with a smallest term of exp(-2 omega r), and a
      // largest of exp(l^2 / (2 omega r)).
      Pack step  = h > 0
                     ? lane_min(2 * frequency / std::max(6 - 0.7 * std::log(precision), l * l / 8.),
                                broadcast(0.6 * reach))
                     : 0.8 * reach / lane_max(frequency, broadcast(1));
      Pack sigma = broadcast(h > 0 ? 0 : 1);
      for (n_patches = 0; smallest(h * sigma) < h * last; ++n_patches)
        {
          if (n_patches == patches.size())
            patches.emplace_back(n);
          Patch       &patch  = patches[n_patches];
          const double shared = smallest(h * sigma + step);
          patch.end        = h * lane_min(h * sigma + step, broadcast(std::max(shared, h * first)));
          patch.centre     = sigma;
          patch.length     = shared > h * first ? patch.end - sigma : h * step;
          patch.amplitudes = {};

          // Rounding errors excite the other solutions too, which turn by 2 omega dx.
          sigma        = patch.end;
          const Pack f = 1 - sigma;
          step         = reach * lane_min(lane_min(sigma, f), 3 * sigma * sigma * f / frequency);
        }
      for (unsigned int i = 0; i < n; ++i)
        patches[0].start(i, i).re = L::all(1);
    }

    /// By Gram and Schmidt. The result need not be orthonormal to many digits.
    void
    orthonormalize(Patch &patch) const
    {
      Matrix<Number> &a   = patch.start;
      const auto      dot = [&](const unsigned int k, const unsigned int j) {
        SplitComplex<Pack> sum;
        for (unsigned int i = 0; i < 2 * n; ++i)
          sum = sum + SplitComplex<Pack>{L::leading(a(i, k).re), -L::leading(a(i, k).im)} *
                        SplitComplex<Pack>{L::leading(a(i, j).re), L::leading(a(i, j).im)};
        return sum;
      };
      for (unsigned int j = 0; j < n; ++j)
        {
          for (unsigned int k = 0; k < j; ++k)
            {
              const auto   overlap = dot(k, j);
              const Number factor =
                patch.triangle(k, j) = {L::exact(overlap.re), L::exact(overlap.im)};
              for (unsigned int i = 0; i < 2 * n; ++i)
                a(i, j) = a(i, j) - factor * a(i, k);
            }
          Pack scale = dot(j, j).re;
          for (unsigned int lane = 0; lane < pack_width; ++lane)
            scale[lane] = 1 / std::sqrt(scale[lane]);
          const Real factor = patch.triangle(j, j).re = L::exact(scale);
          for (unsigned int i = 0; i < 2 * n; ++i)
            a(i, j) = a(i, j) * factor;
        }
    }

    /// r d/dx = -sigma f d/dsigma
    void
    evaluate(const Real &z, const Real &sigma, const Real &over_length, Number *result) const
    {
      series.evaluate(z, sigma * (sigma - L::all(1)) * over_length, result);
    }

    RadialSeries<Real>        series;
    const unsigned int        n;
    const int                 l, h;
    Real                      wave{};
    double                    precision = 0;
    std::vector<Patch>        patches;
    unsigned int              n_patches = 0;
    std::vector<unsigned int> patch_of_point;
    std::vector<Number>       at_points;
  };
} // namespace gsf
