#include "solvers/planning/step_plan.h"

#include "solvers/planning/fits.h"

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The knots per e-fold of the radius or radian of the orbit.
    constexpr double knots_per_e_fold = 10;

    /// The most by which a step differs from the last, as a share of it.
    constexpr double largest_growth = 0.22;

    /// Measured at some of the @p points, and interpolated between them.
    std::vector<double>
    stable_steps(const ScalingGrid                 &grid,
                 const Mode                        &mode,
                 const std::vector<WorldlinePoint> &points)
    {
      // Far out the step is a power of r, and needs fewer measurements.
      const double similar_from =
        4 * std::max(grid.reference_radius, grid.cut > 0 ? 1 / grid.cut : 0);
      std::vector<double> distances{0};
      for (std::size_t j = 1; j < points.size(); ++j)
        {
          const auto here   = ScalingGrid::Motion::of(points[j]),
                     before = ScalingGrid::Motion::of(points[j - 1]);

          const double remoteness = 1 + 2 * std::max(0., std::log(here.radius / similar_from));
          distances.push_back(distances.back() + 1e-9 +
                              std::hypot(std::log(here.radius / before.radius) /
                                           (fit::log_radius_change * remoteness),
                                         (here.velocity - before.velocity) / fit::velocity_change));
        }

      const std::vector<Mode> modes(modes_per_pack, Mode{mode.l, mode.m - (mode.l + mode.m) % 2});
      const auto              evolution = make_evolution(grid, modes, 0);
      const double spacing = distances.back() / std::max(4., 2 * std::ceil(distances.back() / 2));
      std::vector<double> steps(points.size(), evolution->stable_step(points[0]));
      for (std::size_t last = 0, j = 1, count = 1; j < points.size(); ++j)
        if (distances[j] >= (double(count) - 0.01) * spacing || j + 1 == points.size())
          {
            const bool is_as_first =
              std::abs(points[j].r / points[0].r - 1) + std::abs(points[j].ur - points[0].ur) <
              1e-6;
            steps[j] = is_as_first ? steps[0] : evolution->stable_step(points[j]);
            for (std::size_t k = last + 1; k < j; ++k)
              {
                // The step depends on the radius and on the velocity. The lesser of two guesses
                // serves.
                const double by_distance =
                  (distances[k] - distances[last]) / (distances[j] - distances[last]);
                const double by_radius =
                  std::clamp(std::log(points[k].r / points[last].r) /
                               (std::log(points[j].r / points[last].r) + 1e-300),
                             0., 1.);
                steps[k] = steps[last] * std::min(std::pow(steps[j] / steps[last], by_distance),
                                                  std::pow(steps[j] / steps[last], by_radius));
              }
            last  = j;
            count = std::size_t(distances[j] / spacing + 1.01);
          }
      return steps;
    }
  } // namespace

  StepPrices::StepPrices(const ScalingGrid &grid, const Parity parity, const OperatorForm form)
  {
    const double count = grid.layout().n_nodes() * field_count(parity);
    explicit_step =
      fit::explicit_seconds * count * (form == OperatorForm::assembled ? fit::assembler_factor : 1);
    // The blocks of the odd fields are half as large.
    const double blocks = parity == Parity::even ? count : count / 2;
    implicit_step       = fit::implicit_seconds * blocks + explicit_step;
    factors             = fit::factoring_seconds * blocks * square(grid.degree + 1.);
  }

  double
  implicit_step_share(const double accuracy, const int fineness)
  {
    // The levels differ in their steps however loose the accuracy is.
    constexpr double loosest = 1e-5;
    return fit::implicit_step *
           std::pow(
             std::min(accuracy, loosest) * std::pow(fit::gain_per_level, fineness - 1) / 1e-6, 0.2);
  }

  StepPlan::StepPlan(const ScalingGrid          &grid,
                     const ScalingRequest       &request,
                     const Trajectory           &trajectory,
                     const std::array<double, 2> stretch,
                     const bool                  repeats,
                     const ImplicitStep         &implicit_step)
  {
    std::vector<WorldlinePoint> points;
    for (double tau = stretch[0]; knots.empty() || knots.back() < stretch[1];)
      {
        knots.push_back(std::min(tau, stretch[1]));
        const WorldlinePoint &p = points.emplace_back(trajectory(knots.back()).point);
        tau +=
          p.r / (knots_per_e_fold *
                 std::max({std::abs(p.velocity()),
                           p.angular_momentum / (p.r * ingoing_time_rate(p)), 1 / std::sqrt(p.r)}));
      }

    // Stability limits an explicit step before accuracy does, but for the force at tight
    // tolerances.
    steps                     = stable_steps(grid, request.mode, points);
    const double     share    = fit::step_share * std::min(8., fit::amplification(largest_l) /
                                                                 fit::amplification(request.mode.l));
    const double     accurate = std::pow(share * request.accuracy_at_level() /
                                           (fit::step_error * std::pow(request.recession, 3) + 1e-300),
                                         0.25);
    const StepPrices prices(grid, Parity::even, OperatorForm::kernel);
    const double     price_ratio = (prices.implicit_step + prices.factors) / prices.explicit_step;
    std::vector<double> leaps;
    std::size_t         first = knots.size(), last = 0;
    double              saving = 0;
    for (std::size_t j = 0; j < knots.size(); ++j)
      {
        // A step that is just too long shows as an error, so a refined level stays further from the
        // limit.
        steps[j] *= std::pow(fit::step_margin, std::max(0, request.level - 1));
        if (request.for_force)
          steps[j] = std::min(steps[j], accurate * points[j].r);
        leaps.push_back(std::max(steps[j], implicit_step(knots[j], points[j])));
        saving += j > 0 ? (knots[j] - knots[j - 1]) * (1 / steps[j] - price_ratio / leaps[j]) : 0;
        first = leaps[j] < price_ratio * steps[j] ? std::min(first, j) : first;
        last  = leaps[j] < price_ratio * steps[j] ? j : last;
      }
    if (repeats)
      std::tie(first, last) = std::pair(saving > 0 ? knots.size() : 0, knots.size() - 1);

    const double never = std::numeric_limits<double>::infinity();
    explicit_times     = {first == 0             ? -never
                          : first < knots.size() ? knots[first]
                                                 : never,
                      last + 1 < knots.size() ? knots[last] : never};
    for (std::size_t j = 0; j < knots.size(); ++j)
      {
        steps[j] = j < first || j > last ? leaps[j] : steps[j];
        if (j > 0)
          steps[j] = std::min(steps[j], steps[j - 1] + largest_growth * (knots[j] - knots[j - 1]));
      }
    for (std::size_t j = knots.size() - 1; j-- > 0;)
      {
        steps[j] = std::min(steps[j], steps[j + 1] + largest_growth * (knots[j + 1] - knots[j]));
        (j >= first && j < last ? n_explicit : n_implicit) +=
          (knots[j + 1] - knots[j]) / std::sqrt(steps[j] * steps[j + 1]);
      }
    shortest = std::ranges::min(steps);
  }

  std::vector<double>
  StepPlan::times(const double factor) const
  {
    std::vector<double> ends{knots[0]};
    for (std::size_t j = 1; j < knots.size(); ++j)
      while (ends.back() < knots[j])
        ends.push_back(ends.back() + factor * std::lerp(steps[j - 1], steps[j],
                                                        (ends.back() - knots[j - 1]) /
                                                          (knots[j] - knots[j - 1])));
    return ends;
  }
} // namespace gsf
