#include <gsf/base/larger.h>
#include <gsf/physics/fields/field_equations.h>
#include <gsf/physics/schwarzschild.h>

#include <algorithm>

namespace gsf
{
  std::vector<std::vector<unsigned int>>
  triangular_blocks(const Parity parity)
  {
    if (parity == Parity::even)
      return {{h1, h3, h5, h6, h7}, {h2, h4}};
    return {{h9, h10}, {h8}};
  }

  double
  lorenz_violation(const int l, const double r, const FieldState &hbar)
  {
    const auto &[h, h_t, h_x] = hbar;
    const double f = metric_f(r), g = f / r;
    double       residual = 0, scale = 0;
    const auto   check = [&](const std::initializer_list<Complex> terms) {
      Complex sum = 0;
      for (const Complex &term : terms)
        {
          sum += term;
          scale = std::max(scale, std::norm(term));
        }
      residual = larger(residual, std::norm(sum));
    };
    check({-h_t[h1], -f * h_t[h3], h_x[h2], g * h[h2], -g * h[h4]});
    check(
      {h_t[h2], -h_x[h1], f * h_x[h3], -g * h[h1], g * h[h5], g * f * h[h3], 2 * g * f * h[h6]});
    check({h_t[h4], -h_x[h5], -2 * g * h[h5], -g * angular_eigenvalue(l) * h[h6], g * h[h7]});
    check({h_t[h8], -h_x[h9], -2 * g * h[h9], g * h[h10]});
    // A static odd mode has hbar8 alone, which enters no term.
    scale = std::max(scale, std::norm(g * h[h8]));
    return residual == 0 ? 0. : std::sqrt(residual / scale);
  }

  Complex
  master_function(const Mode &mode, const double r, const FieldState &hbar)
  {
    // Barack and Sago, Phys. Rev. D 81, 084021.
    const FieldValues &h = hbar.value;
    const double f = metric_f(r), big_lambda = angular_eigenvalue(mode.l), lambda = big_lambda - 2;
    if (mode.parity() == Parity::odd)
      return (hbar.d_x[h10] - (lambda * h[h9] + f * h[h10]) / r) / (2 * tensor_eigenvalue(mode.l));
    return h[h7] / tensor_eigenvalue(mode.l) +
           2 * r / (big_lambda * (lambda * r + 6)) *
             (h[h1] - h[h5] - f * h[h6] + (big_lambda / 2 + 1 / r) * h[h3] - r * hbar.d_x[h3]);
  }

  double
  flux_factor(const Mode &mode, const bool on_horizon)
  {
    // Martel, Phys. Rev. D 69, 044025. The Regge-Wheeler function is half the rate of the odd
    // counterpart of the Zerilli-Moncrief one.
    return mode.multiplicity() / (16 * pi) *
           (on_horizon ? tensor_eigenvalue(mode.l) / (mode.parity() == Parity::even ? 4 : 1) : 1);
  }

  Complex
  strain(const int l, const FieldValues &hbar)
  {
    return (hbar[h7] + imaginary_unit * hbar[h10]) / (2 * std::sqrt(tensor_eigenvalue(l)));
  }
} // namespace gsf
