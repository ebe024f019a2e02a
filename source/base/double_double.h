#pragma once

#include <gsf/base/simd.h>

#include <cmath>
#include <compare>
#include <limits>
#include <vector>

// 31 digits as the sum of two doubles (Dekker, Numer. Math. 18, 224). Unlike long double and
// Boost.Multiprecision, this works in every lane of a Pack at once.
namespace gsf
{
  /// a b + c, rounded once.
  inline double
  fused(const double a, const double b, const double c)
  {
    return std::fma(a, b, c);
  }

  [[gnu::always_inline]] inline Pack
  fused(const Pack &a, const Pack &b, const Pack &c)
  {
#if defined(__AVX512F__) && !defined(__clang__)
    return __builtin_ia32_vfmaddpd512_mask(a, b, c, -1, 4);
#elif defined(__FMA__) && !defined(__AVX512F__)
    return __builtin_ia32_vfmaddpd256(a, b, c);
#else
    Pack result{};
    for (unsigned int lane = 0; lane < pack_width; ++lane)
      result[lane] = std::fma(a[lane], b[lane], c[lane]);
    return result;
#endif
  }

  /// A sum keeps 31 digits of its larger operand. @p Part is double or Pack.
  template <typename Part>
  struct Doubled
  {
    Doubled() = default;

    constexpr Doubled(const Part &high, const Part &low = Part{})
      : high(high)
      , low(low)
    {
    }

    explicit operator Part() const
    {
      return high;
    }

    [[gnu::always_inline]] static Doubled
    normalized(const Part &large, const Part &small)
    {
      const Part sum = large + small;
      return {sum, small - (sum - large)};
    }

    [[gnu::always_inline]] static Doubled
    exact_sum(const Part &a, const Part &b)
    {
      const Part sum = a + b, from_b = sum - a;
      return {sum, (a - (sum - from_b)) + (b - from_b)};
    }

    /// Not yet normalised.
    [[gnu::always_inline]] static Doubled
    raw_product(const Doubled &a, const Doubled &b)
    {
      // Written as a * b, the compiler could fuse it into a later sum, and lose its rounding error.
      const Part product = fused(a.high, b.high, Part{});
      return {product, fused(a.high, b.low, fused(a.low, b.high, fused(a.high, b.high, -product)))};
    }

    [[gnu::always_inline]] friend Doubled
    operator+(const Doubled &a, const Doubled &b)
    {
      const Doubled sum = exact_sum(a.high, b.high);
      return normalized(sum.high, sum.low + (a.low + b.low));
    }

    [[gnu::always_inline]] friend Doubled
    operator-(const Doubled &a)
    {
      return {-a.high, -a.low};
    }

    [[gnu::always_inline]] friend Doubled
    operator-(const Doubled &a, const Doubled &b)
    {
      return a + -b;
    }

    [[gnu::always_inline]] friend Doubled
    operator*(const Doubled &a, const Doubled &b)
    {
      const Doubled product = raw_product(a, b);
      return normalized(product.high, product.low);
    }

    friend Doubled
    operator/(const Doubled &a, const Doubled &b)
    {
      const Part first = a.high / b.high;
      return normalized(first, (a - b * first).high / b.high);
    }

    Doubled &
    operator+=(const Doubled &other)
    {
      return *this = *this + other;
    }

    Doubled &
    operator-=(const Doubled &other)
    {
      return *this = *this - other;
    }

    Doubled &
    operator*=(const Doubled &other)
    {
      return *this = *this * other;
    }

    Doubled &
    operator/=(const Doubled &other)
    {
      return *this = *this / other;
    }

    Part high{}, low{};
  };

  using DoubleDouble = Doubled<double>;

  /// sum += a b
  template <typename Real>
  [[gnu::always_inline]] inline void
  add_product(Real &sum, const Real &a, const Real &b)
  {
    sum += a * b;
  }

