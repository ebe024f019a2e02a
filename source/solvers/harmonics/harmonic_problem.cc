#include "solvers/harmonics/harmonic_problem.h"

#include <gsf/base/fourier.h>
#include <gsf/physics/fields/field_equations.h>

#include <algorithm>

namespace gsf
{
  AnomalyOutline::AnomalyOutline(const GeodesicWorldline &worldline)
  {
    const double e = worldline.elements().value().e;
    // The strip is measured where the series has fallen to this, well above rounding.
    constexpr double floor = 1e-11;
    for (unsigned int n = e > 0 ? 32 : 1;; n *= 2)
      {
        times.clear();
        points.clear();
        std::vector<Complex> signal(n);
        for (unsigned int j = 0; 2 * j <= n; ++j)
          {
            const double s = 2 * pi * j / n;
            times.push_back(worldline.period() * (s - e * std::sin(s)) / (2 * pi));
            points.push_back(worldline.at(times.back()));
            signal[j] = signal[(n - j) % n] = square(points[0].r / points[j].r);
          }
        const auto   amplitudes = fourier_amplitudes(signal);
        unsigned int k          = n / 2;
        while (k > 0 && std::abs(amplitudes[k]) < floor * std::abs(amplitudes[0]))
          --k;
        strip = -std::log(floor) / (k + 1);
        if (e == 0 || 8 * k < 3 * n || n >= 16384)
          return;
      }
  }

  HarmonicProblem::HarmonicProblem(const HarmonicRequest &request)
    : request(request)
    , fields(request.mode.fields())
    , worldline(request.elements)
    , outline(worldline)
    , source(EquatorialHarmonics(request.mode))
    , points(request.times.size())
  {
    // Either side's sum cancels the more, the further it is extended: like (r / r_min)^(l + 2) and
    // like (r_max / r)^(l + 3).
    const double r_min = outline.points.front().r, r_max = outline.points.back().r;
    const double r_switch = r_min * std::pow(r_max / r_min, request.level % 2 == 0 ? 0.53 : 0.47);
    const unsigned int n  = points.size();
    for (unsigned int j = 0; 2 * j <= n && n > 0; ++j)
      {
        WorldlinePoint point = points[j] = worldline.at(request.times[j]);
        const bool     outer             = point.r > r_switch;
        sides[outer].samples.push_back(j);
        sides[outer].radii.push_back(point.r);
        sides[outer].delays.push_back((outer ? 1 : -1) * tortoise(point.r));
        point.ur  = -point.ur;
        point.phi = worldline.azimuthal_frequency() * worldline.period() - point.phi;
        if (2 * j % n != 0)
          points[n - j] = point;
      }

    bool outer = false;
    for (unsigned int j = 0; j < request.profile.size(); ++j)
      {
        const double r = std::max(request.profile[j].radius, 2.), t = request.profile[j].time;
        sides[outer].profile.push_back(j);
        sides[outer].radii.push_back(r);
        sides[outer].delays.push_back(r > 2              ? (outer ? 1 : -1) * tortoise(r) - t
                                      : std::isfinite(t) ? -t
                                                         : -tortoise(r_min));
        outer = outer || r > r_min * (1 - 1e-10);
      }

    if (request.mode.l < 2)
      return;
    least_frequency         = 1e-16 / (r_max * (1 + request.level % 2));
    const double big_lambda = angular_eigenvalue(request.mode.l);
    master_denominator      = 8 * tensor_eigenvalue(request.mode.l) * (big_lambda + 1);
    for (const unsigned int i : fields)
      for (const auto part : {&FieldState::value, &FieldState::d_x})
        {
          FieldState u;
          (u.*part)[i] = master_denominator;
          (part == &FieldState::value ? master_value : master_slope)
            .push_back(std::round(master_function(request.mode, 2, to_hbar(u, 0.)).real()));
        }
  }
} // namespace gsf
