#include "jobs/self_consistent/field.h"

#include <algorithm>
#include <cmath>

namespace gsf::self_consistent
{
  namespace
  {
    /// The modelled CPU seconds of one step of each pack.
    template <typename Packs>
    std::vector<double>
    step_costs(const Packs &packs)
    {
      std::vector<double> costs;
      costs.reserve(packs.size());
      for (const auto &pack : packs)
        costs.push_back(23e-9 * pack.grid.layout().n_nodes() * field_count(pack.modes[0].parity()));
      return costs;
    }
  } // namespace

  std::vector<Field::Share>
  Field::packs_of(const Plan &plan)
  {
    std::vector<Share> packs;
    for (int l = 2; l <= plan.l_max; ++l)
      for (const int top : {l, l - 1})
        for (int m = top; m >= 0;)
          {
            std::vector<Mode> modes;
            for (; m >= 0 && modes.size() < modes_per_pack; m -= 2)
              modes.push_back({l, m});
            packs.push_back({modes, plan.grid(l), PackForce(modes)});
          }
    return packs;
  }

  Field::Field(const Plan &plan, const Ranks &ranks, const int n_threads)
    : forces(plan.l_max + 1)
    , waves(modes_up_to(plan.l_max).size())
    , packs(packs_of(plan))
    , costs(step_costs(packs))
    , team(ranks, n_threads, costs)
    , now(plan.start.begin)
  {
    for (std::size_t k = 0; k < packs.size(); ++k)
      if (team.rank_of(k) == ranks.rank)
        packs[k].evolution = make_evolution(packs[k].grid, packs[k].modes, now);
  }

  const std::vector<double> &
  Field::stable_steps(const WorldlinePoint &point)
  {
    // The margin covers the cell, and the motion during one step.
    constexpr double     in_log = 0.1, in_velocity = 0.04, margin = 0.88;
    const double         end = packs[0].grid.inner_radius;
    const std::array     cell{std::lround(std::log(point.r - end) / in_log),
                          std::lround(ScalingGrid::Motion::of(point).velocity / in_velocity)};
    std::vector<double> &steps = steps_by_cell[cell];
    if (!steps.empty())
      return steps;

    // The operator only feels r, dr/dtau and dphi/dtau. This point has dtau/d(proper time) = 1, and
    // turns like the innermost stable orbit's particle would there.
    const double r = end + std::exp(double(cell[0]) * in_log), ur = double(cell[1]) * in_velocity;
    const double momentum = 2.5;
    const WorldlinePoint centre{r, ur, 0, ur + (1 + square(momentum / r)) / (1 + ur), momentum};
    // A new Evolution remembers no earlier measurement, so a resumed run takes the same steps.
    const auto measured = team.run(1, [&](const std::size_t k, const std::span<double> step) {
      if (const Share &pack = packs[k]; pack.modes[0].m == pack.modes[0].l)
        step[0] = margin * make_evolution(pack.grid, pack.modes, 0)->stable_step(centre);
    });
    steps.resize(forces.size());
    for (std::size_t k = 0; k < packs.size(); ++k)
      steps[packs[k].modes[0].l] += measured[k];
    return steps;
  }

  double
  Field::fitting_step(const WorldlinePoint &point, const double longest)
  {
    // The upper half of the multipoles holds most of the modes.
    const std::vector<double> &steps = stable_steps(point);
    const double               unit =
      0.999 * *std::min_element(steps.begin() + std::ssize(steps) / 2, steps.end());
    return longest > unit ? unit * std::floor(longest / unit) : longest;
  }

  void
  Field::advance_to(const double          time,
                    const Trajectory     &trajectory,
                    const WorldlinePoint &point,
                    const bool            wanted)
  {
    const std::vector<double> &steps   = stable_steps(point);
    const auto                 n_steps = [&](const Share &pack) {
      return int(std::ceil((time - now) / steps[pack.modes[0].l]));
    };
    const WorldlinePoint last  = trajectory(time).point;
    const std::size_t    width = 2 + (wanted ? 2 * modes_per_pack : 0);

    const auto results = team.run(width, [&](const std::size_t k, const std::span<double> out) {
      Share &pack = packs[k];
      for (int j = 1, n = n_steps(pack); j <= n; ++j)
        pack.evolution->advance_to(std::lerp(now, time, double(j) / n), trajectory);
      pack.evolution->read(trajectory, pack.traces);
      const Push force =
        last.r > 2 ? pack.force(last, pack.traces.fields[Traces::particle]) : Push();
      out[0] = force.radial;
      out[1] = force.torque;
      for (unsigned int j = 0; j < pack.modes.size() && wanted; ++j)
        {
          Sample sample;
          pack.traces.fill(Traces::infinity, pack.modes[j], j, sample);
          out[2 + 2 * j] = sample.strain.real();
          out[3 + 2 * j] = sample.strain.imag();
        }
    });

    std::ranges::fill(forces, Push());
    for (std::size_t k = 0; k < packs.size(); ++k)
      {
        const auto out = results.subspan(k * width, width);
        forces[packs[k].modes[0].l].add(1, {out[0], out[1]});
        for (unsigned int j = 0; j < packs[k].modes.size() && wanted; ++j)
          waves[wave_column(packs[k].modes[j]) / 2] = {out[2 + 2 * j], out[3 + 2 * j]};
        work += costs[k] * n_steps(packs[k]);
      }
    now = time;
  }

  double
  Field::price(const Plan &plan)
  {
    const std::vector<Share>  packs = packs_of(plan);
    const std::vector<double> costs = step_costs(packs);
    double                    sum   = 0;
    for (std::size_t k = 0; k < packs.size(); ++k)
      sum += costs[k] * square(packs[k].grid.degree) / (packs[k].grid.cut > 0 ? 8 : 2);
    return sum * (plan.expected_end() - plan.start.begin);
  }

  void
  Field::save(ByteWriter &writer) const
  {
    writer(now, work);
    for (std::size_t k = 0; k < packs.size(); ++k)
      writer(team.ranks.broadcast(packs[k].evolution ? packs[k].evolution->save() : "",
                                  team.rank_of(k)));
  }

  void
  Field::load(ByteReader &reader)
  {
    reader(now, work);
    for (const Share &pack : packs)
      if (const auto bytes = reader.next<std::string>(); pack.evolution)
        pack.evolution->load(bytes);
  }
} // namespace gsf::self_consistent
