#pragma once

#include <gsf/discretization/quadratic/domain.h>

#include <deal.II/fe/mapping_q.h>

namespace gsf
{
  /**
   * Takes the reference coordinate xi to rho, so that the moving particle stays on one element
   * edge. The map is quadratic, and so is exact at mapping degree 2.
   */
  class AleMapping : public dealii::MappingQ<1>
  {
  public:
    /// The particle is at the tortoise coordinate @p position and moves with dx/dt = @p velocity.
    AleMapping(const Domain &domain, double position, double velocity);

    void
    move_particle(double position, double velocity);

    /// drho/dtau at fixed xi.
    double
    grid_velocity(double xi) const;

    std::unique_ptr<dealii::Mapping<1>>
    clone() const override;

    bool
    preserves_vertex_locations() const override;

    boost::container::small_vector<dealii::Point<1>, 2>
    get_vertices(const dealii::Triangulation<1>::cell_iterator &cell) const override;

  protected:
    std::vector<dealii::Point<1>>
    compute_mapping_support_points(
      const dealii::Triangulation<1>::cell_iterator &cell) const override;

  private:
    dealii::Point<1>
    map(const dealii::Point<1> &xi) const;

    Domain domain;
    double position, velocity;
  };
} // namespace gsf
