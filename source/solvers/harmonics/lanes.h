#pragma once

#include <gsf/base/dense.h>

#include "base/double_double.h"

// Arithmetic on several harmonics at once, one in each lane, in any of three precisions.
namespace gsf
{
  using Mask = decltype(Pack{} < Pack{});

  inline Pack
  broadcast(const double value)
  {
    return value - Pack{};
  }

  inline bool
  any_lane(const Mask &mask)
  {
    long found = 0;
    for (unsigned int lane = 0; lane < pack_width; ++lane)
      found |= mask[lane];
    return found != 0;
  }

  inline Pack
  lane_abs(const Pack &x)
  {
    return x < 0 ? -x : x;
  }

  inline Pack
  lane_max(const Pack &a, const Pack &b)
  {
    return a > b ? a : b;
  }

  inline Pack
  lane_min(const Pack &a, const Pack &b)
  {
    return a < b ? a : b;
  }

  inline double
  smallest(const Pack &x)
  {
    double result = x[0];
    for (unsigned int lane = 1; lane < pack_width; ++lane)
      result = std::min(result, x[lane]);
    return result;
  }

  /**
   * What the harmonics need of their number type. Scalar is one number for all lanes, and Wide
   * holds phases, whose whole turns would cost digits. This is for a multiprecision @p Real, which
   * has a single lane.
   */
  template <typename Real>
  struct Lanes
  {
    using Scalar                         = Real;
    using Wide                           = Real;
    static constexpr unsigned int width  = 1;
    static constexpr int          digits = std::numeric_limits<Real>::digits10;

    static const Real &
    all(const Scalar &x)
    {
      return x;
    }

    static Real
    exact(const Pack &x)
    {
      return Real(x[0]);
    }

    static Pack
    leading(const Real &x)
    {
      return broadcast(double(x));
    }

    static Real
    select(const Mask &mask, const Real &a, const Real &b)
    {
      return mask[0] != 0 ? a : b;
    }

    static void
    set(Real &x, unsigned int, const Scalar &value)
    {
      x = value;
    }

    static DoubleDouble
    sum(const Real &x)
    {
      const double high = double(x);
      return {high, double(x - high)};
    }
  };

  template <>
  struct Lanes<Doubled<Pack>>
  {
    using Real                           = Doubled<Pack>;
    using Scalar                         = DoubleDouble;
    using Wide                           = Real;
    static constexpr unsigned int width  = pack_width;
    static constexpr int          digits = std::numeric_limits<Scalar>::digits10;

    static Real
    all(const Scalar &x)
    {
      return {broadcast(x.high), broadcast(x.low)};
    }

    static Real
    exact(const Pack &x)
    {
      return x;
    }

    static Pack
    leading(const Real &x)
    {
      return x.high;
    }

    static Real
    select(const Mask &mask, const Real &a, const Real &b)
    {
      return {mask ? a.high : b.high, mask ? a.low : b.low};
    }

    static void
    set(Real &x, const unsigned int lane, const Scalar &value)
    {
      x.high[lane] = value.high;
      x.low[lane]  = value.low;
    }

    static DoubleDouble
    sum(const Real &x)
    {
      DoubleDouble total;
      for (unsigned int lane = 0; lane < width; ++lane)
        total += DoubleDouble(x.high[lane], x.low[lane]);
      return total;
    }
  };

  template <>
  struct Lanes<Pack>
  {
    using Scalar                         = DoubleDouble;
    using Wide                           = Doubled<Pack>;
    static constexpr unsigned int width  = pack_width;
    static constexpr int          digits = 16;

    static Pack
    all(const Scalar &x)
    {
      return broadcast(x.high);
    }

    static Pack
    exact(const Pack &x)
    {
      return x;
    }

    static Pack
    leading(const Pack &x)
    {
      return x;
    }

    static Pack
    select(const Mask &mask, const Pack &a, const Pack &b)
    {
      return mask ? a : b;
    }

