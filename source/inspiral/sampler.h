#pragma once

#include "inspiral/leg.h"

namespace gsf
{
  /// One of the two times of an InspiralPoint.
  using Clock = double InspiralPoint::*;

  /// Reads the osculating elements along a leg.
  class Sampler
  {
  public:
    explicit Sampler(const Leg &leg);
    virtual ~Sampler() = default;

    virtual InspiralPoint
    at_parameter(double s) = 0;

    /// The point at which @p clock reads @p time.
    InspiralPoint
    at_time(Clock clock, double time);

  protected:
    const Leg  &leg;
    Leg::Reader reader;

  private:
    /// The last point that at_time() found, as a guess for the next.
    std::optional<InspiralPoint> previous;
    double                       previous_s = 0;
  };

  class OsculatingSampler : public Sampler
  {
  public:
    OsculatingSampler(const OsculatingEquations &equations, const Leg &leg);

    InspiralPoint
    at_parameter(double s) override;

  private:
    const OsculatingEquations &equations;
  };

  /// Undoes the near-identity transformation, whose series it interpolates over each step.
  class AveragedSampler : public Sampler
  {
  public:
    AveragedSampler(const AveragedEquations &equations, const Leg &leg);

    InspiralPoint
    at_parameter(double s) override;

  private:
    static constexpr int n_knots = 4;

    const AveragedEquations &equations;

    /// At equal steps through a few recent steps, by their start.
    std::map<double, std::array<AveragedEquations::Surroundings, n_knots>> knots;
  };
} // namespace gsf
