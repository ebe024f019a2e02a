#pragma once

#include <gsf/solvers/evolution/evolution.h>

#include "solvers/planning/scaling_plan.h"

namespace gsf
{
  /// The modelled CPU seconds of one step of one pack on the scaling map.
  struct StepPrices
  {
    StepPrices(const ScalingGrid &grid, Parity parity, OperatorForm form);

    /// An implicit step takes new factors, unless the grid is at rest.
    double explicit_step, implicit_step, factors;
  };

  /// The implicit step that suits an @p accuracy at level 1, in units of the time in which the
  /// solution changes.
  double
  implicit_step_share(double accuracy, int fineness);

  /**
   * The steps along a stretch of a trajectory on the scaling map. Explicit ones are as long as the
   * operator allows, which is measured at a few points. They serve one window of time, and implicit
   * ones the rest.
   *
   * The elements at the hole hold an explicit step near M however far the particle is, while an
   * implicit one grows with the distance. So the steps of a passage grow in number like the
   * logarithm of its reach.
   */
  class StepPlan
  {
  public:
    /// The longest implicit step that is accurate at a time.
    using ImplicitStep = std::function<double(double, const WorldlinePoint &)>;

    /// A stretch that @p repeats takes one kind of step throughout.
    StepPlan(const ScalingGrid    &grid,
             const ScalingRequest &request,
             const Trajectory     &trajectory,
             std::array<double, 2> stretch,
             bool                  repeats,
             const ImplicitStep   &implicit_step);

    /// The ends of all steps from the start on, each shortened by the @p factor.
    std::vector<double>
    times(double factor) const;

    /// See Course.
    std::array<double, 2> explicit_times{};

    /// How many are explicit and implicit, and the shortest.
    double n_explicit = 0, n_implicit = 0, shortest = 0;

    double
    seconds(const StepPrices &prices) const
    {
      return n_explicit * prices.explicit_step +
             n_implicit * (prices.implicit_step + prices.factors);
    }

  private:
    /// Between these, the step is linear in the time.
    std::vector<double> knots, steps;
  };
} // namespace gsf
