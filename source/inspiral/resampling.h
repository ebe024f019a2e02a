#pragma once

#include <gsf/inspiral/table_region.h>

/**
 * From values at a table's nodes to series with more terms than there are nodes.
 *
 * The force is nearly a local function of the particle's state, and so nearly a short polynomial in
 * p^(-1/2) and e, which a polynomial in the square's logarithmic coordinates renders slowly. What
 * is not local does the opposite. So the values are interpolated in both bases at once, by the
 * combination whose coefficients are least against their expected decay.
 */
namespace gsf
{
  /// Entry [k][f] is function f at node k.
  using NodeValues = std::vector<std::vector<double>>;

  /// Resample in y, along each line of nodes with one @p x. What vanishes at e = 0 still does.
  ChebyshevSurface
  resample_in_e(const TableRegion         &region,
                const std::vector<double> &x,
                const std::vector<double> &y,
                const NodeValues          &values);

  /**
   * Resample means over the azimuth. Those of a local function are P + <e cos chi> Q, with P and Q
   * smooth in p and e^2 even at the separatrix. With @p over_e_squared, the mean vanishes at e = 0
   * and has been divided by e^2. @p noise is the relative error of the undivided values.
   */
  ChebyshevSurface
  resample_means(const TableRegion                  &region,
                 const std::vector<OrbitalElements> &nodes,
                 const NodeValues                   &values,
                 bool                                over_e_squared,
                 double                              noise);

  /// Point number @p j of @p n Radau points, which start at -1.
  double
  radau_point(double j, int n);
} // namespace gsf
