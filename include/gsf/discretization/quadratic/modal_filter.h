#pragma once

#include <gsf/discretization/forcing.h>
#include <gsf/discretization/mesh_tables.h>

namespace gsf
{
  /**
   * Damps the upper Legendre modes in coarse elements inside the light ring.
   *
   * There the coupling of the fields amplifies waves at a rate of up to 0.15, which is harmless
   * because they soon fall into the hole. An element too coarse for them traps them instead, and
   * they grow. The solution itself is smooth and small there, so the filter's effect on it
   * vanishes exponentially with the degree, and shows in the error estimate like any other.
   */
  class ModalFilter
  {
  public:
    ModalFilter(const MeshTables &mesh, const OrbitExtent &orbit, int l, double time_step);

    /// One time step's worth of damping.
    void
    apply(State &state);

    std::vector<unsigned int> elements;

  private:
    const std::size_t n, n_nodes;

    /// What one step removes.
    Matrix<double> removal;
    State          scratch;
  };
} // namespace gsf
