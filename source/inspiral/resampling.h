#pragma once

#include <gsf/inspiral/table_region.h>

#include <functional>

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

  /// What is known of some means over the azimuth.
  struct MeanKind
  {
    /// The relative error of the values.
    double noise = 0;

    /// The size of what is not local, over that in the total fluxes.
    double nonlocality = 1;

    /// Whether the mean vanishes at e = 0, and has been divided by e^2. The noise is from before.
    bool over_e_squared = false;

    /// What the mean has been multiplied by.
    std::function<double(const OrbitalElements &)> factor = [](const OrbitalElements &) {
      return 1;
    };
  };

  /// Resample means over the azimuth. Those of a local function are P + <e cos chi> Q, with P and Q
  /// smooth in p and e^2 even at the separatrix.
  ChebyshevSurface
  resample_means(const TableRegion                  &region,
                 const std::vector<OrbitalElements> &nodes,
                 const NodeValues                   &values,
                 const MeanKind                     &kind);

  /// Point number @p j of @p n Radau points, which start at -1.
  double
  radau_point(double j, int n);
} // namespace gsf
