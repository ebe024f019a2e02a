#!/usr/bin/python3
"""Draws doc/grid.png: the scaling map of doc/method.md, around one eccentric orbit."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

P, E = 10, 0.5

# A typical grid of a high l: its cut, its outer edges, and the slice's bend.
CUT, OUTER_EDGES, BEND = 0.45, (0.3, 0.6), 1

SLICE = {"color": "0.65", "linewidth": 0.7}
EDGE = {"color": "tab:blue", "linewidth": 1.2}
PARTICLE = {"color": "tab:red", "linewidth": 2.5}


def orbit() -> tuple[Any, Any]:
    """The ingoing time tau and the radius, from one periastron to the next."""
    chi = np.linspace(0, 2 * np.pi, 2001)
    cosine = E * np.cos(chi)
    rate = (P**2 / ((P - 2 - 2 * cosine) * (1 + cosine)**2)
            * np.sqrt(((P - 2)**2 - 4 * E**2) / (P - 6 - 2 * cosine)))
    t = np.cumsum([0, *(rate[1:] + rate[:-1])]) * chi[1] / 2
    r = P / (1 + cosine)
    return t + 2 * np.log(r - 2), r


def rise(r_p: Any, r: Any) -> Any:
    """The ingoing time at the radius r of a slice, less that at the particle."""
    outside = r - r_p + 4 * np.log(r / r_p) - (BEND * r_p + 4) * (1 - r_p / r)
    return np.where(r > r_p, outside, 0)


def main() -> None:
    tau, r_p = orbit()
    inner_end = (1.8**4 + (CUT * r_p)**4)**0.25
    slices: Any = np.searchsorted(tau, np.linspace(tau[0], tau[-1], 25))

    figure = Figure(figsize=(11, 5.5), layout="constrained")
    spacetime, grid = figure.subplots(1, 2)
    for j in slices:
        r = np.linspace(inner_end[j], 100, 400)
        spacetime.plot(r, tau[j] + rise(r_p[j], r), **SLICE)
        grid.plot([inner_end[j], 2 * r_p[j]], [tau[j]] * 2, **SLICE)
    spacetime.lines[0].set_label("slices of constant τ")
    for rho in OUTER_EDGES:
        spacetime.plot(r_p / (1 - rho), tau + rise(r_p, r_p / (1 - rho)), **EDGE)
        grid.plot(r_p * (1 + rho), tau, **EDGE)
    spacetime.lines[-1].set_label("edges of elements")
    for axes in spacetime, grid:
        axes.plot(r_p, tau, label="particle", **PARTICLE)
        axes.plot(inner_end, tau, "--", label="cut", **EDGE)
        axes.axvspan(0, 2, color="black", label="black hole")
    grid.plot(2 * r_p, tau, color="tab:green", linewidth=2.5, label="null infinity")

    spacetime.set(title="In spacetime", xlabel="r", ylabel="t + 2 ln(r − 2)", xlim=(0, 80))
    grid.set(title="As the code sees it", xlabel="z", ylabel="τ", xlim=(0, 42))
    for axes in spacetime, grid:
        axes.set_ylim(tau[0], tau[-1])
    handles = {line.get_label(): line for axes in (spacetime, grid)
               for line in axes.get_legend_handles_labels()[0]}
    grid.legend(handles=handles.values(), loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(Path(__file__).resolve().parent.parent / "doc" / "grid.png", dpi=85)


if __name__ == "__main__":
    main()
