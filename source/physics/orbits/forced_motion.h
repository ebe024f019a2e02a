#pragma once

#include <gsf/physics/orbits/worldline.h>

#include <array>

namespace gsf
{
  /// The components r (upper) and phi (lower) of a vector that is orthogonal to u, such as a force
  /// or an acceleration. They are all that the motion needs, and are regular on the horizon.
  struct Push
  {
    double radial = 0, torque = 0;

    /// this += factor * other
    Push &
    add(const double factor, const Push &other)
    {
      radial += factor * other.radial;
      torque += factor * other.torque;
      return *this;
    }
  };

  /// du^r/d(proper time) on a geodesic.
  inline double
  radial_pull(const double r, const double angular_momentum)
  {
    return (square(angular_momentum) * (1 - 3 / r) / r - 1) / (r * r);
  }

  /**
   * Equatorial motion under an acceleration that becomes known step by step, in the ingoing time
   * tau. Over each step the acceleration is extrapolated from its last values. E follows from the
   * norm of u.
   */
  class ForcedMotion
  {
  public:
    /// It has been on a geodesic until then.
    ForcedMotion(const WorldlinePoint &point, double time);

    void
    advance_to(double time);

    /// Have the last step end with the r, u^r and L of @p point, which must be close to its own.
    void
    put_at(const WorldlinePoint &point)
    {
      states[0] = {point.r, point.ur, states[0][2], point.angular_momentum};
    }

    /// That at the end of the last step. Returns how far the extrapolation has missed it, as the
    /// third derivative in tau that would explain the miss.
    Push
    set_acceleration(const Push &acceleration);

    /// Within the last step.
    WorldlinePoint
    at(double time) const;

    double
    time() const
    {
      return times[0];
    }

    template <typename Stream>
    void
    transfer(Stream &stream)
    {
      for (unsigned int j = 0; j <= order; ++j)
        stream(times[j], accelerations[j].radial, accelerations[j].torque);
      for (State *values : {&states[0], &states[1], &rates[0], &rates[1]})
        for (double &value : *values)
          stream(value);
    }

  private:
    /// r, u^r, phi and L.
    using State = std::array<double, 4>;

    static constexpr unsigned int order = 3;

    Push
    extrapolated(double time) const;

    /// The ends of the last steps, from the latest.
    std::array<double, order + 1> times;
    std::array<Push, order + 1>   accelerations{};
    std::array<State, 2>          states, rates{};
  };
} // namespace gsf
