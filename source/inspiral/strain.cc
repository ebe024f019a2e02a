#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/inspiral/strain.h>

#include <boost/math/special_functions/jacobi.hpp>

#include <algorithm>

#include "inspiral/osculating.h"

namespace gsf
{
  namespace
  {
    /// G M_sun / c^3 with the IAU's nominal G M_sun, and a megaparsec over c, in seconds.
    constexpr double speed_of_light = 299792458,
                     solar_mass = 1.3271244e20 / (speed_of_light * speed_of_light * speed_of_light),
                     megaparsec = 1e6 * 648000 / pi * 149597870700 / speed_of_light;

    /// The amplitudes are linear between the corners of a lattice in the table's square. Its
    /// spacing, and the share of the largest term below which terms are dropped there.
    constexpr double lattice_spacing = 1. / 256, negligible_share = 2e-6;

    /// The harmonic of spin weight -2: sqrt((2l + 1) / (4 pi)) d^l_(m,2)(theta) exp(i m phi).
    Complex
    spin_weighted_harmonic(const int l, const int m, const double theta, const double phi)
    {
      const int a = std::abs(m - 2), b = std::abs(m + 2), degree = l - (a + b) / 2;
      double    norm = (2 * l + 1) / (4 * pi);
      for (int j = 1; j <= a; ++j)
        norm *= double(degree + b + j) / (degree + j);
      return (m > 2 ? alternating_sign(m) : 1) * std::sqrt(norm) *
             std::pow(std::sin(theta / 2), a) * std::pow(std::cos(theta / 2), b) *
             boost::math::jacobi<double>(degree, a, b, std::cos(theta)) * phase_factor(m * phi);
    }

    /// exp(-i n angle) for |n| <= @p largest, at index n + largest.
    void
    fill_powers(const double angle, const int largest, std::vector<Complex> &powers)
    {
      const Complex turn = phase_factor(-angle);
      powers.assign(2 * largest + 1, 1);
      for (int n = 1; n <= largest; ++n)
        {
          powers[largest + n] = powers[largest + n - 1] * turn;
          powers[largest - n] = std::conj(powers[largest + n]);
        }
    }
  } // namespace

  /// The waveform in one direction, summed over l: sum c_mk(p, e) exp(-i m phi - i k chi) / p.
  struct Strain::Modes
  {
    Modes(const ForceTable &table, const WaveformOptions &options, const double scale)
      : region(table.region)
    {
      // H_(l,-m) = (-1)^l conj(H_lm)
      const ChebyshevSurface                             &source = table.waveform_series;
      const std::size_t                                   n      = source.n_x * source.n_y;
      std::map<std::pair<int, int>, std::vector<Complex>> sums;
      for (std::size_t row = 0; row < table.waveform_terms.size(); ++row)
        for (const int sign : {1, -1})
          {
            const auto [l, m, k] = table.waveform_terms[row];
            const Complex harmonic =
              spin_weighted_harmonic(l, sign * m, options.polar_angle, options.azimuth);
            if ((sign < 0 && m == 0) || harmonic == 0.)
              continue;
            const Complex factor = scale * (sign > 0 ? 1 : alternating_sign(l)) * harmonic;
            const double *parts  = &source.coefficients[2 * row * n];
            auto         &sum    = sums.try_emplace({sign * m, sign * k}, n).first->second;
            for (std::size_t j = 0; j < n; ++j)
              sum[j] += factor * Complex(parts[j], sign * parts[n + j]);
            largest_m = std::max(largest_m, m);
            largest_k = std::max(largest_k, std::abs(k));
          }

      series = {source.n_x, source.n_y, {}};
      for (const auto &[index, sum] : sums)
        {
          indices.push_back(index);
          for (const bool is_real : {true, false})
            for (const Complex &c : sum)
              series.coefficients.push_back(is_real ? c.real() : c.imag());
        }
    }

    /// A term that matters at a corner, with its indices into the tables of powers.
    struct Term
    {
      int     m, k;
      Complex amplitude;
    };

    std::vector<Term>
    terms_at(const SquarePoint &corner) const
    {
      std::vector<double> parts(series.size());
      series.evaluate(corner, parts);
      double largest = 0;
      for (const double part : parts)
        largest = std::max(largest, std::abs(part));
      std::vector<Term> terms;
      for (std::size_t j = 0; j < indices.size(); ++j)
        if (const Complex c(parts[2 * j], parts[2 * j + 1]);
            std::norm(c) > square(negligible_share * largest))
          terms.push_back({indices[j].first + largest_m, indices[j].second + largest_k, c});
      return terms;
    }

