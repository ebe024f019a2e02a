#include <gsf/solvers/evolution/time_steppers.h>

#include "solvers/evolution/implicit_stepper.h"

namespace gsf
{
  namespace
  {
    void
    add(const double factor, const State &from, State &to)
    {
      for (std::size_t i = 0; i < to.size(); ++i)
        internal::for_each_variable([&](const auto v) { to[i].*v += factor * from[i].*v; });
    }
  } // namespace

  void
  ImplicitStepper::step(State             &state,
                        const double       now,
                        const double       time,
                        const double       next_time,
                        const unsigned int n_past,
                        const Stage       &stage)
  {
    // p goes through all nodes but the first, and q through all but the last.
    std::vector<double> nodes{next_time, time, now};
    nodes.insert(nodes.end(), times.begin(), times.end());
    const std::vector<double> p_nodes(nodes.begin() + 1, nodes.end());
    const std::size_t         n      = p_nodes.size();
    const auto                p_here = lagrange_slopes(p_nodes, n, time),
               p_ahead               = lagrange_slopes(p_nodes, n, next_time),
               q_ahead               = lagrange_slopes(nodes, n, next_time);

    // All unknowns are changes from the present state, which keeps rounding out of a steady one.
    State change(state.size()), ahead(state.size()), correction(state.size());
    for (std::size_t j = 0; j < times.size(); ++j)
      {
        add(-p_here[j + 2], differences[j], change);
        add(-q_ahead[j + 3], differences[j], ahead);
      }
    stage(time, p_here[0], true, change);
    add(-q_ahead[1], change, ahead);
    stage(next_time, q_ahead[0], true, ahead);

    // The slope of p errs by a multiple of that of prod (t - node), so here by theta times its
    // error ahead.
    double theta = 1, logarithmic_slope = 0;
    for (const double node : p_nodes)
      {
        theta *= (node == time ? 1 : time - node) / (next_time - node);
        logarithmic_slope += 1 / (next_time - node);
      }
    theta /= logarithmic_slope;
    const double scale = theta * p_here[0] / (p_here[0] - theta * p_ahead[0]);
    add(-scale * q_ahead[0], ahead, correction);
    add(scale * (p_ahead[0] - q_ahead[1]), change, correction);
    for (std::size_t j = 0; j < times.size(); ++j)
      add(scale * (p_ahead[j + 2] - q_ahead[j + 3]), differences[j], correction);
    stage(time, p_here[0], false, correction);

    add(1, correction, change);
    add(1, change, state);
    times.insert(times.begin(), now);
    differences.emplace(differences.begin(), state.size());
    times.resize(std::min<std::size_t>(times.size(), n_past));
    differences.resize(times.size());
    for (State &difference : differences)
      add(-1, change, difference);
  }
} // namespace gsf
