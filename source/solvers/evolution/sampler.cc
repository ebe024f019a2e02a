#include <gsf/base/lagrange.h>
#include <gsf/base/pack_algebra.h>

#include "solvers/evolution/sampler.h"

#include <algorithm>

namespace gsf
{
  std::optional<TraceSampler::Samples>
  TraceSampler::take()
  {
    for (const Traces::Place place : {Traces::particle, Traces::infinity, Traces::horizon})
      while (collect(place))
        ++n_collected[place];
    if (std::ranges::min(n_collected) == 0)
      return std::nullopt;
    const Samples samples = pending.front().second;
    pending.pop_front();
    ++n_taken;
    for (std::size_t &count : n_collected)
      --count;
    return samples;
  }

  bool
  TraceSampler::collect(const Traces::Place place)
  {
    if (n_collected[place] == pending.size())
      pending.emplace_back(event(n_taken + pending.size()), Samples());
    auto &[where, samples] = pending[n_collected[place]];
    const double time      = where.times[place];
    // A part that is not wanted must not run ahead of the others for ever.
    if (n_steps < order || time > step(order / 2).times[place] ||
        (std::isinf(time) && n_collected[place] > 0))
      return false;
    if (time < step(0).times[place])
      return true;

    std::array<double, order> times{};
    for (unsigned int j = 0; j < order; ++j)
      times[j] = step(j).times[place];
    const auto weights = lagrange_weights(times, order, time);
    Traces     sum;
    for (unsigned int j = 0; j < order; ++j)
      {
        // Far from the particle, the waves do not turn with it.
        Pack factors{};
        for (unsigned int k = 0; k < modes.size(); ++k)
          set_mode(factors, k,
                   place == Traces::particle
                     ? weights[j]
                     : weights[j] * phase_factor(modes[k].m * (where.phi - step(j).phi)));
        const ComplexFactor factor(factors);
        for (unsigned int c = 0; c < field_count(modes[0].parity()); ++c)
          for (const auto v : {&Variables<Pack>::psi, &Variables<Pack>::pi, &Variables<Pack>::phi})
            sum.fields[place][c].*v += factor * (step(j).fields[place][c].*v);
        sum.radius += weights[j] * step(j).radius;
      }
    for (unsigned int k = 0; k < modes.size(); ++k)
      sum.fill(place, modes[k], k, samples[k]);
    return true;
  }
} // namespace gsf
