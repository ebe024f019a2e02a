#pragma once

#include <gsf/discretization/quadratic/domain.h>
#include <gsf/physics/fields/fields.h>

namespace gsf
{
  /// Elements in the reference coordinate xi. Face k lies at edges[k].
  struct Grid
  {
    Domain              domain;
    std::vector<double> edges;
    unsigned int        degree = 0, particle_face = 0;

    /// The ends of the TES worldtube.
    std::array<unsigned int, 2> tube_faces{};

    unsigned int
    n_elements() const
    {
      return edges.size() - 1;
    }

    unsigned int
    n_nodes() const
    {
      return n_elements() * (degree + 1);
    }

    Region
    region(const unsigned int element) const
    {
      return domain.region((edges[element] + edges[element + 1]) / 2);
    }
  };

  /// A domain with layers whose map stays well away from folding on this orbit.
  Domain
  default_domain(const OrbitExtent &orbit);

  struct GridRequest
  {
    /// The grid suits this mode, and those of the same l with a smaller m.
    Mode         mode;
    unsigned int degree = 0;

    /// If positive, this many elements of about equal size fill [a, b].
    unsigned int n_uniform = 0;

    /// Zero makes the worldtube one element on either side of the particle.
    double tube_width = 0;

    /// Elements shrink towards null infinity out to this Omega r. The flux's last digits need more.
    double wave_zone = 8;

    /// Scales the size of the elements where the wavelength sets it.
    double coarsening = 1;
  };

  /// Elements of about equal difficulty; the degree then sets the accuracy. Throws InputError if
  /// there would be too many.
  Grid
  make_grid(const Domain &domain, const OrbitExtent &orbit, const GridRequest &request);

  /// An estimate of the largest |eigenvalue| of the operator over the orbit.
  double
  spectral_radius(const Grid &grid, const OrbitExtent &orbit, const Mode &mode, double damping);

  /// About the ratio of the fluxes of successive l. It tends to 1 at the light ring.
  double
  multipole_ratio(const OrbitExtent &orbit);

  /// The width of the band of frequencies that holds all but about 1e-6 of a mode's flux.
  double
  wave_bandwidth(const OrbitExtent &orbit, int m);
} // namespace gsf
