#pragma once

#include <gsf/discretization/quadratic/domain.h>
#include <gsf/solvers/mode_solution.h>

#include <functional>
#include <map>

namespace gsf
{
  /// The retarded h_ab, not trace-reversed, summed over modes on the equatorial plane.
  class PlaneMetric
  {
  public:
    /// Components in the basis (d_t, d_x, d_theta / r, d_phi / r), which stays finite on the
    /// horizon.
    static constexpr std::array<const char *, 7> names{
      "h_tt", "h_tx", "h_xx", "h_tphi", "h_xphi", "h_phiphi", "h_thetatheta"};

    /**
     * The solutions' profiles are used; they must all belong to @p domain. Given a circular orbit's
     * @p angular_velocity the slice is t = 0, and otherwise that of the grid, which bends in the
     * layers.
     */
    PlaneMetric(const Domain             &domain,
                std::vector<ModeSolution> solutions,
                double                    angular_velocity = 0);

    /// Functions of r: the coordinate in which the profiles are polynomials, and t.
    struct Slice
    {
      std::function<double(double)> coordinate, time;
      double inner_radius = 2, outer_radius = std::numeric_limits<double>::infinity();
    };

    /// The same on any slice.
    PlaneMetric(Slice slice, std::vector<ModeSolution> solutions, double angular_velocity = 0);

    /// The particle is at periastron, at phi = 0.
    std::array<double, names.size()>
    at(double r, double phi);

    /// The radii that the domain covers.
    double
    inner_radius() const;
    double
    outer_radius() const;

  private:
    using Components = std::array<Complex, names.size()>;

    /// The sum over l, by m.
    std::vector<Components>
    azimuthal_modes(double r) const;

    Slice                                     slice;
    std::vector<ModeSolution>                 solutions;
    double                                    angular_velocity;
    std::map<double, std::vector<Components>> by_radius;
  };
} // namespace gsf
