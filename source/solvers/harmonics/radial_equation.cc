#include <gsf/physics/fields/field_equations.h>
#include <gsf/solvers/harmonics/radial_equation.h>

#include <algorithm>
#include <numeric>

namespace gsf
{
  std::vector<RadialTerm>
  radial_equation(const Mode &mode, const int h)
  {
    std::vector<RadialTerm> terms;
    const auto              add = [&](const RadialTerm &term) {
      const auto same = std::ranges::find_if(terms, [&](const RadialTerm &t) {
        return t.row == term.row && t.column == term.column && t.derivative == term.derivative &&
               t.wave == term.wave;
      });
      if (same == terms.end())
        terms.push_back(term);
      else
        for (unsigned int j = 0; j < term.polynomial.size(); ++j)
          same->polynomial[j] += term.polynomial[j];
    };

    // The field equations times f/w, where f = 1 - sigma and w = -dsigma/dx = sigma^2 f / 2.
    const auto         fields = mode.fields();
    const unsigned int n      = fields.size();
    for (unsigned int i = 0; i < n; ++i)
      {
        // f (2 i omega h v' - (w v')')
        add({i, i, 2, false, {0, 0, -0.5, 1, -0.5}});
        add({i, i, 1, false, {0, -1, 2.5, -1.5}});
        add({i, i, 1, true, {2, -2}});
      }
    for (const EquationTerm &term : equation_terms)
      {
        const unsigned int row    = std::ranges::find(fields, term.row) - fields.begin();
        const unsigned int column = std::ranges::find(fields, term.column) - fields.begin();
        if (row == n || column == n)
          continue;
        const auto [c0, c1, c2] = term.polynomial(mode.l);
        if (term.kind == EquationTerm::potential) // f c v / 2
          add({row, column, 0, false, {c0 / 2, c1 / 4 - c0 / 2, c2 / 8 - c1 / 4, -c2 / 8}});
        else if (term.kind == EquationTerm::gradient) // f c (i omega h v - w v') / 2
          {
            add({row, column, 0, true, {c0 / 2, -c0 / 2}});
            add({row, column, 1, false, {0, 0, -c0 / 4, c0 / 2, -c0 / 4}});
          }
        else // c (w v' - i omega (1 + h) v) / 2
          {
            add({row, column, 0, true, {h > 0 ? -c0 : 0.}});
            add({row, column, 1, false, {0, 0, c0 / 4, -c0 / 4}});
          }
      }

    // Divide the factor f out again where a whole row has it. All these numbers are exact.
    for (unsigned int row = 0; row < n; ++row)
      if (std::ranges::all_of(terms, [&](const RadialTerm &t) {
            return t.row != row || std::reduce(t.polynomial.begin(), t.polynomial.end()) == 0;
          }))
        for (RadialTerm &t : terms)
          if (t.row == row)
            std::partial_sum(t.polynomial.begin(), t.polynomial.end(), t.polynomial.begin());
    std::ranges::stable_sort(terms, {}, &RadialTerm::row);
    return terms;
  }
} // namespace gsf
