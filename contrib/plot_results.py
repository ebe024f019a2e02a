#!/usr/bin/python3
"""Plots an output folder: the force, its convergence in l, the waveform and radial profiles."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gsf_results import Results

COMPONENTS = {"t": "$F^t$", "r": "$F^r$", "phi": r"$F^\varphi$"}


def plot_force(axes: Any, results: Results) -> None:
    chi = np.append(results.summary["chi"], 2 * np.pi) / np.pi
    for k, (name, label) in enumerate(COMPONENTS.items()):
        force = results.summary["force"][name]
        peak = max(abs(value) for value in results.total_force(name))
        for part, style in ("conservative", "o-"), ("dissipative", "s--"):
            values = np.append(force[part], force[part][0]) / peak
            axes.plot(chi, values, style, color=f"C{k}", markersize=3,
                      label=f"{label} {part[:4]}. / {peak:.3g}")
    axes.set(title="Self-force along the orbit", xlabel=r"$\chi/\pi$", ylabel="fraction of peak")
    axes.legend(fontsize=7, ncol=2)


def plot_convergence(axes: Any, results: Results) -> None:
    by_l: dict[int, Any] = {}
    for mode in results.modes():
        by_l[mode.attrs["l"]] = by_l.get(mode.attrs["l"], 0) + mode["force"][:]
    for k, label in enumerate(COMPONENTS.values()):
        sizes = [np.max(np.abs(force[k])) or np.nan for force in by_l.values()]
        axes.loglog(np.array(list(by_l)) + 0.5, sizes, "o-", markersize=3, label=label)
    axes.set(title="Regular force per multipole", xlabel=r"$\ell + 1/2$", ylabel="peak over orbit")
    axes.legend()


def central_frequency(orbit: dict[str, float]) -> float:
    """The middle of a mode's spectrum over m: near dphi/dt at periastron. See doc/output.md."""
    p, e = orbit["semi_latus_rectum"], orbit["eccentricity"]
    return sum(weight * orbit["angular_momentum"] / orbit["energy"] * (1 - 2 / r) / r**2
               for weight, r in [(0.75, p / (1 + e)), (0.25, p / (1 - e))])


def plot_waveform(axes: Any, results: Results, mode: Any) -> None:
    # Less its mean rotation the mode is periodic, and so is its own Fourier series.
    period, time = results.file.attrs["period"], mode["time"][:]
    rotation = mode.attrs["m"] * results.file.attrs["omega_phi"]
    amplitudes = np.fft.fft(mode["waveform"][:] * np.exp(1j * rotation * time)) / len(time)
    orbit, n = results.summary["orbit"], len(time)
    centre = mode.attrs["m"] * central_frequency(orbit) if "eccentricity" in orbit else rotation
    first = round((rotation - centre) * period / (2 * np.pi)) - n // 2
    frequencies = 2 * np.pi / period * (first + (np.arange(n) - first) % n) - rotation
    fine = np.linspace(0, 2 * period, 2000)
    strain = np.exp(1j * np.outer(fine, frequencies)) @ amplitudes
    retarded_time = fine + mode.attrs["retarded_time_offset"]
    axes.plot(retarded_time, strain.real, label="real part")
    axes.plot(retarded_time, np.abs(strain), "--", label="amplitude")
    axes.set(title=f"Waveform at null infinity, {name_of(mode)}", xlabel="$(t - x)/M$",
             ylabel=r"$r\,h_{\ell m}/\mu$")
    axes.legend(loc="lower right")


def plot_profiles(axes: Any, mode: Any) -> None:
    for field, values in zip(mode["fields"], mode["profile"][:].T):
        axes.loglog(mode["profile_radius"][:], np.abs(values), label=rf"$\bar h^{{({field})}}$")
    axes.set(title=f"Retarded fields at periastron, {name_of(mode)}", xlabel="$r/M$",
             ylabel="modulus")
    axes.legend(fontsize=8, ncol=2)


def name_of(mode: Any) -> str:
    return f"({mode.attrs['l']},{mode.attrs['m']})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mode", nargs=2, type=int, metavar=("L", "M"),
                        help="for the waveform and the profiles (default: the strongest)")
    parser.add_argument("--output", type=Path, help="default: overview.png in the folder")
    arguments = parser.parse_args()

    results = Results(arguments.folder)
    try:
        mode = (results.mode(*arguments.mode) if arguments.mode
                else max(results.modes(), key=lambda group: float(group["flux"][0])))
    except KeyError:
        parser.error(f"{arguments.folder} does not hold that mode")
    has_force = "force" in results.summary
    figure = Figure(figsize=(11, 7.5 if has_force else 4), layout="constrained")
    axes = figure.subplots(2 if has_force else 1, 2, squeeze=False)
    if has_force:
        plot_force(axes[0, 0], results)
        plot_convergence(axes[0, 1], results)
    plot_waveform(axes[-1, 0], results, mode)
    plot_profiles(axes[-1, 1], mode)
    orbit = results.summary["orbit"]
    name = (f"p = {orbit['semi_latus_rectum']:g}, e = {orbit['eccentricity']:g}"
            if "eccentricity" in orbit else orbit["worldline"])
    figure.suptitle(f"{name}; monopole: {results.summary['monopole']}")
    output = arguments.output or arguments.folder / "overview.png"
    figure.savefig(output, dpi=90)
    print(f"Written to {output}.")


if __name__ == "__main__":
    main()
