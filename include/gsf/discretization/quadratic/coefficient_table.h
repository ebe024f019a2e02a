#pragma once

#include <gsf/discretization/mesh_tables.h>
#include <gsf/discretization/wave_system.h>

#include <map>

namespace gsf
{
  /**
   * The coefficients of wave_system.h at every node, for one l and parity. Here the SIMD lanes
   * run over nodes, which makes it cheap to follow a moving particle.
   */
  class CoefficientTable
  {
  public:
    /// The coefficients of one node.
    struct View
    {
      double
      operator[](const unsigned int index) const
      {
        return first[std::size_t(index) * pack_width];
      }

      const double *first;
    };

    /// The particle starts at rest at @p x_p.
    CoefficientTable(const MeshTables &mesh, int l, Parity parity, double x_p);

    void
    move_particle(double x_p, double velocity);

    View
    operator()(const unsigned int element, const unsigned int i) const
    {
      const unsigned int slot = first_slots[element] + i;
      return {reinterpret_cast<const double *>(blocks[slot / pack_width].data()) +
              slot % pack_width};
    }

  private:
    /// f at the moving nodes comes from Taylor series in x, each good for this much travel.
    static constexpr double taylor_range = 0.25;
    using TaylorSeries                   = std::array<Pack, 9>;

    const std::vector<TaylorSeries> &
    taylor_series(long interval);

    struct MovingNodes
    {
      Pack position, position_shift, jacobian, jacobian_shift;
    };

    int                                 l;
    Parity                              parity;
    double                              reference_position;
    std::vector<unsigned int>           first_slots;
    std::vector<NodeCoefficients<Pack>> blocks;

    /// The moving nodes fill the first blocks.
    std::vector<MovingNodes>                  moving;
    std::map<long, std::vector<TaylorSeries>> series_by_interval;
  };

} // namespace gsf
