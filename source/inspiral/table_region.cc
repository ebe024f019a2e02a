#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/table_region.h>

namespace gsf
{
  namespace
  {
    /// asinh(2 / sqrt(z)). Here and below, log() is several times as fast as asinh() and log1p().
    double
    speed_variable(const double z)
    {
      return std::log(square(2 + std::sqrt(z + 4)) / z) / 2;
    }

    /// The same at x = -1 and 1.
    std::pair<double, double>
    speed_range(const TableRegion &region)
    {
      return {speed_variable(2 * region.separatrix_distance),
              speed_variable(region.largest_p - 6 + region.separatrix_distance)};
    }
  } // namespace

  SquarePoint
  TableRegion::coordinates(const OrbitalElements &orbit) const
  {
    const auto [inner, outer] = speed_range(*this);
    const double z            = height_above_separatrix(orbit) + separatrix_distance;
    return {2 * (speed_variable(z) - inner) / (outer - inner) - 1,
            2 * std::log(1 + 2 * orbit.e / z) / std::log(1 + 2 * largest_e / z) - 1};
  }

  OrbitalElements
  TableRegion::elements(const SquarePoint &point) const
  {
    const auto [inner, outer] = speed_range(*this);
    const double z            = square(2 / std::sinh(std::lerp(inner, outer, (point.x + 1) / 2)));
    const double e = z / 2 * std::expm1((point.y + 1) / 2 * std::log1p(2 * largest_e / z));
    return {6 + 2 * e + z - separatrix_distance, e};
  }

  bool
  TableRegion::contains(const OrbitalElements &orbit) const
  {
    return orbit.e >= 0 && orbit.e <= largest_e + slack && orbit.p <= largest_p + slack &&
           height_above_edge(orbit) >= -slack;
  }

  void
  TableRegion::require(const OrbitalElements &orbit) const
  {
    if (!contains(orbit))
      throw InputError("The orbit p = " + to_text(orbit.p) + ", e = " + to_text(orbit.e) +
                       " is outside the force table. " + advice());
  }

  std::string
  TableRegion::advice() const
  {
    return "The table covers 0 <= e <= " + to_text(largest_e) + " and " +
           to_text(6 + separatrix_distance, 12) + " + 2e <= p <= " + to_text(largest_p) +
           ". To make a larger one, widen the range in a copy of prm/force_table.prm, run it, and "
           "set 'Table' to the result.";
  }
} // namespace gsf
