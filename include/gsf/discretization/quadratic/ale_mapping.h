#pragma once

#include <gsf/discretization/moving_mapping.h>
#include <gsf/discretization/quadratic/domain.h>

namespace gsf
{
  /// Takes the reference coordinate xi to rho, so that the moving particle stays on one element
  /// edge.
  class AleMapping : public MovingMapping
  {
  public:
    /// The particle is at the tortoise coordinate @p x_p and moves with dx/dt = @p velocity.
    AleMapping(const Domain &domain, const double x_p, const double velocity)
      : domain(domain)
      , x_p(x_p)
      , velocity(velocity)
    {
    }

    void
    move_particle(const double new_x_p, const double new_velocity)
    {
      x_p      = new_x_p;
      velocity = new_velocity;
    }

    double
    position(const double xi) const override
    {
      return xi + (x_p - domain.particle) * domain.shift(xi);
    }

    double
    grid_velocity(const double xi) const override
    {
      return velocity * domain.shift(xi);
    }

    std::unique_ptr<dealii::Mapping<1>>
    clone() const override
    {
      return std::make_unique<AleMapping>(*this);
    }

  private:
    Domain domain;
    double x_p, velocity;
  };
} // namespace gsf
