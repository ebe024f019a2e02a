#pragma once

#include <gsf/base/numbers.h>

#include <array>
#include <compare>
#include <string>
#include <vector>

namespace gsf
{
  /// The ten Barack-Lousto-Sago fields hbar^(i), as array indices.
  enum Field : unsigned int
  {
    h1,
    h2,
    h3,
    h4,
    h5,
    h6,
    h7,
    h8,
    h9,
    h10,
    n_fields
  };

  enum class Parity
  {
    even,
    odd
  };

  constexpr unsigned int
  first_field(const Parity parity)
  {
    return parity == Parity::even ? h1 : h8;
  }

  constexpr unsigned int
  field_count(const Parity parity)
  {
    return parity == Parity::even ? 7 : 3;
  }

  inline constexpr unsigned int max_field_count = field_count(Parity::even);

  /// Lambda = l (l + 1)
  constexpr double
  angular_eigenvalue(const int l)
  {
    return l * (l + 1.);
  }

  /// lambda Lambda = (l + 2)! / (l - 2)!
  constexpr double
  tensor_eigenvalue(const int l)
  {
    return angular_eigenvalue(l) * (angular_eigenvalue(l) - 2);
  }

  /// A multipole with m >= 0. The -m mode is (-1)^m times its conjugate.
  struct Mode
  {
    int l = 0, m = 0;

    Parity
    parity() const
    {
      return (l + m) % 2 == 0 ? Parity::even : Parity::odd;
    }

    /// The number of modes it stands for: m and -m.
    double
    multiplicity() const
    {
      return m == 0 ? 1 : 2;
    }

    /// The fields that an equatorial source excites.
    std::vector<unsigned int>
    fields() const;

    /// "l2_m1"
    std::string
    name() const;

    auto
    operator<=>(const Mode &) const = default;
  };

  using FieldValues = std::array<Complex, n_fields>;

  /// The fields of one mode at one event, with their derivatives in t and the tortoise coordinate.
  struct FieldState
  {
    FieldValues value{}, d_t{}, d_x{};

    /// this += factor * other
    template <typename Factor>
    void
    add(const Factor factor, const FieldState &other)
    {
      for (unsigned int i = 0; i < n_fields; ++i)
        {
          value[i] += factor * other.value[i];
          d_t[i] += factor * other.d_t[i];
          d_x[i] += factor * other.d_x[i];
        }
    }
  };

  /// The evolved variable u = (hbar_field - hbar_partner) / f^power is regular on the horizon.
  struct Rescaling
  {
    Field field, partner;
    int   power;
  };

  /// All other evolved variables equal their hbar.
  inline constexpr std::array<Rescaling, 3> rescalings{{{h2, h1, 2}, {h4, h5, 1}, {h8, h9, 1}}};

  /// hbar to u, where the metric function is @p f.
  template <typename Value, typename Real>
  std::array<Value, n_fields>
  to_evolved(std::array<Value, n_fields> values, const Real &f)
  {
    for (const auto &[field, partner, power] : rescalings)
      values[field] = (values[field] - values[partner]) / Real(power == 2 ? f * f : f);
    return values;
  }

  /// u to hbar.
  FieldValues
  to_hbar(FieldValues u, double f);

  /// u to hbar, derivatives included.
  FieldState
  to_hbar(const FieldState &u, double f);
} // namespace gsf
