#pragma once

#include <gsf/solvers/mode_solution.h>

namespace gsf
{
  /// One mode of a scattering orbit or a plunge. Its ModeSolution has no periodic state, and holds
  /// this in its series instead.
  struct OpenMode
  {
    OpenMode() = default;
    explicit OpenMode(const ModeSolution &solution);

    void
    store_in(ModeSolution &solution) const;

    /// The waves' sample k is number first + k of a sequence of times that all modes of the orbit
    /// share, once each of its steps is cut into this many.
    int first = 0, subdivision = 1;

    /// t - x, and the coefficient of the spin -2 harmonic in r (h_+ - i h_x) at null infinity.
    std::vector<double>  retarded_time;
    std::vector<Complex> waveform;

    /// master_function() on the horizon, sample by sample. Empty if the grid does not end there.
    std::vector<Complex> horizon;

    /// t, and the retarded field at the particle without the phase exp(-i m phi_p). All modes have
    /// the same times.
    std::vector<double>     time;
    std::vector<FieldState> at_particle;
  };
} // namespace gsf
