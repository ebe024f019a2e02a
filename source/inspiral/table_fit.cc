#include "inspiral/table_fit.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/fourier.h>
#include <gsf/base/larger.h>
#include <gsf/base/text.h>
#include <gsf/physics/orbits/geodesic.h>

#include <algorithm>
#include <set>

#include "inspiral/resampling.h"
#include "inspiral/table_scales.h"

namespace gsf
{
  namespace
  {
    /// The waveform has more harmonics of chi than the force, since it lags the particle.
    constexpr int n_waveform_phases = 256;

    /// A few check orbits can miss the largest error, so a table states this multiple of theirs.
    constexpr double safety_factor = 2;

    /// Coefficients are rounded to this share of the smallest term that is kept, which lets the
    /// file be compressed.
    constexpr double rounding_share = 1. / 128;

    /// The scatter of the means from orbit to orbit, against the solver's tolerance.
    constexpr double mean_noise = 1e-3, horizon_noise = 1e-4;

    /// The MeanKind::nonlocality of the horizon's fluxes, and of the redshift.
    constexpr double horizon_nonlocality = 100, redshift_nonlocality = 0.2;

    using Waveform = std::map<WaveformTerm, Complex>;

    /// The four series of each harmonic. y_j = sum c_k exp(-i k chi_j) has the cosine terms
    /// 2 Re c_k and the sine terms 2 Im c_k.
    std::vector<double>
    force_harmonics(const OrbitSample &sample)
    {
      const auto [p, e]     = sample.orbit;
      const std::size_t   n = sample.force[1].size(), n_harmonics = TableDesign::n_phases / 2;
      std::vector<double> harmonics(n_force_parts * n_harmonics);
      for (const ForcePart part :
           {r_conservative, r_dissipative, phi_conservative, phi_dissipative})
        {
          const bool           is_even = part == r_conservative || part == phi_dissipative;
          const auto          &force   = sample.force[part < phi_conservative ? 1 : 2];
          std::vector<Complex> scaled(n);
          for (std::size_t j = 0; j < n; ++j)
            scaled[j] = force[j] / force_scales(p, e * std::cos(2 * pi * j / n))[part];
          const std::vector<Complex> c = fourier_amplitudes(scaled);
          harmonics[part]              = is_even ? c[0].real() : 0;
          for (std::size_t k = 1; k < std::min(n / 2, n_harmonics); ++k)
            harmonics[k * n_force_parts + part] = 2 * (is_even ? c[k].real() : c[k].imag());
        }
      return harmonics;
    }

    /// p H_lm(t) exp(i m phi(t)), as a series in chi(t). Unlike the harmonics in time, these are
    /// few and change slowly from orbit to orbit.
    Waveform
    waveform_harmonics(const OrbitSample &sample)
    {
      const Geodesic<double> geodesic(sample.orbit.p, sample.orbit.e);
      const int              n = sample.orbit.e > 0 ? n_waveform_phases : 1;
      std::map<std::pair<int, int>, std::vector<Complex>> modes;
      for (int j = 0; j < n; ++j)
        {
          const double time = j == 0 ? 0 : geodesic.time_at_anomaly(2 * pi * j / n),
                       phi  = geodesic.at(time).phi;
          for (const auto &[l, m, frequency, amplitude] : sample.waves)
            modes.try_emplace({l, m}, n).first->second[j] +=
              sample.orbit.p * amplitude * phase_factor(m * phi - frequency * time);
        }
      Waveform waveform;
      for (const auto &[mode, values] : modes)
        {
          const std::vector<Complex> c = fourier_amplitudes(values);
          for (int k = -(n - 1) / 2; k <= (n - 1) / 2; ++k)
            waveform[{mode.first, mode.second, k}] = c[(k + n) % n];
        }
      return waveform;
    }

