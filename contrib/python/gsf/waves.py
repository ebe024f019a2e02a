"""One mode's waveform at null infinity, from its group in modes.h5."""

from typing import Any

import numpy as np

from .series import fourier_sum, local_interpolant
from .units import Complexes, Reals


def central_frequency(orbit: dict[str, Any]) -> float:
    """The middle of a mode's spectrum over m: near dphi/dt at periastron. See doc/output.md."""
    if "eccentricity" not in orbit:
        return float(orbit["omega_phi"])
    p, e = orbit["semi_latus_rectum"], orbit["eccentricity"]
    return float(sum(weight * orbit["angular_momentum"] / orbit["energy"] * (1 - 2 / r) / r**2
                     for weight, r in [(0.75, p / (1 + e)), (0.25, p / (1 - e))]))


def harmonics(group: Any, orbit: dict[str, Any]) -> tuple[Complexes, Reals]:
    """The amplitudes a and the frequencies w of a periodic orbit's H(u) = sum a exp(-i w u)."""
    if "waveform_amplitude" in group:
        return group["waveform_amplitude"][:], group["waveform_frequency"][:]
    # Less its mean rotation the mode is periodic, and so is its own Fourier series.
    time, m, omega_r = group["time"][:], group.attrs["m"], 2 * np.pi / orbit["period"]
    n, rotation = len(time), m * orbit["omega_phi"]
    amplitudes = np.fft.fft(group["waveform"][:] * np.exp(1j * rotation * time)) / n
    first = round((rotation - m * central_frequency(orbit)) / omega_r) - n // 2
    frequencies = rotation - omega_r * (first + (np.arange(n) - first) % n)
    return amplitudes * np.exp(1j * frequencies * group.attrs["retarded_time_offset"]), frequencies


def drift_beyond_samples(group: Any, times: Reals) -> float:
    """About how far an open orbit's wave still moves beyond the ends that `times` pass.

    A tail like 1/u has as far to go from the end as it has come since half that time.
    """
    nodes, values = group["retarded_time"][:], group["waveform"][:]
    ends = [0] * bool(np.any(times < nodes[0])) + [-1] * bool(np.any(times > nodes[-1]))
    drifts = np.abs(values[ends] - local_interpolant(nodes, values, nodes[ends] / 2))
    return float(drifts.max(initial=0))


def mode_waveform(group: Any, orbit: dict[str, Any], times: Reals) -> Complexes:
    """H_lm at the retarded times u = t - x. Beyond an open orbit's samples it stays as it ends."""
    if "retarded_time" in group:
        return local_interpolant(group["retarded_time"][:], group["waveform"][:], times)
    return fourier_sum(*harmonics(group, orbit), times)
