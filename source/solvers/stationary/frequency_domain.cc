#include <gsf/discretization/kernel.h>
#include <gsf/solvers/sources/readout.h>
#include <gsf/solvers/stationary/frequency_domain.h>

#include "discretization/resolvent.h"

namespace gsf
{
  namespace
  {
    /// -i m Omega. Spare lanes repeat the last mode, so that their matrices are regular too.
    Pack
    rates_of_turning(const PackSetup &setup)
    {
      const double omega = setup.worldline.at(0).angular_velocity();
      Pack         rates{};
      for (unsigned int k = 0; k < modes_per_pack; ++k)
        set_mode(rates, k,
                 {0, -setup.modes[std::min<std::size_t>(k, setup.modes.size() - 1)].m * omega});
      return rates;
    }
  } // namespace

  State
  solve_stationary(const PackSetup        &setup,
                   const CoefficientTable &coefficients,
                   const Forcing          &forcing)
  {
    const Parity parity = setup.modes[0].parity();
    const double gamma  = setup.resolution.damping;
    State        state((setup.mesh.nodes.size() + 1) * field_count(parity));
    with_parity(parity, [&](const auto p) {
      Kernel<p>(setup.mesh, coefficients)
        .apply({gamma, {}, &forcing}, state,
               [&](const std::size_t i, const Variables<Pack> &, const Variables<Pack> &rate) {
                 state[i] = rate;
               });
    });
    Resolvent(ElementLayout::of(setup.mesh.grid), coefficients, parity, gamma,
              rates_of_turning(setup))
      .solve(state);
    return state;
  }

  std::vector<ModeSolution>
  solve_directly(const PackSetup &setup)
  {
    const Parity           parity = setup.modes[0].parity();
    const WorldlinePoint   point  = setup.worldline.at(0);
    const CoefficientTable coefficients(setup.mesh, setup.modes[0].l, parity, tortoise(point.r));
    const auto             source = make_source(setup, coefficients);
    source->update(0, point, {1.});
    const State state = solve_stationary(setup, coefficients, source->forcing);

    State at_particle = with_parity(parity, [&](const auto p) {
      const auto trace = Kernel<p>(setup.mesh, coefficients)
                           .at_particle({setup.resolution.damping, {}, &source->forcing}, state);
      return State(trace.begin(), trace.end());
    });
    // This keeps more digits than Q - gamma Psi.
    for (Variables<Pack> &u : at_particle)
      u.pi = ComplexFactor(rates_of_turning(setup)) * u.psi;

    const Readout             readout{setup, *source, state};
    std::vector<ModeSolution> solutions;
    for (unsigned int k = 0; k < setup.modes.size(); ++k)
      {
        ModeSolution &solution = solutions.emplace_back(readout.blank_solution(k));
        solution.steady        = {readout.sample(k, at_particle, point.f())};
        if (setup.resolution.keeps_profile)
          solution.profile = readout.profile(k, tortoise(point.r));
      }
    return solutions;
  }
} // namespace gsf
