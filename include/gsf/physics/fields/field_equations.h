#pragma once

#include <gsf/physics/fields/fields.h>

namespace gsf
{
  /**
   * One term of the Lorenz-gauge equations (Barack and Lousto, Phys. Rev. D 72, 104026), in the
   * variables u of fields.h:
   *
   *   u_tt - u_xx + sum of terms = 0.
   *
   * Its coefficient c is a polynomial in 1/r and linear in Lambda.
   */
  struct EquationTerm
  {
    enum Kind
    {
      potential, ///< c (f/r^2) u
      gradient,  ///< c (f/r^2) u_x, with constant c
      outgoing   ///< c (1/r^2) (u_t - u_x), with constant c
    };

    Field                 row, column;
    std::array<double, 3> constant{}, times_lambda{};
    Kind                  kind = potential;

    /// The coefficients of 1, 1/r and 1/r^2 in c.
    constexpr std::array<double, 3>
    polynomial(const int l) const
    {
      std::array<double, 3> sum{};
      for (unsigned int k = 0; k < 3; ++k)
        sum[k] = constant[k] + angular_eigenvalue(l) * times_lambda[k];
      return sum;
    }
  };

  // clang-format off
  inline constexpr auto equation_terms = std::to_array<EquationTerm>({
    {h1, h1, {2, -6}, {1}}, {h1, h3, {-2, 12, -16}}, {h1, h5, {-2, 8}}, {h1, h6, {-2, 16, -24}},
    {h1, h3, {4}, {}, EquationTerm::gradient},
    {h2, h2, {2, 6}, {1}}, {h2, h3, {2}}, {h2, h4, {-2}}, {h2, h6, {2}},
    {h2, h2, {4}, {}, EquationTerm::outgoing},
    {h3, h1, {-2}}, {h3, h3, {2, -6}, {1}}, {h3, h5, {2}}, {h3, h6, {2, -8}},
    {h4, h2, {}, {-2, 4}}, {h4, h3, {}, {-2}}, {h4, h4, {}, {1}}, {h4, h5, {-4}},
    {h4, h6, {}, {-2}}, {h4, h7, {2}}, {h4, h4, {2}, {}, EquationTerm::outgoing},
    {h5, h1, {}, {-2}}, {h5, h3, {}, {2, -4}}, {h5, h5, {4, -16}, {1}}, {h5, h6, {}, {2, -6}},
    {h5, h7, {-2, 6}},
    {h6, h1, {-2}}, {h6, h3, {2, -8}}, {h6, h5, {2}}, {h6, h6, {2, -6}, {1}},
    {h7, h5, {4}, {-2}}, {h7, h7, {-2, 2}, {1}},
    {h8, h8, {}, {1}}, {h8, h9, {-4}}, {h8, h10, {2}}, {h8, h8, {2}, {}, EquationTerm::outgoing},
    {h9, h9, {4, -16}, {1}}, {h9, h10, {-2, 6}},
    {h10, h9, {4}, {-2}}, {h10, h10, {-2, 2}, {1}}});
  // clang-format on

  /// The terms of one parity are adjacent: this is the first.
  constexpr unsigned int
  first_term(const Parity parity)
  {
    unsigned int k = 0;
    while (equation_terms[k].row < first_field(parity))
      ++k;
    return k;
  }

  constexpr unsigned int
  term_count(const Parity parity)
  {
    return parity == Parity::even ? first_term(Parity::odd)
                                  : equation_terms.size() - first_term(Parity::odd);
  }

  /// Sets of fields, each of which depends on itself and on earlier sets only.
  std::vector<std::vector<unsigned int>>
  triangular_blocks(Parity parity);

  /// The largest residual of the four Lorenz conditions, relative to their largest term.
  double
  lorenz_violation(int l, double r, const FieldState &hbar);

  /// The Zerilli-Moncrief (even) or Regge-Wheeler (odd) function at radius @p r, for l >= 2.
  Complex
  master_function(const Mode &mode, double r, const FieldState &hbar);

  /// The flux of energy of a mode and its -m partner, over the squared rate of its strain(). On the
  /// horizon it is over that of an even master_function(), or over an odd one's own square.
  double
  flux_factor(const Mode &mode, bool on_horizon);

  /// The coefficient of the spin -2 harmonic in r (h_+ - i h_x), from the fields at null infinity.
  Complex
  strain(int l, const FieldValues &hbar);
} // namespace gsf
