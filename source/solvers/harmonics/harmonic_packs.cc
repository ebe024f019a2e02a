#include "solvers/harmonics/lane_solver.h"

namespace gsf
{
  std::array<std::unique_ptr<HarmonicSolver>, 2>
  make_pack_solvers(const HarmonicProblem &problem)
  {
    const auto quadrature =
      std::make_shared<HarmonicQuadrature<DoubleDouble>>(problem, problem.request.elements.p);
    return {std::make_unique<LaneSolver<Pack>>(problem, quadrature),
            std::make_unique<LaneSolver<Doubled<Pack>>>(problem, quadrature)};
  }
} // namespace gsf
