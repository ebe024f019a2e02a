"""The overview of each kind of run. The results call this module, which does not import them."""

import io
import sys
import warnings
from typing import Any, Optional

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from .exceptions import InterpolationWarning
from .files import PathLike

FORCE_LABELS = "$F^t$", "$F^r$", r"$F^\varphi$"
DOTS_PER_INCH = 90


def new_figure(height: float) -> Any:
    """A figure of pyplot if the caller uses it, so that plt.show() finds it; else a bare one."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    figure = (pyplot.figure if pyplot else Figure)(figsize=(11, height), layout="constrained")

    def picture() -> bytes:
        figure.savefig(data := io.BytesIO(), format="png", dpi=DOTS_PER_INCH)
        return data.getvalue()

    # A notebook shows whatever has this.
    figure._repr_png_ = picture
    return figure


def finish(figure: Any, path: Optional[PathLike]) -> Any:
    if path is not None:
        figure.savefig(path, dpi=DOTS_PER_INCH)
    return figure


def plot_force(axes: Any, result: Any) -> None:
    chi = np.linspace(0, 2 * np.pi, 401)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InterpolationWarning)
        conservative, dissipative = (result.force(chi, p) for p in ("conservative", "dissipative"))
    for k, label in enumerate(FORCE_LABELS):
        peak = np.abs(conservative[k] + dissipative[k]).max()
        for values, name, style in (conservative, "cons.", "-"), (dissipative, "diss.", "--"):
            axes.plot(chi / np.pi, values[k] / peak, style, color=f"C{k}",
                      label=f"{label} {name} / {peak:.3g}")
    axes.set(title="Self-force along the orbit", xlabel=r"$\chi/\pi$", ylabel="fraction of peak")
    axes.legend(fontsize=7, ncol=2)


def plot_convergence(axes: Any, result: Any) -> None:
    by_l: dict[int, Any] = {}
    for ell, m in result.modes:
        by_l[ell] = by_l.get(ell, 0) + result.mode(ell, m)["force"][:]
    for k, label in enumerate(FORCE_LABELS):
        sizes = [np.max(np.abs(force[k])) or np.nan for force in by_l.values()]
        axes.loglog(np.array(list(by_l)) + 0.5, sizes, "o-", markersize=3, label=label)
    axes.set(title="Regular force per multipole", xlabel=r"$\ell + 1/2$", ylabel="peak over orbit")
    axes.legend()


def plot_waveform(axes: Any, result: Any, mode: tuple[int, int], time: Any) -> None:
    strain = result.mode_waveform(*mode, time)
    axes.plot(time, strain.real, label="real part")
    axes.plot(time, np.abs(strain), "--", label="amplitude")
    axes.set(title=f"Waveform at null infinity, {mode}", xlabel="$(t - x)/M$",
             ylabel=r"$r\,h_{\ell m}/\mu$")
    axes.legend(loc="lower right")


def plot_profiles(axes: Any, result: Any, mode: tuple[int, int]) -> None:
    group = result.mode(*mode)
    for field, values in zip(group["fields"], group["profile"][:].T):
        axes.loglog(group["profile_radius"][:], np.abs(values), label=rf"$\bar h^{{({field})}}$")
    axes.set(title=f"Retarded fields at periastron, {mode}", xlabel="$r/M$", ylabel="modulus")
    axes.legend(fontsize=8, ncol=2)


def orbit_overview(result: Any, mode: Optional[tuple[int, int]]) -> Any:
    energy = "radiated" if result.is_open else "flux"
    mode = mode or max(result.modes, key=lambda pair: float(result.mode(*pair)[energy][0]))
    result.mode(*mode)
    if result.is_open:
        return open_orbit_overview(result, mode)
    has_force = "force" in result.summary
    figure = new_figure(7.5 if has_force else 4)
    axes = figure.subplots(2 if has_force else 1, 2, squeeze=False)
    if has_force:
        plot_force(axes[0, 0], result)
        plot_convergence(axes[0, 1], result)
    time = np.linspace(-0.5, 1.5, 4001) * result.summary["orbit"]["period"]
    plot_waveform(axes[-1, 0], result, mode, time)
    plot_profiles(axes[-1, 1], result, mode)
    figure.suptitle(f"{result.title}; monopole: {result.summary['monopole']}")
    return figure


def plot_path(axes: Any, result: Any) -> None:
    position = result.file["path/radius"][:] * np.exp(1j * result.file["path/phi"][:])
    reach = 5 * max(np.abs(position).min(), 3)
    axes.plot(position.real, position.imag)
    axes.add_patch(Circle((0, 0), 2, color="black"))
    # An arrow where the particle comes into view.
    first = int(np.argmax(np.abs(position) < 0.8 * reach))
    tail, head = position[first:first + 2]
    axes.annotate("", (head.real, head.imag), (tail.real, tail.imag),
                  arrowprops={"arrowstyle": "-|>", "color": "C0", "mutation_scale": 18})
    axes.set(title="Path", xlabel="$x/M$", ylabel="$y/M$", xlim=(-reach, reach),
             ylim=(-reach, reach), aspect="equal")


def loud_times(group: Any) -> Any:
    """Around the times in which the mode sends out nearly all its energy."""
    time = group["retarded_time"][:]
    energy = np.cumsum(np.abs(np.diff(group["waveform"][:])) ** 2 / np.diff(time))
    start, end = np.interp([0.002, 0.998], energy / (energy[-1] or 1), time[1:])
    margin = 30 + (end - start) / 4
    return np.linspace(max(start - margin, time[0]), min(end + margin, time[-1]), 2000)


def plot_spectrum(axes: Any, result: Any) -> None:
    groups = [result.mode(*mode) for mode in result.modes]
    by_l: dict[int, Any] = {}
    frequency = np.linspace(0, max(group["frequency"][-1] for group in groups), 4000)
    for group in groups:
        density = np.interp(frequency, group["frequency"], group["energy_spectrum"], right=0)
        by_l[group.attrs["l"]] = by_l.get(group.attrs["l"], 0) + density
    total = sum(by_l.values())
    shown = frequency <= frequency[total >= 1e-4 * np.max(total)][-1]
    if len(by_l) > 1:
        axes.semilogy(frequency[shown], np.asarray(total)[shown], "k", label="all")
    for ell in list(by_l)[:4]:
        axes.semilogy(frequency[shown], by_l[ell][shown], label=rf"$\ell = {ell}$")
    axes.set(title="Energy spectrum", xlabel=r"$M\omega$", ylabel=r"$(dE/d\omega)/\mu^2$",
             ylim=(1e-4 * np.max(total), 2 * np.max(total)))
    axes.legend()


def plot_path_force(row: Any, result: Any) -> None:
    group = result.file["force"]
    radii = group["radius"][:]
    near = result.force_times[radii < 6 * radii.min()]
    time = np.linspace(near[0], near[-1], 801)
    for part, style in ("total", "k-"), ("conservative", "C0--"), ("dissipative", "C1:"):
        if part in group:
            for axes, values in zip(row, result.force(time=time, part=part)):
                axes.plot(time, values, style, label=part)
    for axes, label in zip(row, FORCE_LABELS):
        axes.set(title=f"{label} in the hole's frame", xlabel="$t/M$", ylabel=r"per $(\mu/M)^2$")
    row[0].legend(fontsize=8)


def open_orbit_overview(result: Any, mode: tuple[int, int]) -> Any:
    has_force = "force" in result.file
    figure = new_figure(7.5 if has_force else 4)
    axes = figure.subplots(2 if has_force else 1, 3, squeeze=False)
    if has_force:
        plot_path_force(axes[1], result)
    path, waveform, spectrum = axes[0]
    plot_path(path, result)
    plot_waveform(waveform, result, mode, loud_times(result.mode(*mode)))
    plot_spectrum(spectrum, result)
    figure.suptitle(result.title)
    return figure


def inspiral_overview(inspiral: Any) -> Any:
    figure = new_figure(4.5)
    axes = figure.subplot_mosaic([["path", "early"], ["path", "late"]],
                                 gridspec_kw={"width_ratios": [2, 3]})
    path = inspiral.trajectory
    e = np.array([0, 1.1 * path.e.max() + 0.01])
    axes["path"].plot(path.p, path.e, linewidth=0.7, label="osculating elements")
    axes["path"].plot(6 + 2 * e, e, "k--", label="separatrix")
    axes["path"].set(title="Path", xlabel="$p/M$", ylabel="$e$")
    axes["path"].legend(loc="lower right")
    in_seconds = inspiral.time_unit == "s"
    for name, title, wave in ("early", "First", inspiral.early), ("late", "Last", inspiral.late):
        axes[name].plot(wave.time, wave.h_plus, linewidth=1, label="$h_+$")
        axes[name].plot(wave.time, wave.h_cross, linewidth=1, label=r"$h_\times$")
        axes[name].set(title=f"{title} orbits", ylabel="strain" if in_seconds else "$r\\,h/M$")
    axes["late"].set(xlabel="time / s" if in_seconds else "time / $M$")
    axes["early"].legend(loc="upper right", ncol=2)
    figure.suptitle(inspiral.title)
    return figure


def self_consistent_overview(run: Any) -> Any:
    figure = new_figure(4.5)
    axes = figure.subplot_mosaic([["path", "whole"], ["path", "late"]],
                                 gridspec_kw={"width_ratios": [2, 3]})
    path = run.trajectory
    axes["path"].plot(path.radius * np.cos(path.phi), path.radius * np.sin(path.phi), linewidth=0.5)
    axes["path"].add_patch(Circle((0, 0), 2, color="black"))
    axes["path"].set(title="Path about the hole", xlabel="$x/M$", ylabel="$y/M$", aspect="equal")
    in_seconds = run.time_unit == "s"
    whole = run.early if run.inspiral else run.polarisations(np.linspace(0, run.duration, 20001))
    for name, title, wave in (("whole", "First orbits" if run.inspiral else "Waveform", whole),
                              ("late", "Its end", run.late)):
        axes[name].plot(wave.time, wave.h_plus, linewidth=0.7)
        axes[name].set(title=title, ylabel="$h_+$" if in_seconds else "$r\\,h_+/M$")
    axes["late"].set(xlabel="time / s" if in_seconds else "time / $M$")
    figure.suptitle(run.title)
    return figure
