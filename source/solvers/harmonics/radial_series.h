#pragma once

#include <gsf/solvers/harmonics/radial_equation.h>

#include <stdexcept>

#include "solvers/harmonics/lanes.h"

namespace gsf
{
  /// One solution of radial_equation() in each lane, as a series in z = (sigma - centre) / length.
  template <typename Real>
  class RadialSeries
  {
  public:
    using L      = Lanes<Real>;
    using Number = SplitComplex<Real>;

    RadialSeries(const Mode &mode, const int h)
      : n(mode.fields().size())
      , equation(radial_equation(mode, h))
      , rows(n)
    {
    }

    /// @p wave is h omega. At a boundary v alone starts the series.
    void
    centre_at(const Pack &centre, const Pack &length, const Real &wave, const bool boundary)
    {
      given = boundary ? 1 : 2;
      for (Row &row : rows)
        {
          row.real.clear();
          row.imaginary.clear();
          row.leading = {};
        }
      for (const RadialTerm &term : equation)
        {
          std::array<Real, 5> p;
          int                 degree = -1;
          for (int j = 0; j < int(p.size()); ++j)
            {
              p[j]   = L::all(term.polynomial[j]);
              degree = term.polynomial[j] != 0 ? j : degree;
            }
          p        = recentred(p, term.derivative, L::exact(centre), L::exact(length));
          Row &row = rows[term.row];
          for (int j = 0; j <= degree; ++j)
            {
              const Real factor = term.wave ? Real(wave * p[j]) : p[j];
              const int  lag    = given + j - term.derivative;
              if (lag > 0)
                (term.wave ? row.imaginary : row.real)
                  .push_back({factor, index(-lag, term.derivative, term.column)});
              else if (lag == 0 && term.column == term.row)
                (term.wave ? row.leading[term.derivative - 1].im
                           : row.leading[term.derivative - 1].re) -= factor;
            }
        }
      if (!boundary)
        for (Row &row : rows)
          row.inverse = L::all(1) / row.leading[1].re;
    }

    /// @p start holds v and then dv/dz at the centre. Terms below @p precision times it are
    /// dropped.
    void
    expand(const Number *start, const double precision)
    {
      const auto &reciprocal = reciprocals<typename L::Scalar>();
      Pack        negligible{};
      storage.resize(std::max<std::size_t>(storage.size(), index(longest_lag + 2, 0, 0)));
      for (int k = 0; k < given; ++k)
        for (unsigned int i = 0; i < n; ++i)
          {
            const Number &value = start[k * n + i];
            negligible          = lane_max(negligible, precision * value.size());
            order(k)[i]         = value;
            order(k)[n + i]     = k == 0 ? Number{} : value;
            order(k)[2 * n + i] = {};
          }

      n_terms = given;
      for (unsigned int n_small = 0; n_small < 2; ++n_terms)
        {
          const int k = n_terms;
          if (k > int(longest_series))
            throw std::runtime_error("A radial series of a harmonic does not converge.");
          storage.resize(std::max<std::size_t>(storage.size(), index(longest_lag + k + 1, 0, 0)));
          Number *const next     = order(k);
          const Real    previous = L::all(k - 1), over_previous = L::all(reciprocal[k - 1]),
                     over_k = L::all(reciprocal[k]);
          Pack size{};
          for (unsigned int i = 0; i < n; ++i)
            {
              const Row   &row = rows[i];
              const Number known =
                contract(row.real, next) + contract(row.imaginary, next).times_i();
              if (given == 2)
                {
                  next[2 * n + i] = known * row.inverse;
                  next[n + i]     = next[2 * n + i] * over_previous;
                }
              else
                {
                  next[n + i]     = known * (row.leading[0] + row.leading[1] * previous).inverse();
                  next[2 * n + i] = next[n + i] * previous;
                }
              next[i] = next[n + i] * over_k;
              size    = lane_max(size, next[n + i].size());
            }
          n_small = any_lane(size > negligible) ? 0 : n_small + 1;
        }
    }

    /// v, and after it @p scale times dv/dz.
    void
    evaluate(const Real &z, const Real &scale, Number *result) const
    {
      // Horner's rule is a chain, so the fields take turns.
      switch (n)
        {
          case 2:
            return horner<2>(z, scale, result);
          case 3:
            return horner<3>(z, scale, result);
          case 4:
            return horner<4>(z, scale, result);
          case 6:
            return horner<6>(z, scale, result);
          default:
            return horner<max_field_count>(z, scale, result);
        }
    }

    const unsigned int n;

  private:
    /// The orders before the first are zero.
    static constexpr int longest_lag = 6;

    struct Term
    {
      Real factor;
      int  offset;
    };

    struct Row
    {
      std::vector<Term> real, imaginary;

      /// Minus the factors of k a_k and of k (k - 1) a_k, and the reciprocal of the second.
      std::array<Number, 2> leading;
      Real                  inverse;
    };

    /// Each order holds a_k, k a_k and k (k - 1) a_k of each field.
    int
    index(const int k, const int derivative, const unsigned int field) const
    {
      return (3 * k + derivative) * int(n) + int(field);
    }

    Number *
    order(const int k)
    {
      return &storage[index(longest_lag + k, 0, 0)];
    }

    [[gnu::always_inline]] static Number
    contract(const std::vector<Term> &terms, const Number *origin)
    {
      Number sum;
      for (const Term &term : terms)
        {
          add_product(sum.re, term.factor, origin[term.offset].re);
          add_product(sum.im, term.factor, origin[term.offset].im);
        }
      return {settled(sum.re), settled(sum.im)};
    }

    template <unsigned int n_rows>
    void
    horner(const Real &z, const Real &scale, Number *result) const
    {
      for (const int derivative : {0, 1})
        {
          std::array<Number, n_rows> sums{};
          for (int k = n_terms; k-- > derivative;)
            {
              const Number *terms = &storage[index(longest_lag + k, derivative, 0)];
              unrolled<n_rows>([&](const auto i) GSF_INLINE {
                Number sum = terms[i];
                add_product(sum.re, sums[i].re, z);
                add_product(sum.im, sums[i].im, z);
                sums[i] = sum;
              });
            }
          for (unsigned int i = 0; i < n_rows; ++i)
            {
              const Number sum{settled(sums[i].re), settled(sums[i].im)};
              result[derivative * n_rows + i] = derivative == 0 ? sum : sum * scale;
            }
        }
    }

    const std::vector<RadialTerm> equation;
    std::vector<Row>              rows;
    std::vector<Number>           storage;
    int                           given = 0, n_terms = 0;
  };
} // namespace gsf
