#pragma once

#include <gsf/discretization/moving_mapping.h>
#include <gsf/discretization/scaling/scaling_grid.h>

namespace gsf
{
  /// Takes cell e, which is e <= xi <= e + 1, to its interval of the coordinate z of a ScalingGrid.
  class ScalingMapping : public MovingMapping
  {
  public:
    explicit ScalingMapping(ScalingGrid grid)
      : grid(std::move(grid))
    {
    }

    void
    move_particle(const double r_p, const double velocity)
    {
      grid.move_edges(motion = {r_p, velocity}, edges);
    }

    double
    position(const double xi) const override
    {
      return between_edges(xi, &ScalingGrid::Edge::position);
    }

    double
    grid_velocity(const double xi) const override
    {
      return between_edges(xi, &ScalingGrid::Edge::velocity);
    }

    std::unique_ptr<dealii::Mapping<1>>
    clone() const override
    {
      return std::make_unique<ScalingMapping>(*this);
    }

    const ScalingGrid   grid;
    ScalingGrid::Motion motion;

  private:
    double
    between_edges(const double xi, const double ScalingGrid::Edge::*member) const
    {
      const auto e = std::min<std::size_t>(std::size_t(xi), edges.size() - 2);
      return std::lerp(edges[e].*member, edges[e + 1].*member, xi - double(e));
    }

    std::vector<ScalingGrid::Edge> edges;
  };
} // namespace gsf
