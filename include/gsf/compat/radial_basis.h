#pragma once

#include <gsf/base/dense.h>
#include <gsf/physics/fields/field_equations.h>
#include <gsf/solvers/harmonics/radial_equation.h>

#include <algorithm>
#include <limits>

namespace gsf
{
  /**
   * The homogeneous solutions of frequency omega != 0 that are regular on the future horizon
   * (h = -1) or at future null infinity (h = +1), in any precision.
   *
   * They obey radial_equation(). A power series at the boundary starts v, and Taylor series carry
   * it on. The solutions are made orthonormal at each step up to the libration region; they grow at
   * different rates and would otherwise become dependent.
   */
  template <typename Real>
  class RadialBasis
  {
  public:
    using Number = std::complex<Real>;

    /// The basis is the same throughout [@p sigma_near, @p sigma_far], the libration region as met
    /// from the boundary. A step covers the fraction @p reach of the distance to the nearest
    /// singular point.
    RadialBasis(const Mode  &mode,
                const Real  &omega,
                const int    h,
                const double sigma_near,
                const double sigma_far,
                const double reach)
      : n(mode.fields().size())
      , omega(omega)
      , h(h)
    {
      for (const auto &[row, column, derivative, wave, polynomial] : radial_equation(mode, h))
        {
          entries.push_back({row, column, derivative, {}});
          for (unsigned int j = 0; j < polynomial.size(); ++j)
            entries.back().polynomial[j] =
              (wave ? Number(0, h * omega) : Number(1)) * Real(polynomial[j]);
        }
      const double frequency = std::abs(double(omega));

      // At infinity the series is asymptotic, with a smallest term of exp(-2 omega r).
      const double   digits = -std::log(epsilon());
      Matrix<Number> start(2 * n, n);
      for (unsigned int i = 0; i < n; ++i)
        start(i, i) = Real(1);
      if (h > 0)
        add_patch(0, std::min({2 * frequency / (0.7 * digits + 6), 0.02, sigma_near}), 1, start,
                  {});
      else
        add_patch(1, 1 - 0.25 / std::max(1., frequency), 1, start, {});

      while (h * patches.back().end < h * sigma_far)
        {
          const double sigma = patches.back().end;
          const double step =
            h * reach * std::min({sigma, 1 - sigma, 2.5 * sigma * sigma * (1 - sigma) / frequency});
          const double   end  = sigma + step;
          Matrix<Number> data = evaluate(patches.back(), Real(sigma), Real(end) - Real(sigma));
          const Matrix<Number> change =
            h * sigma < h * sigma_near ? orthonormalize(data) : Matrix<Number>();
          add_patch(sigma, end, 0, data, change);
        }
    }

    /// u (the first n rows) and u_x (the last n) of each solution, without exp(i omega (h x - t)).
    Matrix<Number>
    at(const Real &sigma) const
    {
      // The last patch that starts before sigma has the final basis, also at sigma_near itself.
      Matrix<Number> u =
        evaluate(patches[patch_index(double(sigma))], sigma, -sigma * sigma * (1 - sigma) / 2);
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          u(n + i, j) += Number(0, h * omega) * u(i, j);
      return u;
    }

    /// v at any @p sigmas, for the combination @p amplitudes of the solutions of at().
    std::vector<Matrix<Number>>
    profile(Matrix<Number> amplitudes, const std::vector<double> &sigmas) const
    {
      std::vector<Matrix<Number>> result(sigmas.size());
      for (std::size_t k = patches.size(); k-- > 0;)
        {
          Patch combined{patches[k].centre, patches[k].end, {}, {}};
          for (unsigned int j = 0; j < sigmas.size(); ++j)
            if (patch_index(sigmas[j]) == k)
              {
                for (std::size_t order = combined.series.size(); order < patches[k].series.size();
                     ++order)
                  combined.series.push_back(patches[k].series[order] * amplitudes);
                result[j] = evaluate(combined, Real(sigmas[j]), Real(0));
              }
          if (patches[k].basis_change.n_rows > 0)
            amplitudes = solve(patches[k].basis_change, amplitudes);
        }
      return result;
    }

