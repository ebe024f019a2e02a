#include <gsf/discretization/quadratic/grid.h>
#include <gsf/physics/fields/fields.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    void
    check_element_count(const std::size_t n_graded)
    {
      if (n_graded > 2000)
        throw InputError("The grid would need more than the limit of 2000 elements.");
    }

    /// Positions of the particle that span the orbit.
    std::vector<double>
    particle_positions(const OrbitExtent &orbit)
    {
      const unsigned int  n = orbit.x_max > orbit.x_min ? 6 : 0;
      std::vector<double> positions{orbit.x_min};
      for (unsigned int j = 1; j <= n; ++j)
        positions.push_back(orbit.x_min + (orbit.x_max - orbit.x_min) * j / n);
      return positions;
    }

    /// About how far the spectrum of a mode reaches beyond m, in units of the largest dphi/dt.
    double
    overtones(const OrbitExtent &orbit)
    {
      return 4 * std::sqrt(1 - orbit.r_min / orbit.r_max);
    }

    /// drho/dxi
    double
    jacobian(const Domain &domain, const double xi, const double x_p)
    {
      return 1 + (x_p - domain.particle) * domain.shift_slope(xi);
    }

    /// The number of elements wanted per unit of xi. The constants were fitted to measured errors.
    class ElementDensity
    {
    public:
      ElementDensity(const Domain &domain, const OrbitExtent &orbit, const GridRequest &request)
        : domain(domain)
        , positions(particle_positions(orbit))
        , ell(request.mode.l + 0.5)
      {
        const auto [l, m] = request.mode;
        for (const double x : positions)
          particle_depths.push_back(depth(metric_f_at_tortoise(x), 1 / radius_at_tortoise(x)));
        // Weak waves need fewer nodes per wavelength: the error falls like a high power of their
        // number. An eccentric orbit reaches out to where it feels what the grid reflects.
        const double power = std::max(l - 2, 0) / (15 + 14 * std::min(orbit.eccentricity(), 0.5));
        const double strength = std::pow(multipole_ratio(orbit), power);
        const double order    = m + overtones(orbit);
        outer_frequency       = inner_frequency =
          order * orbit.max_angular_velocity * strength / request.coarsening;
        if (orbit.eccentricity() > 0)
          {
            // The waves of the lower m are weaker still, and so are those that fall into the hole.
            outer_frequency *= std::pow(std::min(1., order / std::max(l, 1)), 2 * power);
            inner_frequency = outer_frequency * square(strength);
          }
        wave_zone = request.wave_zone / orbit.mean_angular_velocity * square(strength);
      }

      double
      operator()(const double xi) const
      {
        const Region region  = domain.region(xi);
        double       density = 0;
        for (unsigned int j = 0; j < positions.size(); ++j)
          {
            const double displacement = positions[j] - domain.particle;
            const double rho          = xi + displacement * domain.shift(xi);
            const auto   g            = domain.geometry(region, rho);

            // The field falls off from the particle by exp(-ell |depth difference|).
            const double decay = ell * std::abs(depth(g.f, g.inverse_radius) - particle_depths[j]);
            const double decay_rate =
              ell * std::sqrt(g.potential_factor / std::max(g.stretch, 0.1));
            const double near_zone = decay_rate / (4. + 0.3 * decay + 0.02 * decay * decay);

            // ModalFilter would spoil what is left of the field here, so make it needless. A moving
            // grid would pay for that with its time step.
            if (positions.size() == 1 && domain.a < tortoise(3.) && region == Region::middle &&
                rho < positions[0] && decay < 30)
              density = light_ring_frequency(ell) / 5;

            const double frequency = rho < positions.front() ? inner_frequency : outer_frequency;

            density = std::max(
              density, jacobian(domain, xi, positions[j]) *
                         std::max({near_zone, frequency / 4.5, background(region, rho, g)}));
          }
        return density;
      }

      /// The least physical size that any element between these edges reaches.
      double
      smallest_size(const std::vector<double> &edges) const
      {
        double smallest = std::numeric_limits<double>::infinity();
        for (std::size_t k = 1; k < edges.size(); ++k)
          for (const double x_p : {positions.front(), positions.back()})
            smallest = std::min(smallest, std::abs(edges[k] - edges[k - 1]) *
                                            jacobian(domain, (edges[k] + edges[k - 1]) / 2, x_p));
        return smallest;
      }

    private:
      /// The integral of sqrt(f)/r over x, from the horizon.
      static double
      depth(const double f, const double inverse_radius)
      {
        return 2 * std::asinh(std::sqrt(f / (2 * inverse_radius + 1e-300)));
      }

      /// Elements shrink towards the singular points: r = 0, which is x = 2 pi i, and r = infinity.
      double
      background(const Region region, const double rho, const PointGeometry<double> &g) const
      {
        // The horizon flux is the small inner end of the quadrupole's field, which needs more.
        if (region == Region::middle)
          return (ell < 3 && rho < positions.front() ? 1.2 : 0.75) / std::hypot(rho, 2 * pi);
        if (region == Region::inner_layer)
          return 0.8 * g.potential_factor / g.inverse_radius;
        return 0.45 * g.potential_factor / (g.inverse_radius + 1 / wave_zone);
      }

      const Domain       &domain;
      std::vector<double> positions, particle_depths;
      double              ell, inner_frequency, outer_frequency, wave_zone;
    };

    /// The edges from @p near to @p far, with at most about one unit of the density's integral
    /// between them.
    std::vector<double>
    graded_edges(const double near, const double far, const ElementDensity &density)
    {
      constexpr double steps_per_element = 16, slack = 0.2;
      const double     sense = far > near ? 1 : -1, length = std::abs(far - near);
      const auto       step_at = [&](const double distance) {
        return 1 / (steps_per_element * density(near + sense * std::clamp(distance, 1e-9 * length,
                                                                                (1 - 1e-9) * length)));
      };
      std::vector<double> distances{0.};
      while (distances.back() < length)
        {
          check_element_count(distances.size() / std::size_t(steps_per_element));
          distances.push_back(distances.back() +
                              step_at(distances.back() + step_at(distances.back()) / 2));
        }

      const double count    = double(distances.size() - 1) / steps_per_element;
      const int    n        = std::max(1, int(std::ceil(count - slack)));
      const auto   edges_at = [&](const double spacing) {
        std::vector<double> edges{near};
        for (int k = 1; k < n; ++k)
          edges.push_back(near + sense * distances[std::lround(k * spacing * steps_per_element)]);
        edges.push_back(far);
        return edges;
      };

      // The spare room goes to the last two elements or to all, whichever allows the longer time
      // step.
      std::vector<double> marched = edges_at(1), spread = edges_at(std::min(1., count / n));
      if (n > 1)
        marched[n - 1] = near + sense * std::min(std::abs(marched[n - 1] - near),
                                                 (std::abs(marched[n - 2] - near) + length) / 2);
      return density.smallest_size(marched) > density.smallest_size(spread) ? marched : spread;
    }

    void
    append_uniform(std::vector<double> &edges, const double end, const double size)
    {
      const double begin = edges.back();
      const int    n     = std::max(1, int(std::lround((end - begin) / size)));
      for (int k = 1; k <= n; ++k)
        edges.push_back(std::lerp(begin, end, double(k) / n));
    }
  } // namespace

  double
  multipole_ratio(const OrbitExtent &orbit)
  {
    // Debye's form of J_l(l v)^2, with v the speed relative to light's on the same circle.
    const double v =
      std::min(0.999, orbit.max_angular_velocity * orbit.r_min / std::sqrt(metric_f(orbit.r_min)));
    const double root = std::sqrt(1 - v * v);
    return square(v * std::exp(root) / (1 + root));
  }

  double
  wave_bandwidth(const OrbitExtent &orbit, const int m)
  {
    const double sweep = 1 - square(orbit.r_min / orbit.r_max);
    return (0.7 * m * sweep + 2 * overtones(orbit)) * orbit.max_angular_velocity;
  }

  Domain
  default_domain(const OrbitExtent &orbit)
  {
    const double middle = (orbit.x_min + orbit.x_max) / 2, amplitude = orbit.x_max - middle;
    const double inner = std::max(amplitude + 0.42 * orbit.r_min + 2.5, 3. * amplitude);
    const double outer = std::max(amplitude + 0.12 * orbit.r_min + 2, 5. * amplitude);
    // The inner layer starts just outside the light ring, if that leaves the map room enough.
    constexpr double layer_start = 2;
    const bool has_room = amplitude > orbit.r_min / 2 && middle - layer_start > 1.9 * amplitude;
    return {has_room ? layer_start : std::min(middle - inner, layer_start), middle, middle + outer,
            true};
  }

  Grid
  make_grid(const Domain &domain, const OrbitExtent &orbit, const GridRequest &request)
  {
    const unsigned int   n_uniform  = request.n_uniform;
    const double         tube_width = request.tube_width;
    const ElementDensity density(domain, orbit, request);
    Grid                 grid{domain, {domain.first()}, request.degree};
    std::size_t          n_graded  = 0;
    const auto           extend_to = [&](const double end) {
      if (n_uniform > 0 && grid.edges.back() >= domain.a && end <= domain.b)
        append_uniform(grid.edges, end, (domain.b - domain.a) / n_uniform);
      else
        {
          const double        begin = grid.edges.back();
          std::vector<double> between = end <= domain.particle ? graded_edges(end, begin, density)
                                                                         : graded_edges(begin, end, density);
          check_element_count(n_graded += between.size() - 1);
          std::ranges::sort(between);
          grid.edges.insert(grid.edges.end(), between.begin() + 1, between.end());
        }
      return grid.n_elements();
    };

    if (domain.has_layers)
      extend_to(domain.a);
    if (tube_width > 0)
      grid.tube_faces[0] = extend_to(domain.particle - tube_width / 2);
    grid.particle_face = extend_to(domain.particle);
    if (tube_width > 0)
      grid.tube_faces[1] = extend_to(domain.particle + tube_width / 2);
    else
      grid.tube_faces = {grid.particle_face - 1, grid.particle_face + 1};
    extend_to(domain.b);
    if (domain.has_layers)
      extend_to(domain.last());
    return grid;
  }

  double
  spectral_radius(const Grid        &grid,
                  const OrbitExtent &orbit,
                  const Mode        &mode,
                  const double       damping)
  {
    const Domain &domain = grid.domain;
    double        radius = 0;
    for (const double x_p : particle_positions(orbit))
      {
        const double displacement = x_p - domain.particle;
        const double velocity =
          x_p > orbit.x_min + 1e-9 && x_p < orbit.x_max - 1e-9 ? orbit.max_velocity : 0;
        for (unsigned int e = 0; e < grid.n_elements(); ++e)
          for (const double fraction : {0.1, 0.9})
            {
              const double xi = std::lerp(grid.edges[e], grid.edges[e + 1], fraction);
              const auto g = domain.geometry(grid.region(e), xi + displacement * domain.shift(xi));
              const double size = (grid.edges[e + 1] - grid.edges[e]) * jacobian(domain, xi, x_p);
              // A fit to computed spectra. In a layer only one direction has the full speed.
              const double speed =
                grid.region(e) == Region::middle ? 0.85 * (1 + velocity * domain.shift(xi)) : 0.7;
              const double transport = speed * std::pow(grid.degree + 1, 1.7) / size;
              const double oscillation =
                1.15 * (mode.l + 2) * std::sqrt(g.mobility * g.potential_factor);
              radius = std::max(radius, std::hypot(transport + damping, oscillation));
            }
      }
    return radius + mode.m * orbit.max_angular_velocity;
  }
} // namespace gsf
