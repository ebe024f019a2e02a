#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/inspiral.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <utility>

namespace gsf
{
  double
  semi_latus_rectum_for(const double                             time,
                        const std::shared_ptr<const ForceTable> &table,
                        const double                             e,
                        const InspiralOptions                   &options)
  {
    const TableRegion &region = table->region;
    region.require({region.largest_p, e});
    InspiralOptions to_the_edge;
    to_the_edge.mass_ratio   = options.mass_ratio;
    to_the_edge.radial_phase = options.radial_phase;
    const double edge        = region.largest_p - region.height_above_edge({region.largest_p, e});
    const auto   excess      = [&](const double p) {
      return p - edge < 2 * TableRegion::slack
                      ? -1
                      : Inspiral(table, {p, e}, to_the_edge).end().observer_time / time - 1;
    };

    // Wide orbits are tried only if they are needed, since they can leave the table.
    double low = edge, high = std::min(edge + 1, region.largest_p);
    while (excess(high) < 0)
      {
        if (high == region.largest_p)
          throw InputError("From the table's largest p the inspiral takes only " +
                           to_text(100 * (1 + excess(high)), 3) + "% of the 'Time to plunge'. " +
                           region.advice());
        low = std::exchange(high, std::min(2 * high - edge, region.largest_p));
      }
    std::uintmax_t n_trials = 60;
    std::tie(low, high)     = boost::math::tools::toms748_solve(
          excess, low, high, boost::math::tools::eps_tolerance<double>(40), n_trials);

    // The time jumps by a radial period wherever the edge is met an orbit later. A start beside
    // such a jump would leave the end to rounding, so it is moved away by 30 M of the drift in p.
    const double before = -excess(low) * time, after = excess(high) * time;
    const double margin = before + after < 10 ? 0
                                              : 30 * options.mass_ratio.value_or(0) *
                                                  -table->rates(high, e).at("semi_latus_rectum");
    return before < after && low - margin > edge + TableRegion::slack
             ? low - margin
             : std::min(high + margin, region.largest_p);
  }
} // namespace gsf
