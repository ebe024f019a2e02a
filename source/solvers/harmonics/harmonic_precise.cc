#include <boost/multiprecision/cpp_bin_float.hpp>

#include "solvers/harmonics/lane_solver.h"

namespace gsf
{
  HarmonicPart
  solve_precisely(const HarmonicProblem &problem,
                  const int              harmonic,
                  const double           precision,
                  const double           offset)
  {
    using Precise = boost::multiprecision::cpp_bin_float_50;
    return LaneSolver<Precise>(problem, std::make_shared<HarmonicQuadrature<Precise>>(
                                          problem, Precise(problem.request.elements.p) + offset))
      .solve({harmonic}, precision, 0);
  }
} // namespace gsf
