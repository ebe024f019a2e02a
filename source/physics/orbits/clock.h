#pragma once

#include <gsf/physics/orbits/worldline.h>

#include <array>
#include <functional>
#include <vector>

namespace gsf
{
  /**
   * A stretch of a worldline as a function of the variable s, where d(time)/ds = (r / r_0)^power.
   * It is a table of polynomials, good to rounding, and so costs far less than the worldline.
   */
  class Clock
  {
  public:
    /// The particle at a time, which may be t or any other.
    using Motion = std::function<WorldlinePoint(double)>;

    struct Reading
    {
      double         time;
      WorldlinePoint point;

      /// d(time)/ds
      double rate;
    };

    /// From the time @p begin, where s = 0, to @p end.
    Clock(const Motion &motion, double begin, double end, double r_0, double power);

    /// For all times, of a motion that repeats. s = 0 at the time @p origin, best a periastron.
    static Clock
    periodic(const Motion &motion, double origin, double period, double r_0, double power);

    /// Throws past the end of a stretch.
    Reading
    at(double s) const;

    /// The inverse of at().time.
    double
    reading_at_time(double time) const;

    /// Of the stretch or of one period, in s.
    double
    length() const
    {
      return panels.back().end - panels.front().begin;
    }

  private:
    static constexpr unsigned int n_nodes = 15;

    /// The time, the five members of WorldlinePoint, and the rate.
    using Values = std::array<double, 7>;

    /// A Chebyshev series on [begin, end] of s.
    struct Panel
    {
      double                      begin, end, end_time;
      std::array<Values, n_nodes> series;
    };

    void
    tabulate(const Motion &motion, double begin, double end, double parent_error);

    double             r_0, power;
    std::vector<Panel> panels;

    /// What one period adds to the time and to phi; zero for a stretch.
    double period = 0, azimuth_advance = 0;
  };
} // namespace gsf
