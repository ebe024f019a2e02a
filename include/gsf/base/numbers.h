#pragma once

#include <complex>
#include <numbers>

namespace gsf
{
  using Complex = std::complex<double>;

  inline constexpr double  pi = std::numbers::pi;
  inline constexpr Complex imaginary_unit{0., 1.};

  template <typename Number>
  constexpr Number
  square(const Number &x)
  {
    return x * x;
  }

  /// (-1)^n
  constexpr double
  alternating_sign(const int n)
  {
    return n % 2 == 0 ? 1. : -1.;
  }

  /// exp(i angle), in any precision.
  template <typename Real>
  std::complex<Real>
  phase_factor(const Real &angle)
  {
    using std::cos, std::sin;
    return {cos(angle), sin(angle)};
  }

  /// A function of time with its first two derivatives.
  template <typename Value>
  struct TimeJet
  {
    Value value{}, first{}, second{};
  };
} // namespace gsf