  /// The low part is left to grow by a rounding error for each term, which halves the work.
  template <typename Part>
  [[gnu::always_inline]] inline void
  add_product(Doubled<Part> &sum, const Doubled<Part> &a, const Doubled<Part> &b)
  {
    const auto product = Doubled<Part>::raw_product(a, b);
    const auto high    = Doubled<Part>::exact_sum(sum.high, product.high);
    sum                = {high.high, sum.low + (high.low + product.low)};
  }

  /// Ends a chain of add_product().
  template <typename Real>
  [[gnu::always_inline]] inline Real
  settled(const Real &sum)
  {
    if constexpr (requires { sum.low; })
      return Real::exact_sum(sum.high, sum.low);
    else
      return sum;
  }

  inline bool
  operator==(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a.high == b.high && a.low == b.low;
  }

  inline std::partial_ordering
  operator<=>(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a.high != b.high ? a.high <=> b.high : a.low <=> b.low;
  }

  inline constexpr unsigned int longest_series = 1000;

  /// 1/k, for k up to longest_series.
  template <typename Scalar>
  const std::vector<Scalar> &
  reciprocals()
  {
    static const std::vector<Scalar> table = [] {
      std::vector<Scalar> list{Scalar(0)};
      for (unsigned int k = 1; k <= longest_series; ++k)
        list.push_back(Scalar(1) / Scalar(k));
      return list;
    }();
    return table;
  }

  /// The Taylor series of exp(z) for |z| <= pi/4. @p reciprocal(k) is 1/k.
  template <typename Number, typename Reciprocal>
  Number
  exp_near_zero(const Number &z, const int digits, const Reciprocal &reciprocal)
  {
    const Number one{reciprocal(1)};
    Number       sum = one;
    for (unsigned int k = 7 + 2 * digits / 3; k > 0; --k)
      sum = one + sum * z * reciprocal(k);
    return sum;
  }

  /// The same for a DoubleDouble, or a complex one.
  template <typename Number>
  Number
  exp_near_zero(const Number &z)
  {
    const auto &table = reciprocals<DoubleDouble>();
    return exp_near_zero(z, 31, [&](const unsigned int k) { return table[k]; });
  }

  inline constexpr DoubleDouble doubled_two_pi{6.283185307179586, 2.4492935982947064e-16};

  // These names hide those of <cmath> within gsf, so the latter are always written with std::.
  inline DoubleDouble
  abs(const DoubleDouble &x)
  {
    return x.high < 0 ? -x : x;
  }

  inline DoubleDouble
  round(const DoubleDouble &x)
  {
    return std::round(x.high);
  }

  inline DoubleDouble
  sqrt(const DoubleDouble &x)
  {
    const DoubleDouble root = std::sqrt(x.high);
    return x.high == 0 ? root : root + (x - root * root).high / (2 * root.high);
  }

  inline DoubleDouble
  exp(const DoubleDouble &x)
  {
    constexpr DoubleDouble ln_2{0.6931471805599453, 2.3190468138462996e-17};
    const double           power = std::round(x.high / ln_2.high);
    return exp_near_zero(x - power * ln_2) * std::exp2(power);
  }

  inline DoubleDouble
  log(const DoubleDouble &x)
  {
    const DoubleDouble guess = std::log(x.high), excess = x * exp(-guess) - 1;
    return guess + (excess - excess.high * excess.high / 2);
  }

  inline std::complex<DoubleDouble>
  phase_factor(const DoubleDouble &angle)
  {
    const DoubleDouble reduced = angle - round(angle / doubled_two_pi) * doubled_two_pi;
    return square(square(exp_near_zero(std::complex<DoubleDouble>(0, reduced * 0.25))));
  }

  inline DoubleDouble
  sin(const DoubleDouble &x)
  {
    return phase_factor(x).imag();
  }

  inline DoubleDouble
  cos(const DoubleDouble &x)
  {
    return phase_factor(x).real();
  }
} // namespace gsf

template <>
struct std::numeric_limits<gsf::DoubleDouble> : std::numeric_limits<double>
{
  static constexpr int digits10 = 31;

  static constexpr gsf::DoubleDouble
  epsilon()
  {
    return 0x1p-103;
  }
};