  private:
    using Polynomial = std::array<Number, 5>;

    /// Row `row` of the equation holds polynomial(sigma) times this derivative of field `column`.
    struct Entry
    {
      unsigned int row, column;
      int          derivative;
      Polynomial   polynomial;
    };

    /// A series in (sigma - centre) / (end - centre). The previous solutions are these times
    /// basis_change.
    struct Patch
    {
      double                      centre, end;
      std::vector<Matrix<Number>> series;
      Matrix<Number>              basis_change;
    };

    static double
    epsilon()
    {
      return double(std::numeric_limits<Real>::epsilon());
    }

    std::size_t
    patch_index(const double sigma) const
    {
      const auto after = std::ranges::partition_point(
        patches, [&](const Patch &patch) { return h * patch.end < h * sigma; });
      return std::min<std::size_t>(after - patches.begin(), patches.size() - 1);
    }

    /// @p vanishing is the number of leading orders of the equation that vanish at the centre.
    void
    add_patch(const double          centre,
              const double          end,
              const int             vanishing,
              const Matrix<Number> &start,
              const Matrix<Number> &change)
    {
      std::vector<Entry> local = entries;
      for (Entry &entry : local)
        entry.polynomial = recentred(entry.polynomial, entry.derivative, Real(centre),
                                     Real(Real(end) - Real(centre)));
      std::vector<Matrix<Number>> series(vanishing == 0 ? 2 : 1, Matrix<Number>(n, n));
      for (unsigned int k = 0; k < series.size(); ++k)
        for (unsigned int j = 0; j < n; ++j)
          std::copy_n(&start(k * n, j), n, &series[k](0, j));

      for (unsigned int negligible = 0; negligible < 2;)
        {
          const int k = int(series.size());
          if (k > 1000)
            throw std::runtime_error("A radial series does not converge.");
          Matrix<Number>      sum(n, n);
          std::vector<Number> leading(n, Number(0));
          for (const auto &[row, column, derivative, polynomial] : local)
            for (int j = 0; j < int(polynomial.size()); ++j)
              if (const int order = k - 2 + vanishing - j + derivative;
                  order >= derivative && order <= k && polynomial[j] != Number(0))
                {
                  const Number factor =
                    polynomial[j] * Real(derivative == 0   ? 1
                                         : derivative == 1 ? order
                                                           : order * (order - 1));
                  if (order == k)
                    leading[row] += factor;
                  else
                    for (unsigned int s = 0; s < n; ++s)
                      sum(row, s) += factor * series[order](column, s);
                }
          Real size = 0;
          for (unsigned int i = 0; i < n; ++i)
            {
              const Number inverse =
                -std::conj(leading[i]) / (leading[i] * std::conj(leading[i])).real();
              for (unsigned int s = 0; s < n; ++s)
                size = std::max(size, magnitude(sum(i, s) *= inverse));
            }
          negligible = size * k < epsilon() ? negligible + 1 : 0;
          series.push_back(std::move(sum));
        }
      patches.push_back({centre, end, std::move(series), change});
    }

    /// v, and below it @p scale times dv/dsigma.
    Matrix<Number>
    evaluate(const Patch &patch, const Real &sigma, const Real &scale) const
    {
      const Real length = Real(patch.end) - Real(patch.centre),
                 z      = (sigma - Real(patch.centre)) / length;
      Matrix<Number> result(2 * n, patch.series[0].n_columns);
      for (unsigned int j = 0; j < result.n_columns; ++j)
        for (unsigned int i = 0; i < n; ++i)
          {
            Number value(0), slope(0);
            for (std::size_t k = patch.series.size(); k-- > 0;)
              {
                slope = slope * z + value;
                value = value * z + patch.series[k](i, j);
              }
            result(i, j)     = value;
            result(n + i, j) = slope * Real(scale / length);
          }
      return result;
    }

    const unsigned int n;
    const Real         omega;
    const int          h;
    std::vector<Entry> entries;
    std::vector<Patch> patches;
  };
} // namespace gsf
