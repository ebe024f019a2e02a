#pragma once

#include <gsf/physics/fields/fields.h>

#include "jobs/self_consistent/rows.h"

#include <array>

namespace gsf::self_consistent
{
  /// A row of the path: tau, r, the distant observer's angle, E, L, u^r, and how far the distant
  /// observer's time is ahead.
  using Moment = std::array<double, 7>;
  namespace moment
  {
    enum : unsigned int
    {
      time,
      radius,
      phi,
      energy,
      angular_momentum,
      ur,
      lead
    };
  }

  /// A row of the waves: the distant observer's retarded time u, then the real and imaginary parts
  /// of H_lm / q for l = 2, 3, ... and m = 0..l. This is the column of a real part.
  constexpr std::size_t
  wave_column(const Mode &mode)
  {
    return 1 + mode.l * (mode.l + 1) - 6 + 2 * mode.m;
  }

  inline Complex
  wave_in(const std::span<const double> row, const Mode &mode)
  {
    return {row[wave_column(mode)], row[wave_column(mode) + 1]};
  }

  /// Those of such a row.
  std::vector<Mode>
  modes_up_to(int l_max);

  /// What one run leaves. Its times and angles have the run's own zeros.
  struct Record
  {
    enum Ending : int
    {
      running,
      ringdown,
      escape,
      duration,
      /// Captured, but on an orbit that is wider than the grids allow.
      out_of_reach
    };

    int                   l_max = 0;
    std::shared_ptr<Rows> path{}, waves{};

    Ending ending      = running;
    bool   is_captured = false;

    /// Where the reported times and angles are zero, and where the path ends.
    Moment origin{}, last{};

    /// The stretch of u that counts, and the u that light from the origin would have.
    double first_wave = 0, last_wave = 0, origin_wave = 0;

    /// The particle's E and L there; at infinity if it has come from there.
    double first_energy = 0, first_momentum = 0;

    /// The direction that the particle has come from, and the one in which it has left.
    std::array<double, 2> asymptotes{};

    /// The worst so far, as shares of what ends a run.
    double roughness = 0, imbalance = 0;

    template <typename Stream>
    void
    transfer(Stream &stream)
    {
      int number = ending;
      stream(number, is_captured, first_wave, last_wave, origin_wave, first_energy, first_momentum,
             roughness, imbalance);
      ending = Ending(number);
      for (const std::span<double> values :
           std::array<std::span<double>, 3>{origin, last, asymptotes})
        for (double &value : values)
          stream(value);
    }
  };

  /// What the waves carry to infinity, per q^2.
  struct Radiation
  {
    /// Add what passes between the time that has been reached and @p until.
    void
    extend(const Rows &waves, int l_max, double until);

    double reached;

    double  energy = 0, angular_momentum = 0;
    Complex momentum{};

    std::vector<double> energy_by_l{};
  };
} // namespace gsf::self_consistent
