#include <gsf/physics/fields/fields.h>

namespace gsf
{
  std::vector<unsigned int>
  Mode::fields() const
  {
    if (l == 0)
      return {h1, h2, h3, h6};
    std::vector<unsigned int> list;
    for (unsigned int i = 0; i < field_count(parity()) - (l == 1 ? 1 : 0); ++i)
      list.push_back(first_field(parity()) + i);
    return list;
  }

  std::string
  Mode::name() const
  {
    return std::string("l").append(std::to_string(l)) + "_m" + std::to_string(m);
  }

  FieldValues
  to_hbar(FieldValues u, const double f)
  {
    for (const auto &[field, partner, power] : rescalings)
      u[field] = u[partner] + std::pow(f, power) * u[field];
    return u;
  }

  FieldState
  to_hbar(const FieldState &u, const double f)
  {
    // d ln(f) / dx = (1 - f)^2 / 2
    FieldValues d_x = u.d_x;
    for (const Rescaling &rescaling : rescalings)
      d_x[rescaling.field] += rescaling.power * square(1 - f) / 2 * u.value[rescaling.field];
    return {to_hbar(u.value, f), to_hbar(u.d_t, f), to_hbar(d_x, f)};
  }
} // namespace gsf
