#pragma once

#include <gsf/discretization/wave_system.h>

namespace gsf
{
  /// Follows the fields of a pack at one place, step by step, and interpolates them to other times.
  /// So the samples need not fall on steps.
  template <unsigned int n_components>
  class Channel
  {
  public:
    using Values = std::array<Variables<Pack>, n_components>;

    /// The fields times exp(i m phi).
    struct Entry
    {
      Values values;
      double time, phi;
    };

    /// The place for the next step's entry.
    Entry &
    next()
    {
      return ring[n_entries++ % order];
    }

    /// Whether at() needs no more steps. Call that before the next one.
    bool
    has_passed(const double time) const
    {
      return n_entries >= order && time <= entry(order / 2).time;
    }

    /// @p turn gives the factor of an entry from its phi.
    template <typename Turn>
    Values
    at(const double time, const Turn &turn) const
    {
      Values sum{};
      if (time < entry(0).time)
        return sum;
      for (unsigned int j = 0; j < order; ++j)
        {
          double numerator = 1, denominator = 1;
          for (unsigned int k = 0; k < order; ++k)
            if (k != j)
              {
                numerator *= time - entry(k).time;
                denominator *= entry(j).time - entry(k).time;
              }
          const double weight = numerator / denominator;
          const auto   factor = turn(entry(j).phi);
          for (unsigned int c = 0; c < n_components; ++c)
            {
              sum[c].psi += weight * (factor * entry(j).values[c].psi);
              sum[c].pi += weight * (factor * entry(j).values[c].pi);
              sum[c].phi += weight * (factor * entry(j).values[c].phi);
            }
        }
      return sum;
    }

  private:
    /// A step is at most a fifth of a radian of any wave, which leaves an error of 1e-9 of it.
    static constexpr unsigned int order = 8;

    /// From the oldest.
    const Entry &
    entry(const unsigned int j) const
    {
      return ring[(n_entries + j) % order];
    }

    std::array<Entry, order> ring{};
    std::size_t              n_entries = 0;
  };
} // namespace gsf
