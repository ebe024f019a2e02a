#!/usr/bin/python3
"""Measures whole runs for doc/speed.md. Run it on an idle machine."""

import argparse
import heapq
import os
import tempfile
from pathlib import Path
from typing import Sequence

from gsf_results import ROOT, Cost, find_solver, measure, run, timing

CIRCULAR = ROOT / "prm" / "circular_r10.prm"
DIRECT = "Solver=frequency domain"


def cost_of(prm: Path, *keys: str, launcher: Sequence[str] = (), tries: int = 2) -> Cost:
    """The fastest of several runs: other load only ever adds time."""
    costs = []
    for _ in range(tries):
        with tempfile.TemporaryDirectory() as folder:
            costs.append(run(prm, Path(folder), *keys, launcher=launcher))
    return min(costs)


def start_up(launcher: Sequence[str] = ()) -> Cost:
    return min(measure([*launcher, find_solver(), "--version"]) for _ in range(3))


def show(name: str, cost: Cost) -> None:
    print(f"{name:46} {cost.wall_seconds:6.2f} s wall {cost.cpu_seconds:7.2f} s CPU "
          f"{cost.peak_megabytes:5.0f} MB", flush=True)


def jobs() -> None:
    show("start-up", start_up())
    show("r0 = 10, time domain, 1e-6", cost_of(CIRCULAR))
    show("r0 = 10, frequency domain, l <= 30, 1e-6", cost_of(CIRCULAR, DIRECT, "Maximum l=30"))
    show("r0 = 10, frequency domain, 1e-9", cost_of(CIRCULAR, DIRECT, "Tolerance=1e-9"))
    show("(7, 0.2), 1e-5", cost_of(ROOT / "prm" / "eccentric_p7_e0.2.prm", tries=1))


def parallel() -> None:
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")

    def seconds(threads: int, launcher: Sequence[str] = ()) -> float:
        keys = f"Threads={threads}", "Tolerance=1e-7"
        cost = cost_of(CIRCULAR, *keys, launcher=launcher, tries=1)
        return cost.wall_seconds - start_up(launcher).wall_seconds

    # Other load comes in spells, so the variants take turns.
    ranks = ["mpirun", "-np", "2"]
    turns = [(seconds(2), seconds(1), seconds(1, ranks)) for _ in range(3)]
    for name, column in ("threads", 0), ("ranks", 2):
        low, middle, high = sorted(turn[1] / turn[column] for turn in turns)
        print(f"two {name}: {middle:.2f} times one, start-up aside ({low:.2f} to {high:.2f})")


def growth() -> None:
    base = start_up()
    for name, small, large in [
            ("run length", ["Modes=2 2; 2 1", "End time=1e4"], ["Modes=2 2; 2 1", "End time=1e5"]),
            ("modes (136 and 1378)", [DIRECT, "Degree=10", "Elements=12", "Maximum l=15"],
             [DIRECT, "Degree=10", "Elements=12", "Maximum l=51"])]:
        before, after = (cost_of(CIRCULAR, "Tolerance=1e-3", *keys) for keys in (small, large))
        time = (after.cpu_seconds - base.cpu_seconds) / (before.cpu_seconds - base.cpu_seconds)
        print(f"ten times the {name}: {time:.1f} times the CPU time, start-up aside, "
              f"{after.peak_megabytes / before.peak_megabytes:.2f} times the memory")


def model(folder: Path) -> None:
    """List scheduling of a finished run's packs, the longest first, with free messages."""
    packs: dict[tuple[float, ...], float] = {}
    for entry in timing(folder):
        # The modes of a pack have equal shares of its time.
        key = entry["l"], entry["level"], (entry["l"] + entry["m"]) % 2, entry["cpu_seconds"]
        packs[key] = packs.get(key, 0) + entry["cpu_seconds"]
    costs = sorted(packs.values(), reverse=True)
    print(f"Model, not a measurement: {len(costs)} packs, {sum(costs):.0f} CPU s")
    for ranks in 2, 8, 32, 64, 128, 256:
        loads = [0.] * ranks
        for cost in costs:
            heapq.heapreplace(loads, loads[0] + cost)
        print(f"{ranks:4} ranks: {sum(costs) / max(loads):6.1f} times one")


def main() -> None:
    measurements = {"jobs": jobs, "parallel": parallel, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=[*measurements, "model"])
    parser.add_argument("folder", type=Path, nargs="?", help="for model: a finished run")
    arguments = parser.parse_args()
    if arguments.what != "model":
        measurements[arguments.what]()
    elif arguments.folder and (arguments.folder / "timing.tsv").is_file():
        model(arguments.folder)
    else:
        parser.error("model needs the folder of a finished run")


if __name__ == "__main__":
    main()
