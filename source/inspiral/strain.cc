#include <gsf/base/exceptions.h>
#include <gsf/base/simd.h>
#include <gsf/inspiral/strain.h>

#include <algorithm>
#include <set>

#include "inspiral/osculating.h"

namespace gsf
{
  namespace
  {
    /// The amplitudes are linear between the corners of a lattice in the table's square. Its
    /// spacing, and the share of the largest term below which terms are dropped there.
    constexpr double lattice_spacing = 1. / 256, negligible_share = 2e-6;

    using Corner = std::pair<int, int>;

    /// The sum of exp(-i m phi) (a cos(k chi) - b sin(k chi)) / p: for each m, a and b from k = 0
    /// on.
    using Harmonics = std::vector<std::vector<std::array<Complex, 2>>>;

    /// A weighted sum of the table's modes, at those corners that have been asked for.
    class Lattice
    {
    public:
      Lattice(const ForceTable &table, const WaveSource::Weights &weights, const double mismatch)
        : table(table)
        , mismatch(mismatch)
      {
        for (const auto &[l, m, k] : table.waveform_terms)
          {
            largest_m = std::max(largest_m, m);
            largest_k = std::max(largest_k, std::abs(k));
            factors.emplace_back(weights.contains({l, m}) ? weights.at({l, m}) : 0);
            factors.emplace_back(
              m > 0 && weights.contains({l, -m}) ? alternating_sign(l) * weights.at({l, -m}) : 0);
          }
      }

      /// Those that matter at the @p corner.
      const Harmonics &
      harmonics_at(const Corner &corner)
      {
        if (corners.size() > 1000)
          corners.clear();
        const auto [entry, is_new] = corners.try_emplace(corner);
        Harmonics &harmonics       = entry->second;
        if (!is_new)
          return harmonics;

        std::vector<double> parts(table.waveform_series.size());
        const SquarePoint   point{corner.first * lattice_spacing, corner.second * lattice_spacing};
        table.waveform_series.evaluate(point, parts);
        std::vector<Complex> sums((2 * largest_m + 1) * (2 * largest_k + 1));
        const auto           sum = [&](const int m, const int k) -> Complex           &{
          return sums[(m + largest_m) * (2 * largest_k + 1) + k + largest_k];
        };
        for (std::size_t j = 0; j < parts.size(); j += 2)
          {
            const auto [l, m, k] = table.waveform_terms[j / 2];
            sum(m, k) += factors[j] * Complex(parts[j], parts[j + 1]);
            sum(-m, -k) += factors[j + 1] * Complex(parts[j], -parts[j + 1]);
          }

        const double floor = negligible_power(sums, table.region.elements(point).e);
        const auto   kept  = [&](const int m, const int k) {
          return std::norm(sum(m, k)) > floor ? sum(m, k) : 0;
        };
        for (int m = -largest_m; m <= largest_m; ++m)
          {
            int k = largest_k;
            while (k >= 0 && kept(m, k) == 0. && kept(m, -k) == 0.)
              --k;
            for (auto &series = harmonics.emplace_back(k + 1); k >= 0; --k)
              series[k] = {kept(m, k) + (k > 0 ? kept(m, -k) : 0),
                           imaginary_unit * (kept(m, k) - kept(m, -k))};
          }
        return harmonics;
      }

      /// The corners of the triangle that holds the @p point, with their shares in it.
      std::array<std::pair<Corner, double>, 3>
      triangle_around(const InspiralPoint &point) const
      {
        const auto [x, y] = table.region.coordinates({point.p, point.e});
        const int i       = int(std::floor(x / lattice_spacing)),
                  j       = int(std::floor(y / lattice_spacing));
        const double u = x / lattice_spacing - i, v = y / lattice_spacing - j;
        return {{{{i, j}, 1 - std::max(u, v)},
                 {u > v ? Corner{i + 1, j} : Corner{i, j + 1}, std::abs(u - v)},
                 {{i + 1, j + 1}, std::min(u, v)}}};
      }

      int largest_m = 0, largest_k = 0;

    private:
      /// The power up to which terms are dropped. A mismatch is half the share of the power that is
      /// lost. The terms are orthogonal in chi, and dt/dchi can raise the share by its largest over
      /// its smallest value, which is ((1 + e) / (1 - e))^2 at most.
      double
      negligible_power(const std::vector<Complex> &amplitudes, const double e) const
      {
        double largest = 0, spare = 0;
        for (const Complex amplitude : amplitudes)
          {
            largest = std::max({largest, std::abs(amplitude.real()), std::abs(amplitude.imag())});
            spare += 2 * mismatch * square((1 - e) / (1 + e)) * std::norm(amplitude);
          }
        double              floor = square(negligible_share * largest);
        std::vector<double> candidates;
        for (const Complex amplitude : amplitudes)
          if (std::norm(amplitude) > floor && std::norm(amplitude) < spare)
            candidates.push_back(std::norm(amplitude));
        std::ranges::sort(candidates);
        // The last term that is dropped takes any twin with it, so that rounding cannot part them.
        for (const double power : candidates)
          if ((spare -= power) > power)
            floor = (1 + 1e-9) * power;
        return floor;
      }

