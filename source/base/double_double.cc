#include "base/double_double.h"

// These names hide those of <cmath> within gsf, so the latter are always written with std::.
namespace gsf
{
  namespace
  {
    template <typename Number>
    Number
    exp_near_zero(const Number &z)
    {
      const auto &table = reciprocals<DoubleDouble>();
      return gsf::exp_near_zero(z, std::numeric_limits<DoubleDouble>::digits10,
                                [&](const unsigned int k) { return table[k]; });
    }
  } // namespace

  DoubleDouble
  abs(const DoubleDouble &x)
  {
    return x.high < 0 ? -x : x;
  }

  DoubleDouble
  round(const DoubleDouble &x)
  {
    return std::round(x.high);
  }

  DoubleDouble
  sqrt(const DoubleDouble &x)
  {
    const DoubleDouble root = std::sqrt(x.high);
    return x.high == 0 ? root : root + (x - root * root).high / (2 * root.high);
  }

  DoubleDouble
  exp(const DoubleDouble &x)
  {
    constexpr DoubleDouble ln_2{0.6931471805599453, 2.3190468138462996e-17};
    const double           power = std::round(x.high / ln_2.high);
    return exp_near_zero(x - power * ln_2) * std::exp2(power);
  }

  DoubleDouble
  log(const DoubleDouble &x)
  {
    const DoubleDouble guess = std::log(x.high), excess = x * exp(-guess) - 1;
    return guess + (excess - excess.high * excess.high / 2);
  }

  std::complex<DoubleDouble>
  phase_factor(const DoubleDouble &angle)
  {
    const DoubleDouble reduced = angle - round(angle / doubled_two_pi) * doubled_two_pi;
    return square(square(exp_near_zero(std::complex<DoubleDouble>(0, reduced * 0.25))));
  }

  DoubleDouble
  sin(const DoubleDouble &x)
  {
    return phase_factor(x).imag();
  }

  DoubleDouble
  cos(const DoubleDouble &x)
  {
    return phase_factor(x).real();
  }
} // namespace gsf