    void
    fit_losses(const std::vector<OrbitSample> &samples,
               const double                    tolerance,
               ForceTableData                 &table)
    {
      std::vector<OrbitalElements> nodes, eccentric_nodes;
      NodeValues                   flux, radial;
      for (const OrbitSample &sample : samples)
        {
          const auto   scales    = flux_scales(sample.orbit.p);
          const double frequency = azimuthal_frequency(sample.orbit);
          nodes.push_back(sample.orbit);
          // The totals have series of their own, since the horizon's share converges more slowly.
          const auto &[energy, horizon_energy, momentum, horizon_momentum] = sample.flux;
          std::ranges::transform(
            std::array{energy + horizon_energy, horizon_energy, momentum + horizon_momentum,
                       horizon_momentum},
            scales, std::back_inserter(flux.emplace_back()),
            [&](const double value, const double scale) { return value / (scale * frequency); });
          if (sample.orbit.e == 0)
            continue;
          eccentric_nodes.push_back(sample.orbit);
          radial.push_back({radial_loss(sample.orbit, sample.flux) / (scales[0] * frequency)});
        }
      const double noise = mean_noise * tolerance;
      table.flux_series  = resample_means(table.region, nodes, flux, {noise});
      const ChebyshevSurface horizon =
        resample_means(table.region, nodes, flux, {horizon_noise * tolerance, horizon_nonlocality});
      const std::size_t n = std::size_t(horizon.n_x) * horizon.n_y;
      for (const std::size_t k : {1, 3})
        std::copy_n(&horizon.coefficients[k * n], n, &table.flux_series.coefficients[k * n]);
      table.radial_loss_series = resample_means(table.region, eccentric_nodes, radial,
                                                {.noise = noise, .over_e_squared = true});
    }

    /// A mean over time is one over the azimuth, times Omega_phi. The root is that in Kepler's mean
    /// of r over the azimuth.
    double
    time_mean_factor(const OrbitalElements &orbit)
    {
      return azimuthal_frequency(orbit) * std::sqrt(std::pow(orbit.p, 3) / (1 - square(orbit.e)));
    }

    void
    fit_waveform(const TableDesign              &design,
                 const std::vector<OrbitSample> &samples,
                 const double                    tolerance,
                 ForceTableData                 &table)
    {
      // The quadrupole's term is about 6 in these units, and the dropped terms add up.
      const double           smallest = 4 * tolerance;
      std::vector<Waveform>  waveforms;
      std::set<WaveformTerm> kept;
      for (const OrbitSample &sample : samples)
        {
          throw_if_interrupted();
          Waveform &waveform = waveforms.emplace_back(waveform_harmonics(sample));
          std::erase_if(waveform, [&](const auto &term) {
            return std::abs(term.second) < rounding_share * smallest;
          });
          for (const auto &[term, amplitude] : waveform)
            if (std::abs(amplitude) > smallest)
              kept.insert(term);
        }
      table.waveform_terms.assign(kept.begin(), kept.end());

      std::vector<std::vector<double>> values;
      for (Waveform &waveform : waveforms)
        {
          std::vector<double> &parts = values.emplace_back();
          for (const WaveformTerm &term : kept)
            parts.insert(parts.end(), {waveform[term].real(), waveform[term].imag()});
        }
      table.waveform_series = ChebyshevSurface::interpolate(design.x, design.y, values);
      const double unit     = std::exp2(std::floor(std::log2(rounding_share * smallest)));
      for (double &c : table.waveform_series.coefficients)
        c = unit * std::round(c / unit) + 0.;
    }

    /// The largest over the orbit, against the peak, in the mean square over all directions.
    double
    waveform_difference(const ForceTable &table, const OrbitSample &sample)
    {
      const Waveform      solved     = waveform_harmonics(sample);
      Waveform            difference = solved;
      std::vector<double> parts(table.waveform_series.size());
      table.waveform_series.evaluate(table.region.coordinates(sample.orbit), parts);
      for (std::size_t j = 0; j < table.waveform_terms.size(); ++j)
        difference[table.waveform_terms[j]] -= Complex(parts[2 * j], parts[2 * j + 1]);

      const auto peak = [](const Waveform &waveform) {
        double largest = 0;
        for (unsigned int j = 0; j < TableDesign::n_phases; ++j)
          {
            std::map<std::pair<int, int>, Complex> modes;
            for (const auto &[term, amplitude] : waveform)
              modes[{term.l, term.m}] +=
                amplitude * phase_factor(-2 * pi * term.k * j / TableDesign::n_phases);
            double power = 0;
            for (const auto &[mode, value] : modes)
              power += (mode.second > 0 ? 2 : 1) * std::norm(value);
            largest = std::max(largest, power);
          }
        return std::sqrt(largest);
      };
      return peak(difference) / peak(solved);
    }

    /// The largest of any component, each against its own peak.
    double
    force_difference(const ForceTable &table, const OrbitSample &sample)
    {
      const std::size_t     n = sample.force[0].size();
      std::array<double, 3> differences{}, peaks{};
      for (std::size_t j = 0; j < n; ++j)
        {
          const auto force = table.force(sample.orbit.p, sample.orbit.e, 2 * pi * j / n);
          for (unsigned int a = 0; a < 3; ++a)
            {
              differences[a] = larger(differences[a], std::abs(force[a] - sample.force[a][j]));
              peaks[a]       = std::max(peaks[a], std::abs(sample.force[a][j]));
            }
        }
      std::ranges::transform(differences, peaks, differences.begin(), std::divides());
      return larger(differences[0], larger(differences[1], differences[2]));
    }

