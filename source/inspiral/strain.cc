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

    /// amplitude * exp(-i m phi - i k chi) / p
    struct Term
    {
      int     m = 0, k = 0;
      Complex amplitude;
    };

    /// A weighted sum of the table's modes, at those corners that have been asked for.
    class Lattice
    {
    public:
      Lattice(const ForceTable &table, const WaveSource::Weights &weights)
        : table(table)
      {
        for (std::size_t row = 0; row < table.waveform_terms.size(); ++row)
          for (const auto [l, m, k] = table.waveform_terms[row]; const int sign : {1, -1})
            if (weights.contains({l, sign * m}) && (sign > 0 || m > 0))
              {
                const Complex factor =
                  weights.at({l, sign * m}) * (sign > 0 ? 1 : alternating_sign(l));
                summands[{sign * m, sign * k}].push_back({row, sign, factor});
                largest_m = std::max(largest_m, m);
                largest_k = std::max(largest_k, std::abs(k));
              }
      }

      /// Those that matter at the @p corner, in the order of m.
      const std::vector<Term> &
      terms_at(const Corner &corner)
      {
        if (corners.size() > 1000)
          corners.clear();
        const auto [entry, is_new] = corners.try_emplace(corner);
        std::vector<Term> &terms   = entry->second;
        if (!is_new)
          return terms;

        std::vector<double> parts(table.waveform_series.size());
        table.waveform_series.evaluate(
          {corner.first * lattice_spacing, corner.second * lattice_spacing}, parts);
        double largest = 0;
        for (const auto &[index, over_l] : summands)
          {
            Complex &sum = terms.emplace_back(Term{index.first, index.second, 0}).amplitude;
            for (const auto &[row, sign, factor] : over_l)
              sum += factor * Complex(parts[2 * row], sign * parts[2 * row + 1]);
            largest = std::max({largest, std::abs(sum.real()), std::abs(sum.imag())});
          }
        std::erase_if(terms, [&](const Term &term) {
          return std::norm(term.amplitude) <= square(negligible_share * largest);
        });
        return terms;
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
      const ForceTable &table;

      /// By m and k: each row of the table, the sign of m, and the factor.
      std::map<std::pair<int, int>, std::vector<std::tuple<std::size_t, int, Complex>>> summands;
      std::map<Corner, std::vector<Term>>                                               corners;
    };

    /// A complex number at each of several times.
    struct ComplexPack
    {
      /// this += a * b
      template <typename Real>
      void
      add(const Real &a_real, const Real &a_imaginary, const ComplexPack &b)
      {
        real += a_real * b.real - a_imaginary * b.imaginary;
        imaginary += a_real * b.imaginary + a_imaginary * b.real;
      }

      Pack real{}, imaginary{};
    };

    /// Fill @p powers with those of @p turn, from -n to n.
    void
    fill_powers(const ComplexPack &turn, std::vector<ComplexPack> &powers)
    {
      const std::size_t n = powers.size() / 2;
      powers[n]           = ComplexPack{Pack{} + 1};
      for (std::size_t j = 1; j <= n; ++j)
        {
          (powers[n + j] = ComplexPack()).add(turn.real, turn.imaginary, powers[n + j - 1]);
          powers[n - j] = {powers[n + j].real, -powers[n + j].imaginary};
        }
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
      sum(const Weights &weights, const std::vector<double> &times, double) const override
      {
        const std::vector<InspiralPoint> points = inspiral.at_observer_times(times);
        Lattice                          lattice(*inspiral.table, weights);
        std::vector<ComplexPack>         in_phi(2 * lattice.largest_m + 1),
          in_chi(2 * lattice.largest_k + 1);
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
              {
                const std::vector<Term> &terms = lattice.terms_at(corner);
                for (auto term = terms.begin(); term != terms.end();)
                  {
                    const int   m = term->m;
                    ComplexPack over_k;
                    for (; term != terms.end() && term->m == m; ++term)
                      over_k.add(term->amplitude.real(), term->amplitude.imag(),
                                 in_chi[lattice.largest_k + term->k]);
                    total.add(share * over_k.real, share * over_k.imaginary,
                              in_phi[lattice.largest_m + m]);
                  }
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

  Strain::Strain(const Inspiral &inspiral, const WaveformOptions &options)
    : Waveform(std::make_shared<TableSource>(inspiral), options)
    , inspiral(inspiral)
  {
  }
} // namespace gsf
