#include <gsf/base/lagrange.h>
#include <gsf/observables/force.h>
#include <gsf/observables/plane_metric.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The polynomial of the element that holds @p rho. Inside a cut grid's end, the field is
    /// negligible.
    FieldValues
    interpolate(const ModeSolution &solution, const double rho)
    {
      const auto &profile = solution.profile;
      if (rho < profile[0].coordinate - 1e-9 * std::abs(rho))
        return {};
      const auto        n = std::size_t(solution.record.degree) + 1;
      const std::size_t above =
        std::ranges::lower_bound(profile, rho, {}, &ProfilePoint::coordinate) - profile.begin();
      const std::size_t first = std::min(above, profile.size() - 1) / n * n,
                        end   = std::min(first + n, profile.size());
      std::vector<double> nodes;
      for (std::size_t j = first; j < end; ++j)
        nodes.push_back(profile[j].coordinate);
      const auto  weights = lagrange_weights(nodes, nodes.size(), rho);
      FieldValues values{};
      for (std::size_t j = first; j < end; ++j)
        for (unsigned int i = 0; i < n_fields; ++i)
          values[i] += weights[j - first] * profile[j].retarded[i];
      return values;
    }
  } // namespace

  PlaneMetric::PlaneMetric(const Domain             &domain,
                           std::vector<ModeSolution> solutions,
                           const double              angular_velocity)
    : PlaneMetric({[=](const double r) { return domain.coordinate(r); },
                   [=](const double r) { return std::abs(tortoise(r) - domain.coordinate(r)); }},
                  std::move(solutions),
                  angular_velocity)
  {
    if (!domain.has_layers)
      {
        slice.inner_radius = radius_at_tortoise(domain.a);
        slice.outer_radius = radius_at_tortoise(domain.b);
      }
  }

  PlaneMetric::PlaneMetric(Slice                     slice,
                           std::vector<ModeSolution> solutions,
                           const double              angular_velocity)
    : slice(std::move(slice))
    , solutions(std::move(solutions))
    , angular_velocity(angular_velocity)
  {
  }

  double
  PlaneMetric::inner_radius() const
  {
    // reconstruct_metric() divides by f.
    return std::max(2.001, slice.inner_radius);
  }

  double
  PlaneMetric::outer_radius() const
  {
    return slice.outer_radius;
  }

  std::vector<PlaneMetric::Components>
  PlaneMetric::azimuthal_modes(const double r) const
  {
    const double            f = metric_f(r), rho = slice.coordinate(r);
    std::vector<Components> modes;
    for (const ModeSolution &solution : solutions)
      {
        const auto [h, trace] =
          reconstruct_metric(EquatorialHarmonics(solution.mode), r, interpolate(solution, rho));
        const Complex phi_phi     = h[2][2] / (r * r),
                      theta_theta = trace + h[0][0] / f - f * h[1][1] - phi_phi;
        const Components mode{h[0][0] + f * trace / 2.,
                              f * h[0][1],
                              f * f * h[1][1] - f * trace / 2.,
                              h[0][2] / r,
                              f * h[1][2] / r,
                              phi_phi - trace / 2.,
                              theta_theta - trace / 2.};
        modes.resize(std::max<std::size_t>(modes.size(), solution.mode.m + 1));
        for (unsigned int c = 0; c < mode.size(); ++c)
          modes[solution.mode.m][c] += solution.mode.multiplicity() * mode[c];
      }
    return modes;
  }

  std::array<double, PlaneMetric::names.size()>
  PlaneMetric::at(const double r, const double phi)
  {
    // A polar mesh has few distinct radii.
    auto entry = by_radius.lower_bound(r * (1 - 1e-12));
    if (entry == by_radius.end() || entry->first > r * (1 + 1e-12))
      entry = by_radius.emplace(r, azimuthal_modes(r)).first;

    // The grid's slice is at t = H, by when the pattern has turned by Omega H.
    const double                     height = slice.time(r);
    std::array<double, names.size()> sum{};
    for (unsigned int m = 0; m < entry->second.size(); ++m)
      {
        const Complex phase = phase_factor(m * (phi + angular_velocity * height));
        for (unsigned int c = 0; c < sum.size(); ++c)
          sum[c] += (phase * entry->second[m][c]).real();
      }
    return sum;
  }
} // namespace gsf
