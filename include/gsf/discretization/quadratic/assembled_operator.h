#pragma once

#include <gsf/discretization/forcing.h>
#include <gsf/discretization/quadratic/grid.h>

#include <memory>

namespace gsf
{
  /**
   * The DG operator of the quadratic map as a deal.II sparse matrix, from the flux assemblers that
   * `Operator = assembled` runs.
   *
   * Vectors are real and ordered like State: by node, by field, then (Psi, Pi, Phi). The rates
   * are matrix * state + forcing, in a frame that does not rotate.
   */
  class AssembledOperator
  {
  public:
    /// The first SIMD lane of @p forcing is used. The particle is at @p x_p and moves with @p
    /// velocity.
    AssembledOperator(const Grid    &grid,
                      int            l,
                      Parity         parity,
                      double         gamma,
                      const Forcing &forcing,
                      double         x_p,
                      double         velocity);

    ~AssembledOperator();

    std::size_t
    size() const;

    /// rates = matrix * state + forcing
    void
    apply(const std::vector<double> &state, std::vector<double> &rates) const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace gsf
