#pragma once

#include <gsf/inspiral/table_region.h>

#include <array>
#include <map>
#include <memory>
#include <mutex>

namespace gsf
{
  class AveragedRates;

  /// The term exp(-i m phi - i k chi) of the waveform's mode (l, m).
  struct WaveformTerm
  {
    int l = 0, m = 0, k = 0;

    auto
    operator<=>(const WaveformTerm &) const = default;
  };

  /// Those of which a table states the error. The third to the sixth are the mean rates.
  inline constexpr std::array<const char *, 9> table_quantities{
    "force",        "flux",     "energy", "angular_momentum", "semi_latus_rectum",
    "eccentricity", "redshift", "alpha",  "waveform"};

  /// What a table's file holds. doc/force_table.md defines each series.
  struct ForceTableData
  {
    TableRegion region;

    /// Four functions for each harmonic of chi: F^r, conservative and dissipative, and F^phi
    /// likewise.
    ChebyshevSurface force_series;

    /// The total and the horizon flux of E, and of L; the loss that shrinks the libration; the
    /// redshift and alpha.
    ChebyshevSurface flux_series, radial_loss_series, redshift_series;

    /// The real and the imaginary part of each of waveform_terms.
    ChebyshevSurface          waveform_series;
    std::vector<WaveformTerm> waveform_terms;

    /// The relative error of each of table_quantities, from orbits between the nodes.
    std::map<std::string, double> errors;
  };

  /// The self-force and what goes with it, over a region of (p, e). The functions throw InputError
  /// outside the region, and may be called from several threads.
  class ForceTable : public ForceTableData
  {
  public:
    explicit ForceTable(ForceTableData data, std::string image = {});

    /// F^t, F^r and F^phi.
    std::array<double, 3>
    force(double p, double e, double chi) const;

    /// Energy to infinity and into the horizon, then angular momentum likewise.
    std::array<double, 4>
    flux(double p, double e) const;

    /// The mean rates of change of E, L, p and e, named as in summary.json.
    std::map<std::string, double>
    rates(double p, double e) const;

    double
    redshift(double p, double e) const;

    double
    alpha(double p, double e) const;

    /// What the equations of an inspiral derive from the table. The first call works it out.
    const AveragedRates &
    averaged_rates() const;

    /// The bytes of the file that it was read from, if any.
    const std::string image;

  private:
    mutable std::once_flag                       is_averaged;
    mutable std::shared_ptr<const AveragedRates> averaged;
  };
} // namespace gsf
