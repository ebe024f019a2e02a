#pragma once

#include "inspiral/equations.h"

namespace gsf
{
  /// One of the two times of an InspiralPoint.
  using Clock = double InspiralPoint::*;

  /// Where a step starts; enough to repeat the integration from there.
  struct Node
  {
    /// Where osculating equations start at @p point.
    static Node
    osculating(const InspiralPoint &point);

    /// What the @p clock reads; in an averaged leg, its mean.
    double
    reading(const Clock clock) const
    {
      return state[unknown::time] + (clock == &InspiralPoint::time ? 0 : state[unknown::lead]);
    }

    InspiralState state{};
    double        s = 0, length = 0.05, chi_lead = 0;
  };

  /// One step of the integration, of the length that was taken.
  struct Step : Node
  {
    Node
    at(double parameter) const;

    /// The change of the state at equal fractions of the step, through which it is a quintic.
    std::array<InspiralState, 6> changes{};
  };

  /**
   * The solution of one set of equations, until a condition ends it. Only the start of each block
   * of steps is kept, and a block is integrated again when it is needed.
   */
  class Leg
  {
  public:
    /// It ends where @p goes_on turns false. @p watch sees the end of each step, and may throw.
    Leg(Equations                                equations,
        const Node                              &start,
        const std::function<bool(const Node &)> &goes_on,
        const std::function<void(const Node &)> &watch = {});

    /// Reads a leg, fastest from its start to its end. Each thread needs its own.
    class Reader
    {
    public:
      explicit Reader(const Leg &leg)
        : leg(leg)
      {
      }

      /// The last step whose start has a @p key of at most @p value, or else the first.
      const Step &
      find(double value, const std::function<double(const Node &)> &key = &Node::s);

      /// The osculating point at @p s, and the one at which @p clock reads @p time.
      InspiralPoint
      at_parameter(double s);
      InspiralPoint
      at_time(Clock clock, double time);

    private:
      const Leg &leg;

      /// Two blocks that were integrated again, with their numbers.
      std::array<std::pair<std::size_t, std::vector<Step>>, 2> blocks;

      /// The step that at_parameter() is in. An averaged one has offsets at four equal fractions.
      Step step{{.length = -1}};
      std::map<double, FourierSeries<std::array<double, 4 * InspiralState().size()>>> knots;

      /// d(t + i phi)/ds of the geodesic at the last point that was read.
      Complex clock_rates = 1;

      /// The last time that was found, and the backward differences of s there, from the 0th on.
      double                previous_time = -1e30;
      std::array<double, 7> differences{};
    };

    const Equations equations;
    Node            last;

  private:
    std::vector<Node> block_starts;
    std::vector<Step> last_block;
  };

  /// Inspiral::averaging_error(), given its averaged @p leg.
  double
  estimate_averaging_error(const Inspiral &inspiral, const Leg &leg);
} // namespace gsf
