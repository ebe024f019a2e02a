#include "jobs/self_consistent/record.h"

#include <gsf/base/exceptions.h>

#include "observables/momentum_terms.h"

#include <algorithm>

namespace gsf::self_consistent
{
  std::vector<Mode>
  modes_up_to(const int l_max)
  {
    std::vector<Mode> modes;
    for (int l = 2; l <= l_max; ++l)
      for (int m = 0; m <= l; ++m)
        modes.push_back({l, m});
    return modes;
  }

  void
  Radiation::extend(const Rows &waves, const int l_max, const double until)
  {
    const std::vector<Mode> modes = modes_up_to(l_max);
    Rows::Cursor            cursor(waves);
    energy_by_l.resize(l_max + 1);
    for (std::size_t row = waves.count_until(reached); reached < until && row < waves.size; ++row)
      {
        const double next = std::min(until, waves.read(row)[0]);
        // Two Gauss points between each two rows.
        for (const double offset : {-0.5 / std::numbers::sqrt3, 0.5 / std::numbers::sqrt3})
          {
            const double u = std::lerp(reached, next, 0.5 + offset), du = (next - reached) / 2;
            const auto   values = cursor.at(u), rates = cursor.at(u, true);
            for (const Mode &mode : modes)
              {
                const double  factor = du * mode.multiplicity() / (16 * pi);
                const Complex rate   = wave_in(rates, mode);
                energy += factor * std::norm(rate);
                energy_by_l[mode.l] += factor * std::norm(rate);
                angular_momentum +=
                  factor * mode.m * (wave_in(values, mode) * std::conj(rate)).imag();
              }
            for (int l = 2; l <= l_max; ++l)
              for_each_momentum_term(l, [&](const double factor, const Mode &a, const Mode &b) {
                momentum += du * factor * wave_in(rates, a) * std::conj(wave_in(rates, b));
              });
          }
        reached = next;
      }
  }
} // namespace gsf::self_consistent