    std::vector<Complex>
    at(const std::vector<InspiralPoint> &points) const
    {
      std::map<std::pair<int, int>, std::vector<Term>> corners;
      std::vector<Complex>                             values, in_phi, in_chi;
      for (const InspiralPoint &point : points)
        {
          throw_if_interrupted();
          fill_powers(point.phi, largest_m, in_phi);
          fill_powers(point.chi, largest_k, in_chi);
          const auto sum_at = [&](const int i, const int j) {
            const auto [corner, is_new] = corners.try_emplace({i, j});
            if (is_new)
              corner->second = terms_at({i * lattice_spacing, j * lattice_spacing});
            return sum(corner->second, in_phi, in_chi);
          };
          if (corners.size() > 256)
            corners.clear();

          // The triangle of the lattice that holds the point.
          const auto [x, y] = region.coordinates({point.p, point.e});
          const int i       = int(std::floor(x / lattice_spacing)),
                    j       = int(std::floor(y / lattice_spacing));
          const double u = x / lattice_spacing - i, v = y / lattice_spacing - j;
          values.push_back(((1 - std::max(u, v)) * sum_at(i, j) +
                            std::abs(u - v) * (u > v ? sum_at(i + 1, j) : sum_at(i, j + 1)) +
                            std::min(u, v) * sum_at(i + 1, j + 1)) /
                           point.p);
        }
      return values;
    }

    static Complex
    sum(const std::vector<Term>    &terms,
        const std::vector<Complex> &in_phi,
        const std::vector<Complex> &in_chi)
    {
      Complex total;
      for (auto term = terms.begin(); term != terms.end();)
        {
          // In real arithmetic, since a complex product checks for NaN.
          const int m = term->m;
          Complex   with_cos, with_sin;
          for (; term != terms.end() && term->m == m; ++term)
            {
              with_cos += term->amplitude * in_chi[term->k].real();
              with_sin += term->amplitude * in_chi[term->k].imag();
            }
          total += (with_cos + imaginary_unit * with_sin) * in_phi[m];
        }
      return total;
    }

    TableRegion                      region;
    int                              largest_m = 0, largest_k = 0;
    std::vector<std::pair<int, int>> indices;
    ChebyshevSurface                 series;
  };

  Strain::Strain(const Inspiral &inspiral, const WaveformOptions &options)
    : inspiral(inspiral)
    , options(options)
  {
    if (options.mass.has_value() != options.distance.has_value())
      throw InputError("Seconds and strain need both 'Mass' and 'Distance'; set both or neither.");
    for (const auto &value : {options.mass, options.distance, options.sampling_interval})
      if (value && !(*value > 0 && std::isfinite(*value)))
        throw InputError("A waveform's mass, distance and sampling interval must be positive.");
    if (!std::isfinite(options.polar_angle + options.azimuth))
      throw InputError("A waveform's direction must be finite.");

    double scale = inspiral.options.mass_ratio.value_or(0);
    if (options.mass && options.distance)
      {
        time_unit = *options.mass * solar_mass;
        scale *= time_unit / (*options.distance * megaparsec);
      }
    modes = std::make_shared<Modes>(*inspiral.table, options, scale);
  }

  double
  Strain::duration() const
  {
    return time_unit * inspiral.end().observer_time;
  }

  std::vector<Complex>
  Strain::at(const std::vector<double> &times) const
  {
    std::vector<double> in_m = times;
    for (double &time : in_m)
      time /= time_unit;
    return modes->at(inspiral.at_observer_times(in_m));
  }

  std::size_t
  Strain::size() const
  {
    if (!options.sampling_interval)
      return 0;
    return std::size_t(std::min(duration() / *options.sampling_interval * (1 + 1e-14), 1e18)) + 1;
  }

  Stretch
  Strain::samples(const std::size_t first, const std::size_t count) const
  {
    Stretch result;
    for (std::size_t k = first, n = size(); k < n && k - first < count; ++k)
      result.time.push_back(double(k) * options.sampling_interval.value_or(0));
    result.strain = at(result.time);
    return result;
  }

  namespace
  {
    /// dphi/dt at periastron.
    double
    peak_frequency(const OrbitalElements &orbit)
    {
      return OsculatingOrbit(orbit.p, orbit.e).point().angular_velocity();
    }

    /// Of a stretch for a plot: eight turns at that rate, and at least three Keplerian periods.
    double
    plot_length(const OrbitalElements &orbit)
    {
      return std::max(8 * 2 * pi / peak_frequency(orbit),
                      3 * 2 * pi * std::pow(orbit.p / (1 - square(orbit.e)), 1.5));
    }
  } // namespace

  Stretch
  Strain::early() const
  {
    return stretch(0, std::min(duration(), time_unit * plot_length(inspiral.start)));
  }

  Stretch
  Strain::late() const
  {
    const double length = time_unit * plot_length({inspiral.end().p, inspiral.end().e});
    return stretch(std::max(0., duration() - length), duration());
  }

  double
  longest_resolving_interval(const Inspiral &inspiral, const WaveformOptions &options)
  {
    return (options.mass ? *options.mass * solar_mass : 1) * pi /
           (2 * peak_frequency({inspiral.end().p, inspiral.end().e}));
  }

  Stretch
  Strain::stretch(const double begin, const double end) const
  {
    constexpr int n_samples = 2048;
    Stretch       result;
    for (int k = 0; k < n_samples; ++k)
      result.time.push_back(std::lerp(begin, end, k / (n_samples - 1.)));
    result.strain = at(result.time);
    return result;
  }
} // namespace gsf
