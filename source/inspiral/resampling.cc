#include "inspiral/resampling.h"

#include "inspiral/table_scales.h"

#include <gsf/base/dense.h>
#include <gsf/base/exceptions.h>

#include <boost/math/special_functions/chebyshev.hpp>

#include <numeric>

namespace gsf
{
  namespace
  {
    // The expected decay of the coefficients. These numbers affect only the error, which a table
    // measures; they are near the most likely values for the built-in table.

    /// The local part converges as if it were singular at this e, e^2 and p.
    constexpr double singular_e = 1.05, singular_e_squared = 3.4, singular_p = 3;

    /// The size of the rest against it, and its decay per degree in x and y. In a mean it fades at
    /// large p, and the term in <e cos chi> has a size of its own.
    constexpr double nonlocal_force = 0.02, force_decay = 2.2;
    constexpr double nonlocal_mean = 2.5e-3, decay_in_x = 1.65, decay_in_y = 3.2,
                     fading_power   = 2.25;
    constexpr double lingering_size = 16, lingering_size_over_e_squared = 100;

    /// The terms in the series of a mean; enough to add no error.
    constexpr unsigned int n_terms_in_x = 36, n_terms_in_y = 24;

    using Basis = std::vector<double>;

    /// T_k(x) / decay^k
    Basis
    decaying(const double x, const double decay, const unsigned int n)
    {
      Basis terms(n);
      for (unsigned int k = 0; k < n; ++k)
        terms[k] = boost::math::chebyshev_t(k, x) / std::pow(decay, k);
      return terms;
    }

    /// The same on an interval, with the decay that a singularity beyond it causes.
    Basis
    decaying(const double       value,
             const double       low,
             const double       high,
             const double       singular,
             const unsigned int n)
    {
      const auto mapped = [&](const double v) { return 2 * (v - low) / (high - low) - 1; };
      return decaying(mapped(value), std::exp(std::acosh(mapped(singular))), n);
    }

    void
    append_products(Basis &basis, const double factor, const Basis &left, const Basis &right)
    {
      for (const double a : left)
        for (const double b : right)
          basis.push_back(factor * a * b);
    }

    /// The values at @p targets of the combination of least norm that has @p values at the nodes,
    /// within their @p noise.
    NodeValues
    least_norm_values(const std::vector<Basis>  &nodes,
                      const std::vector<double> &noise,
                      const NodeValues          &values,
                      const std::vector<Basis>  &targets)
    {
      // With A = Q R, the solution of A^T c = values is c = Q R^-T values.
      const unsigned int n = nodes.size(), n_terms = nodes[0].size(),
                         n_functions = values[0].size();
      Matrix<Complex> q(n_terms + n, n), lower(n, n), right(n, n_functions);
      for (unsigned int k = 0; k < n; ++k)
        {
          std::ranges::copy(nodes[k], &q(0, k));
          q(n_terms + k, k) = noise[k];
          for (unsigned int f = 0; f < n_functions; ++f)
            right(k, f) = values[k][f];
        }
      const Matrix<Complex> r = orthonormalize(q);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          lower(i, j) = r(j, i);
      const Matrix<Complex> coefficients = q * solve(lower, right);

      throw_if_interrupted();
      NodeValues result(targets.size());
      for (std::size_t k = 0; k < targets.size(); ++k)
        for (unsigned int f = 0; f < n_functions; ++f)
          result[k].push_back(
            std::inner_product(targets[k].begin(), targets[k].end(), &coefficients(0, f), Complex())
              .real());
      return result;
    }
  } // namespace

  double
  radau_point(const double j, const int n)
  {
    return -std::cos(2 * pi * j / (2 * n - 1));
  }

  ChebyshevSurface
  resample_in_e(const TableRegion         &region,
                const std::vector<double> &x,
                const std::vector<double> &y,
                const NodeValues          &values)
  {
    const int           n = int(y.size());
    std::vector<double> fine_y(n + n / 2);
    for (std::size_t j = 0; j < fine_y.size(); ++j)
      fine_y[j] = radau_point(double(j), int(fine_y.size()));

    NodeValues fine;
    for (std::size_t i = 0; i < x.size(); ++i)
      {
        const auto bases = [&](const std::vector<double> &points) {
          std::vector<Basis> all;
          for (const double point : points)
            {
              Basis &basis = all.emplace_back(
                decaying(region.elements({x[i], point}).e, 0, region.largest_e, singular_e, 2 * n));
              append_products(basis, nonlocal_force, {1}, decaying(point, force_decay, 2 * n));
            }
          return all;
        };
        const NodeValues line(values.begin() + i * n, values.begin() + (i + 1) * n);
        NodeValues       resampled =
          least_norm_values(bases(y), std::vector<double>(n), line, bases(fine_y));
        resampled[0] = line[0];
        fine.insert(fine.end(), resampled.begin(), resampled.end());
      }
    return ChebyshevSurface::interpolate(x, fine_y, fine);
  }

  ChebyshevSurface
  resample_means(const TableRegion                  &region,
                 const std::vector<OrbitalElements> &nodes,
                 const NodeValues                   &values,
                 const MeanKind                     &kind)
  {
    const bool over_e_squared = kind.over_e_squared;
    const auto speed          = [](const double p) { return 1 / std::sqrt(p); };
    const auto basis_at       = [&](const OrbitalElements &orbit) {
      const auto [x, y] = region.coordinates(orbit);
      const double e2 = square(orbit.e), lingering = AzimuthalMeans(orbit).lingering *
                                                     (over_e_squared ? lingering_size_over_e_squared
                                                                           : lingering_size * e2);
      const Basis in_p = decaying(speed(orbit.p), speed(region.largest_p + 2 * region.largest_e),
                                        speed(6 + region.separatrix_distance), speed(singular_p), 24),
                  in_e = decaying(e2, 0, square(region.largest_e), singular_e_squared, 12);
      Basis basis;
      append_products(basis, 1, in_p, in_e);
      append_products(basis, lingering, in_p, in_e);
      append_products(basis,
                            kind.nonlocality * nonlocal_mean * std::pow(7 / orbit.p, fading_power) *
                              (e2 + (over_e_squared ? 0.01 : 0)),
                            decaying(x, decay_in_x, n_terms_in_x), decaying(y, decay_in_y, n_terms_in_y));
      for (const double factor = kind.factor(orbit); double &term : basis)
        term *= factor;
      return basis;
    };

    std::vector<Basis>  at_nodes, at_targets;
    std::vector<double> noises;
    for (const OrbitalElements &node : nodes)
      {
        at_nodes.push_back(basis_at(node));
        noises.push_back(kind.noise * kind.factor(node) / (over_e_squared ? node.e : 1));
      }
    const auto xs = ChebyshevSurface::gauss_points(n_terms_in_x),
               ys = ChebyshevSurface::gauss_points(n_terms_in_y);
    for (const double x : xs)
      for (const double y : ys)
        at_targets.push_back(basis_at(region.elements({x, y})));
    return ChebyshevSurface::interpolate(xs, ys,
                                         least_norm_values(at_nodes, noises, values, at_targets));
  }
} // namespace gsf
