#pragma once

#include <gsf/discretization/forcing.h>

#include <functional>

namespace gsf
{
  /**
   * Cash's modified extended backward differences (Comput. Math. Appl. 9, 645), for steps of any
   * length. Backward differences predict the ends of this step and of the next, and the two
   * together correct the first by one order. Every stage is accurate, so a source that varies in
   * time costs no order. With two past steps the order is 4 and no wave grows; with three it is 5,
   * and only waves that decay by under 3% per radian can.
   */
  class ImplicitStepper
  {
  public:
    /// Overwrite @p right with the u that solves (shift - L) u = right, where L is the operator at
    /// @p time. With @p adds_rates, right first gains the rates of the state at that time.
    using Stage = std::function<void(double time, double shift, bool adds_rates, State &right)>;

    void
    step(State       &state,
         double       now,
         double       time,
         double       next_time,
         unsigned int n_past,
         const Stage &stage);

    /// The earlier times, from the latest, and the states then less the present one.
    std::vector<double> times;
    std::vector<State>  differences;
  };
} // namespace gsf
