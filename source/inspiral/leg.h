#pragma once

#include <functional>

#include "inspiral/equations.h"

namespace gsf
{
  /// One step of the integration, with the state throughout it.
  struct Step
  {
    /// Where a step starts; enough to repeat the integration from there.
    struct Start
    {
      InspiralState state{};
      double        s = 0, length = 0, chi_lead = 0;
    };

    InspiralState
    at(double s) const;

    /// Its length is the one that was taken.
    Start start;

    /// The coefficients of the powers 1 to 5 of the fraction of the step.
    std::array<InspiralState, 5> powers{};
  };

  /**
   * The solution of one set of equations, until a condition ends it. Only the start of each block
   * of steps is kept, and a block is integrated again when it is needed.
   */
  class Leg
  {
  public:
    /// Positive as long as the integration goes on.
    using Condition = std::function<double(const InspiralState &)>;

    /// @p watch sees the end of each step, and may throw.
    Leg(const Equations                                  &equations,
        const Step::Start                                &start,
        const Condition                                  &goes_on,
        const std::function<void(const InspiralState &)> &watch = {});

    /// Finds steps in a leg, and keeps the last two blocks that it needed.
    class Reader
    {
    public:
      explicit Reader(const Leg &leg);

      /// The last step whose start has a @p key of at most @p value, or else the first. The key
      /// must rise along the leg.
      const Step &
      find(double (*key)(const Step::Start &), double value);

      const Step &
      step_at(double s);

    private:
      const Leg                                               &leg;
      std::array<std::pair<std::size_t, std::vector<Step>>, 2> recent;
    };

    /// The ends.
    Step::Start first, last;

  private:
    const Equations         &equations;
    std::vector<Step::Start> block_starts;
    std::vector<Step>        last_block;
  };
} // namespace gsf
