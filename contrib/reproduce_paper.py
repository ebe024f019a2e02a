#!/usr/bin/python3
"""Runs prm/paper/ and makes the figures and tables of Zhang, Gong, Lu and Zhou, arXiv:2603.27284.

A second call carries on from the runs that are there.
"""

import argparse
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from gsf_results import ROOT, Results, run, timing

SOURCES = ("TES", "PPLES")

# The paper's Table I, time domain, for +m alone: (to infinity, into the horizon) by m.
PAPER_FLUXES = {1: (9.675e-8, 6.134e-10), 2: (2.684e-5, 5.654e-9)}

# The paper's Table II by radius: F^t of the modes, and the totals (F^t, F^r).
PAPER_MODES = {
    8: {(0, 0): 0, (1, 0): 0, (1, 1): 1.5503e-12,
        (2, 0): 4.8464e-9, (2, 1): -1.3497e-6, (2, 2): -2.7814e-4},
    10: {(0, 0): 0, (1, 0): 0, (1, 1): -1.0875e-13,
         (2, 0): -5.7143e-10, (2, 1): -2.8941e-7, (2, 2): -8.0228e-5}}
PAPER_TOTALS = {8: (-3.3077e-4, 1.8358e-2), 10: (-9.1914e-5, 1.3384e-2)}


def solve(output: Path, prm: str, name: str, *keys: str) -> Results:
    print(f"Running {prm}.prm as {name}", flush=True)
    run(ROOT / "prm" / "paper" / f"{prm}.prm", output / name, *keys)
    return Results(output / name)


def draw(axes: Any, runs: dict[str, Results], field: int, in_time: bool) -> None:
    m = 2 if field <= 7 else 1
    for source, style in zip(SOURCES, ({"linewidth": 2.5}, {"linewidth": 1})):
        mode = runs[source].mode(2, m)
        column = list(mode["fields"]).index(field)
        x, y = ("history_time", "history_regular") if in_time else ("profile_coordinate", "profile")
        axes.plot(mode[x][:], mode[y][:, column].real, label=source, **style)
    axes.set(title=rf"Re $\bar h^{{({field})}}_\mathrm{{{'R' if in_time else 'ret'}}}$, (2,{m})",
             xlabel=r"$\lambda/M$" if in_time else "$x/M$")


def save_figure(file: Path, title: str, runs: dict[str, Results], views: list[bool]) -> None:
    figure = Figure(figsize=(14, 7 * len(views)), layout="constrained")
    axes = figure.subplots(3 * len(views), 4)
    for k, in_time in enumerate(views):
        # Fields 1 to 7 fill two rows, and fields 8 to 10 the third.
        panels = list(axes[3 * k:3 * k + 3].flat)
        for field, panel in enumerate(panels[:7] + panels[8:11], start=1):
            draw(panel, runs, field, in_time)
        for spare in panels[7], panels[11]:
            spare.axis("off")
        panels[7].legend(*panels[0].get_legend_handles_labels(), loc="center")
    figure.suptitle(title)
    figure.savefig(file, dpi=70)


def largest_offset(runs: dict[str, Results]) -> float:
    tes, pples = (runs[source].mode(2, 2)["history_regular"][-1] for source in SOURCES)
    return float(max(abs(tes - pples)))


def row(*cells: object) -> str:
    return "| " + " | ".join(f"{c:.5e}" if isinstance(c, float) else str(c) for c in cells) + " |"


def table(title: str, header: list[str], rows: list[str]) -> str:
    return "\n".join([f"### {title}", "", row(*header), "|" + "---|" * len(header), *rows, ""])


def flux_table(ours: Results, exact: Results) -> str:
    rows = [row(f"(2,{m})", end, f"{paper:.3e}", ours.mode(2, m)["flux"][k] / 2,
                exact.mode(2, m)["flux"][k] / 2)
            for m, fluxes in PAPER_FLUXES.items()
            for k, (end, paper) in enumerate(zip(("infinity", "horizon"), fluxes))]
    return table("Table I: energy flux at r0 = 10, +m alone",
                 ["mode", "to", "paper", "its set-up here", "converged"], rows)


def force_table(radius: int, ours: Results, exact: Results) -> str:
    rows = [row(f"F^t ({ell},{m})", f"{paper:.4e}", ours.mode(ell, m)["force"][0, 0] + 0.,
                exact.mode(ell, m)["force"][0, 0] + 0.)
            for (ell, m), paper in PAPER_MODES[radius].items()]
    rows += [row(f"F^{name} total", f"{paper:.4e}", ours.total_force(name)[0],
                 exact.total_force(name)[0])
             for name, paper in zip("tr", PAPER_TOTALS[radius])]
    return table(f"Table II: force at r0 = {radius}",
                 ["quantity", "paper", "its set-up here", "converged"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("output/paper"))
    parser.add_argument("--no-force", action="store_true", help="leave out Table II, the slow part")
    arguments = parser.parse_args()
    output = arguments.output

    setups = ("undamped", "relaxed", "constraint_damped")
    runs = {setup: {source: solve(output, setup, f"{setup}_{source}", f"Source={source}")
                    for source in SOURCES} for setup in setups}
    for number, (setup, views, title) in enumerate([
            ("undamped", [True], "Regular field at the particle, no damping"),
            ("undamped", [False], r"Retarded field at $\lambda = 1500$, no damping"),
            ("relaxed", [True], r"Regular field at the particle, with $\kappa$"),
            ("relaxed", [False], r"Retarded field at $\lambda = 1500$, with $\kappa$"),
            ("constraint_damped", [True, False], "With constraint damping")], start=1):
        save_figure(output / f"figure{number}.png", title, runs[setup], views)

    seconds = {source: sum(entry["cpu_seconds"] for setup in setups
                           for entry in timing(output / f"{setup}_{source}") if entry["level"] == 1)
               for source in SOURCES}
    exact = {r: solve(output, "converged", f"converged_r{r}", f"Radius={r}") for r in PAPER_TOTALS}
    tables = [table("TES less PPLES: the (2,2) regular field at the particle at the end",
                    ["set-up", "largest difference"],
                    [row(setup, f"{largest_offset(runs[setup]):.1e}") for setup in setups]),
              flux_table(runs["relaxed"]["PPLES"], exact[10])]
    if not arguments.no_force:
        tables += [force_table(r, solve(output, "force", f"force_r{r}", f"Radius={r}"), exact[r])
                   for r in PAPER_TOTALS]
    tables.append(f"TES costs {seconds['TES'] / seconds['PPLES']:.2f} times PPLES (paper: 20).\n")
    (output / "tables.md").write_text("\n".join(tables))
    print("\n".join(tables), f"The figures and tables.md are in {output}.", sep="\n")


if __name__ == "__main__":
    main()