    static DoubleDouble
    sum(const Pack &x)
    {
      double total = 0;
      for (unsigned int lane = 0; lane < width; ++lane)
        total += x[lane];
      return total;
    }
  };

  /// A complex number in each lane.
  template <typename Real>
  struct SplitComplex
  {
    using L = Lanes<Real>;

    [[gnu::always_inline]] friend SplitComplex
    operator+(const SplitComplex &a, const SplitComplex &b)
    {
      return {a.re + b.re, a.im + b.im};
    }

    [[gnu::always_inline]] friend SplitComplex
    operator-(const SplitComplex &a, const SplitComplex &b)
    {
      return {a.re - b.re, a.im - b.im};
    }

    [[gnu::always_inline]] friend SplitComplex
    operator*(const SplitComplex &a, const Real &b)
    {
      return {a.re * b, a.im * b};
    }

    [[gnu::always_inline]] friend SplitComplex
    operator*(const SplitComplex &a, const SplitComplex &b)
    {
      return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }

    static SplitComplex
    all(const std::complex<typename L::Scalar> &z)
    {
      return {L::all(z.real()), L::all(z.imag())};
    }

    static SplitComplex
    select(const Mask &mask, const SplitComplex &a, const SplitComplex &b)
    {
      return {L::select(mask, a.re, b.re), L::select(mask, a.im, b.im)};
    }

    /// exp(2 pi i turns)
    static SplitComplex
    rotation(const typename L::Wide &turns, const typename L::Scalar &two_pi)
    {
      using W                   = Lanes<typename L::Wide>;
      constexpr double rounding = 0x1.8p52;
      const Real       fraction(turns - W::exact((W::leading(turns) + rounding) - rounding));
      const auto      &table = reciprocals<typename L::Scalar>();
      return square(
        square(exp_near_zero(SplitComplex{Real{}, fraction * L::all(two_pi * 0.25)}, L::digits,
                             [&](const unsigned int k) { return L::all(table[k]); })));
    }

    SplitComplex
    conjugate() const
    {
      return {re, -im};
    }

    SplitComplex
    times_i() const
    {
      return {-im, re};
    }

    SplitComplex
    inverse() const
    {
      return conjugate() * (L::all(1) / (re * re + im * im));
    }

    /// |re| + |im|
    Pack
    size() const
    {
      return lane_abs(L::leading(re)) + lane_abs(L::leading(im));
    }

    /// Of the lanes.
    std::complex<DoubleDouble>
    sum() const
    {
      return {L::sum(re), L::sum(im)};
    }

    Real re{}, im{};
  };

  /// Overwrite the columns past the square part of @p a with the solutions for them. Each lane has
  /// its own row pivots.
  template <typename Real>
  void
  solve_augmented(Matrix<SplitComplex<Real>> &a)
  {
    using Number         = SplitComplex<Real>;
    const unsigned int n = a.n_rows;
    for (unsigned int k = 0; k < n; ++k)
      {
        for (unsigned int i = k + 1; i < n; ++i)
          // A pivot within a factor of two of the largest does as well, and saves most swaps.
          if (const Mask larger = a(i, k).size() > 2 * a(k, k).size(); any_lane(larger))
            for (unsigned int j = k; j < a.n_columns; ++j)
              {
                const Number old = a(k, j);
                a(k, j)          = Number::select(larger, a(i, j), old);
                a(i, j)          = Number::select(larger, old, a(i, j));
              }
        const Number inverse = a(k, k).inverse();
        for (unsigned int j = k + 1; j < a.n_columns; ++j)
          {
            const Number factor = a(k, j) = a(k, j) * inverse;
            for (unsigned int i = k + 1; i < n; ++i)
              a(i, j) = a(i, j) - a(i, k) * factor;
          }
      }
    for (unsigned int j = n; j < a.n_columns; ++j)
      for (unsigned int k = n; k-- > 0;)
        for (unsigned int i = 0; i < k; ++i)
          a(i, j) = a(i, j) - a(i, k) * a(k, j);
  }
} // namespace gsf
