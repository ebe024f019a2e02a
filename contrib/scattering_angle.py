#!/usr/bin/python3
"""Remakes doc/scattering_angle.tsv and its figure: the correction to the angle at v = 0.5.

It also fits what remains after the known post-Minkowskian orders. A second call carries on from
the runs that are there.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gsf_results import ROOT, Results, run

SPEED = 0.5
ENERGY = (1 - SPEED**2) ** -0.5
THRESHOLD = 8.80734  # of capture, in b

# The impact parameters, by tolerance. The fit of the remainder needs the digits.
RUNS = {1e-2: (8.9, 9.3, 11, 15), 1e-3: (22,), 1e-4: (35,), 1e-5: (50, 70, 100)}
PARTS = "conservative", "conservative_at_fixed_j", "dissipative"

# Each part of the correction at fixed j is 2 sum c_n / j^n. From arXiv:2211.01399.
POST_MINKOWSKIAN = {
    "conservative_at_fixed_j": {2: -1.03276290912, 3: -12.6922559509, 4: -97.2932345568},
    "dissipative": {3: 1.3040058037, 4: 19.7207090892}}


def make_table(output: Path, file: Path) -> None:
    lines = ["\t".join(["b", *(part + end for part in PARTS for end in ("", "_error"))])]
    for tolerance, impact_parameters in RUNS.items():
        for b in impact_parameters:
            print(f"Running b = {b}", flush=True)
            run(ROOT / "prm" / "scattering_angle.prm", output / f"b{b}",
                f"Speed at infinity={SPEED}", f"Impact parameter={b}", f"Tolerance={tolerance}")
            angle = Results(output / f"b{b}").result.scattering_angle
            lines.append("\t".join([str(b), *("{:.10g}\t{:.2g}".format(*angle[p]) for p in PARTS)]))
    file.write_text("\n".join(lines) + "\n")


def known_orders(part: str, b: Any, last: int = 4) -> Any:
    j = b * SPEED * ENERGY
    return sum(2 * c / j**n for n, c in POST_MINKOWSKIAN[part].items() if n <= last)


def scaled_remainder(table: Any, part: str) -> tuple[Any, Any, Any]:
    """1/j, and j^5/2 times what the known orders leave, with its error."""
    j = table["b"] * SPEED * ENERGY
    rest = table[part] - known_orders(part, table["b"])
    return 1 / j, rest * j**5 / 2, table[part + "_error"] * j**5 / 2


def fifth_coefficient(table: Any, part: str) -> tuple[float, float]:
    """By a parabola in 1/j through the weak field.

    The error is the most that the points' errors can do, plus the change when a cubic through one
    more point takes its place.
    """
    x, y, errors = scaled_remainder(table, part)

    def fit(count: int, degree: int) -> tuple[float, float]:
        design = np.vander(x[-count:], degree + 1) / errors[-count:, None]
        weights = np.linalg.pinv(design)[-1] / errors[-count:]
        return weights @ y[-count:], np.abs(weights) @ errors[-count:]

    value, error = fit(4, 2)
    return value, error + abs(fit(5, 3)[0] - value)


def draw(table: Any, file: Path) -> None:
    figure = Figure(figsize=(11, 4.3), layout="constrained")
    whole, rest = figure.subplots(1, 2)
    b = THRESHOLD + np.geomspace(table["b"][0] - THRESHOLD, table["b"][-1], 200)
    for color, (part, orders) in zip(("C0", "C1"), POST_MINKOWSKIAN.items()):
        name = part.replace("_", " ")
        whole.loglog(table["b"] - THRESHOLD, abs(table[part]), "o", color=color, label=name)
        for n in orders:
            whole.loglog(b - THRESHOLD, abs(known_orders(part, b, n)), {2: ":", 3: "--", 4: "-"}[n],
                         color=color, linewidth=1, label=f"up to $1/j^{n}$")
        rest.errorbar(*scaled_remainder(table[table["b"] > 20], part), fmt="o", color=color)
        value, error = fifth_coefficient(table, part)
        rest.errorbar(0, value, error, fmt="s", color=color, label=f"$c_5$, {name}")
    whole.set(title=f"The correction at $v = {SPEED}$", ylabel=r"$|\delta\chi|$",
              xlabel=r"$(b - b_\mathrm{capture})/M$")
    rest.set(title="What the known orders leave", xlabel="$1/j$", ylabel="remainder times $j^5/2$")
    whole.legend(fontsize=8)
    rest.legend(fontsize=8)
    figure.savefig(file, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=Path, default=Path("output/angles"), help="their folder")
    parser.add_argument("--table", type=Path, default=ROOT / "doc" / "scattering_angle.tsv",
                        help="the figure is written beside it")
    parser.add_argument("--draw-only", action="store_true", help="use the table as it is")
    options = parser.parse_args()
    if not options.draw_only:
        make_table(options.runs, options.table)
    table = np.genfromtxt(options.table, names=True)
    draw(table, options.table.with_suffix(".png"))
    for part in POST_MINKOWSKIAN:
        print("c_5, {}: {:.5g} +- {:.2g}".format(part, *fifth_coefficient(table, part)))


if __name__ == "__main__":
    main()