    /// The solver gets orbits of few digits, which name their files on any machine.
    OrbitalElements
    rounded(const OrbitalElements &orbit)
    {
      return {std::round(orbit.p * 1e10) / 1e10, std::round(orbit.e * 1e11) / 1e11};
    }
  } // namespace

  TableDesign::TableDesign(const ForceTableOptions &options)
    : region{options.separatrix_distance, options.largest_p.value_or(0), options.largest_e}
    , x(ChebyshevSurface::gauss_points(options.n_nodes_in_p))
  {
    const double corner = 6 + 2 * region.largest_e + region.separatrix_distance;
    if (!(region.largest_p > corner))
      throw InputError("The table's largest p must exceed " + to_text(corner, 12) +
                       ", where its edge at the separatrix meets its largest e.");
    const int n_x = options.n_nodes_in_p, n_y = options.n_nodes_in_e;
    for (int j = 0; j < n_y; ++j)
      y.push_back(radau_point(j, n_y));
    for (const double node_x : x)
      for (const double node_y : y)
        nodes.push_back(rounded(region.elements({node_x, node_y})));

    // Evenly from one edge in x to the other, and in y by the golden ratio from the top.
    for (int k = 0; k < options.n_checks; ++k)
      {
        const double i = std::round(double(k) * n_x / std::max(options.n_checks - 1, 1)),
                     j = n_y - 0.5 - std::floor(n_y * std::fmod(k * std::numbers::phi, 1.));
        OrbitalElements orbit =
          rounded(region.elements({-std::cos(pi * i / n_x), radau_point(j, n_y)}));
        orbit.p = std::min(orbit.p, region.largest_p);
        if (std::ranges::none_of(checks, [&](const OrbitalElements &other) {
              return other.p == orbit.p && other.e == orbit.e;
            }))
          checks.push_back(orbit);
      }
  }

  ForceTableData
  TableDesign::fit(const std::vector<OrbitSample> &samples, const double tolerance) const
  {
    NodeValues force, redshift;
    for (const OrbitSample &sample : samples)
      {
        force.push_back(force_harmonics(sample));
        redshift.push_back({sample.orbit.p * sample.redshift, sample.orbit.p * sample.alpha});
      }

    ForceTableData table;
    table.region       = region;
    table.force_series = resample_in_e(region, x, y, force);
    table.redshift_series =
      resample_means(region, nodes, redshift,
                     {mean_noise * tolerance, redshift_nonlocality, false, time_mean_factor});
    fit_losses(samples, tolerance, table);
    fit_waveform(*this, samples, tolerance, table);
    return table;
  }

  std::map<std::string, double>
  table_differences(const ForceTable &table, const OrbitSample &sample)
  {
    const auto [p, e]   = sample.orbit;
    const auto relative = [](const double value, const double solved) {
      return std::abs(value / solved - 1);
    };
    const auto flux      = table.flux(p, e);
    const auto rates     = table.rates(p, e);
    double     of_fluxes = 0;
    for (unsigned int k = 0; k < flux.size(); ++k)
      of_fluxes = larger(of_fluxes, relative(flux[k], sample.flux[k]));
    const double       momentum = sample.flux[2] + sample.flux[3];
    const ElementRates solved =
      rates_from_losses(sample.orbit, momentum, e > 0 ? radial_loss(sample.orbit, sample.flux) : 0);
    return {
      {"force", force_difference(table, sample)},
      {"flux", of_fluxes},
      {"energy", relative(-rates.at("energy"), sample.flux[0] + sample.flux[1])},
      {"angular_momentum", relative(-rates.at("angular_momentum"), momentum)},
      {"semi_latus_rectum", relative(rates.at("semi_latus_rectum"), solved.p)},
      {"eccentricity", std::abs((rates.at("eccentricity") - e * solved.log_e) * p / solved.p)},
      {"redshift", relative(table.redshift(p, e), sample.redshift)},
      {"alpha", relative(table.alpha(p, e), sample.alpha)},
      {"waveform", waveform_difference(table, sample)}};
  }

  std::map<std::string, double>
  stated_errors(const std::vector<std::map<std::string, double>> &differences)
  {
    std::map<std::string, double> errors;
    for (const auto &orbit : differences)
      for (const auto &[name, difference] : orbit)
        {
          if (!std::isfinite(difference))
            throw std::runtime_error("The table's " + name + " is not finite.");
          errors[name] = std::max(errors[name], safety_factor * difference);
        }
    return errors;
  }
} // namespace gsf
