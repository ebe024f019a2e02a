#include <gsf/discretization/quadratic/modal_filter.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The rate rises quadratically from zero at this fraction of the degree. Both were chosen
    /// so that the computed spectra have no growing mode.
    constexpr double cutoff = 0.4, highest_rate = 2.5;

    bool
    traps_waves(const MeshTables &mesh, const OrbitExtent &orbit, const int l, const unsigned int e)
    {
      const Grid &grid = mesh.grid;
      if (e + 1 >= grid.particle_face)
        return false;
      // In the layer, the slices carry the waves out sooner.
      const double frequency =
        light_ring_frequency(l + 0.5) * (grid.region(e) == Region::middle ? 1 : 0.3);
      const auto edge = [&](const unsigned int end, const double x_p) {
        return mesh.position(e * mesh.nodes_per_element + end * grid.degree, x_p);
      };
      // An element is stable if it only dips inside the light ring, or is short whenever it is
      // there. Filtering it all the same would cost the force two digits.
      constexpr unsigned int n_positions = 9;
      for (unsigned int j = 0; j < n_positions; ++j)
        {
          const double x_p   = std::lerp(orbit.x_min, orbit.x_max, j / (n_positions - 1.));
          const double inner = edge(0, x_p), outer = edge(1, x_p);
          if ((inner + outer) / 2 < tortoise(3.) && outer > -20 &&
              frequency * (outer - inner) > 0.7 * grid.degree)
            return true;
        }
      return false;
    }
  } // namespace

  ModalFilter::ModalFilter(const MeshTables  &mesh,
                           const OrbitExtent &orbit,
                           const int          l,
                           const double       time_step)
    : n(mesh.nodes_per_element)
    , n_nodes(mesh.nodes.size())
    , removal(n, n)
    , scratch(n)
  {
    for (unsigned int e = 0; e < mesh.grid.n_elements(); ++e)
      if (traps_waves(mesh, orbit, l, e))
        elements.push_back(e);

    // The Legendre polynomials are orthogonal in the element's own quadrature.
    for (unsigned int k = 0; k < n; ++k)
      {
        const double rate =
          highest_rate *
          square(std::max(0., (double(k) / mesh.grid.degree - cutoff) / (1 - cutoff)));
        std::vector<double> mode(n);
        double              norm = 0;
        for (unsigned int i = 0; i < n; ++i)
          {
            mode[i] = std::legendre(k, 2 * mesh.unit_points[i] - 1);
            norm += mesh.weights[i] * square(mode[i]);
          }
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            removal(i, j) -=
              std::expm1(-rate * time_step) * mode[i] * mode[j] * mesh.weights[j] / norm;
      }
  }

  void
  ModalFilter::apply(State &state)
  {
    const std::size_t n_components = state.size() / (n_nodes + 1);
    for (const unsigned int e : elements)
      for (std::size_t field = 0; field < n_components; ++field)
        {
          Variables<Pack> *const u = &state[e * n * n_components + field];
          for (std::size_t i = 0; i < n; ++i)
            {
              Pack psi{}, pi{}, phi{};
              for (std::size_t j = 0; j < n; ++j)
                {
                  psi += removal(i, j) * u[j * n_components].psi;
                  pi += removal(i, j) * u[j * n_components].pi;
                  phi += removal(i, j) * u[j * n_components].phi;
                }
              scratch[i].psi = psi;
              scratch[i].pi  = pi;
              scratch[i].phi = phi;
            }
          for (std::size_t i = 0; i < n; ++i)
            {
              u[i * n_components].psi -= scratch[i].psi;
              u[i * n_components].pi -= scratch[i].pi;
              u[i * n_components].phi -= scratch[i].phi;
            }
        }
  }
} // namespace gsf