      const ForceTable &table;
      const double      mismatch;

      /// Of each of the table's terms, and of its mirror image with -m.
      std::vector<Complex>        factors;
      std::map<Corner, Harmonics> corners;
    };

    /// A complex number at each of several times.
    struct ComplexPack
    {
      /// this += factor * (a + i b)
      void
      add(const Pack &factor, const auto &a, const auto &b)
      {
        real += factor * a;
        imaginary += factor * b;
      }

      ComplexPack
      operator*(const ComplexPack &other) const
      {
        return {real * other.real - imaginary * other.imaginary,
                real * other.imaginary + imaginary * other.real};
      }

      Pack real{}, imaginary{};
    };

    /// Fill @p powers with those of @p turn, from the 0th on.
    void
    fill_powers(const ComplexPack &turn, std::vector<ComplexPack> &powers)
    {
      powers[0] = ComplexPack{Pack{} + 1};
      for (std::size_t n = 1; n < powers.size(); ++n)
        powers[n] = n == 1 ? turn : powers[n / 2] * powers[n - n / 2];
    }

    class TableSource : public WaveSource
    {
    public:
      explicit TableSource(const Inspiral &inspiral)
        : inspiral(inspiral)
      {
      }

      double
      duration() const override
      {
        return inspiral.end().observer_time;
      }

      std::vector<Mode>
      modes() const override
      {
        std::set<Mode> all;
        for (const auto &[l, m, k] : inspiral.table->waveform_terms)
          all.insert({l, m});
        return {all.begin(), all.end()};
      }

      /// Eight turns at the rate of periastron, and at least three Keplerian periods.
      double
      few_orbits(const double time) const override
      {
        const InspiralPoint at = inspiral.at_observer_times({time})[0];
        return std::max(8 * 2 * pi / OsculatingOrbit(at.p, at.e).point().angular_velocity(),
                        3 * 2 * pi * std::pow(at.p / (1 - square(at.e)), 1.5));
      }

      std::vector<Complex>
      sum(const Weights             &weights,
          const std::vector<double> &times,
          const double               mismatch) const override
      {
        const std::vector<InspiralPoint> points = inspiral.at_observer_times(times);
        Lattice                          lattice(*inspiral.table, weights, mismatch);
        std::vector<ComplexPack> in_phi(lattice.largest_m + 1), in_chi(lattice.largest_k + 1);
        std::vector<std::pair<Corner, Pack>> shares;
        std::vector<Complex>                 values(times.size());
        for (std::size_t first = 0; first < points.size(); first += pack_width)
          {
            throw_if_interrupted();
            const std::size_t n_lanes = std::min<std::size_t>(pack_width, points.size() - first);
            ComplexPack       phi_turn, chi_turn, total;
            shares.clear();
            for (std::size_t lane = 0; lane < n_lanes; ++lane)
              {
                const InspiralPoint &point = points[first + lane];
                phi_turn.real[lane]        = std::cos(point.phi);
                phi_turn.imaginary[lane]   = -std::sin(point.phi);
                chi_turn.real[lane]        = std::cos(point.chi);
                chi_turn.imaginary[lane]   = -std::sin(point.chi);
                for (const auto &[corner, share] : lattice.triangle_around(point))
                  {
                    auto entry = std::ranges::find(shares, corner, &std::pair<Corner, Pack>::first);
                    (entry == shares.end() ? shares.emplace_back(corner, Pack{}) : *entry)
                      .second[lane] = share * inspiral.options.mass_ratio.value_or(0) / point.p;
                  }
              }
            fill_powers(phi_turn, in_phi);
            fill_powers(chi_turn, in_chi);

            for (const auto &[corner, share] : shares)
              for (int         m = -lattice.largest_m - 1;
                   const auto &series : lattice.harmonics_at(corner))
                {
                  if (++m; series.empty())
                    continue;
                  ComplexPack even, odd;
                  for (std::size_t k = 0; k < series.size(); ++k)
                    {
                      even.add(in_chi[k].real, series[k][0].real(), series[k][0].imag());
                      odd.add(in_chi[k].imaginary, series[k][1].real(), series[k][1].imag());
                    }
                  const ComplexPack &turn = in_phi[std::abs(m)];
                  const ComplexPack  term =
                    ComplexPack{even.real + odd.real, even.imaginary + odd.imaginary} *
                    ComplexPack{turn.real, m < 0 ? -turn.imaginary : turn.imaginary};
                  total.add(share, term.real, term.imaginary);
                }
            for (std::size_t lane = 0; lane < n_lanes; ++lane)
              values[first + lane] = {total.real[lane], total.imaginary[lane]};
          }
        return values;
      }

    private:
      const Inspiral inspiral;
    };
  } // namespace

  Strain::Strain(const Inspiral &inspiral, const WaveformOptions &options, const int n_threads)
    : Waveform(std::make_shared<TableSource>(inspiral), options, n_threads)
    , inspiral(inspiral)
  {
  }
} // namespace gsf
