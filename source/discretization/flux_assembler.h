#pragma once

#include <gsf/discretization/forcing.h>

#include <gsf/discretization/scaling/scaling_grid.h>

#include <memory>

namespace gsf
{
  /**
   * The DG operator by MeshWorker's loop over cells and faces, on an FESystem of FE_DGQ<1> with one
   * of the two mappings. It defines the discretisation that Kernel has to reproduce.
   * doc/tutorial.md walks through it.
   */
  class FluxAssembler
  {
  public:
    virtual ~FluxAssembler() = default;

    /// By x and dx/dt on the quadratic map, and by r and dr/dtau on the scaling map.
    virtual void
    move_particle(double position, double velocity) = 0;

    /// The rates of all entries of @p state. They are valid until the next call.
    virtual const State &
    rates(const OperatorInput &input, const State &state) = 0;

    /// As Kernel::apply().
    template <typename Update>
    void
    apply(const OperatorInput &input, const State &state, const Update &update)
    {
      const State &all = rates(input, state);
      for (std::size_t i = 0; i < state.size(); ++i)
        update(i, Variables<Pack>(state[i]), all[i]);
    }
  };

  std::unique_ptr<FluxAssembler>
  make_flux_assembler(const Grid &grid, int l, Parity parity);

  std::unique_ptr<FluxAssembler>
  make_flux_assembler(const ScalingGrid &grid, int l, Parity parity);
} // namespace gsf
