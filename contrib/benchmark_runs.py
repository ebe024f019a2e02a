#!/usr/bin/python3
"""Measures whole runs for doc/speed.md. Run it on an idle machine."""

import argparse
import heapq
import itertools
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
    for p, e in (7, 0.2), (10, 0.5), (10, 0.8):
        show(f"({p}, {e}), 1e-5",
             cost_of(CIRCULAR, "Radius=", f"List={p} {e}", "Tolerance=1e-5", tries=1))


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


def against(other: str) -> None:
    """CPU time on one thread, beside that of another build's program."""
    ours = find_solver()
    for keys in (("List=7 0.2", "Tolerance=1e-5"), ("List=10 0.5", "Tolerance=1e-5"),
                 ("List=10 0.8", "Tolerance=1e-5"), ("List=4 0", "Tolerance=1e-6"),
                 ("List=10 0",), ("List=10 0", DIRECT), ("List=10 0", "Source=TES")):
        seconds = []
        for program in other, ours:
            os.environ["GSF_SOLVER"] = program
            seconds.append(cost_of(CIRCULAR, "Radius=", "Threads=1", *keys, tries=1).cpu_seconds)
        print(f"{', '.join(keys):46} {seconds[0]:7.1f} s against our {seconds[1]:6.2f} s: "
              f"{seconds[0] / seconds[1]:.1f} times", flush=True)


def pack_seconds(folder: Path) -> list[float]:
    packs: dict[tuple[float, ...], float] = {}
    for entry in timing(folder):
        # The modes of a pack have equal shares of its time.
        key = entry["l"], entry["level"], (entry["l"] + entry["m"]) % 2, entry["cpu_seconds"]
        packs[key] = packs.get(key, 0) + entry["cpu_seconds"]
    return list(packs.values())


def model(folders: Sequence[Path], n_orbits: int) -> None:
    """List scheduling of finished runs' packs, the longest first, with free messages."""
    orbits = itertools.islice(itertools.cycle(map(pack_seconds, folders)), n_orbits)
    costs = sorted(itertools.chain.from_iterable(orbits), reverse=True)
    print(f"Model, not a measurement: {n_orbits} orbits, {len(costs)} packs, "
          f"{sum(costs):.0f} CPU s")
    for ranks in 2, 8, 32, 128, 256, 512, 1024:
        loads = [0.] * ranks
        for cost in costs:
            heapq.heapreplace(loads, loads[0] + cost)
        gain = sum(costs) / max(loads)
        print(f"{ranks:4} ranks: {gain:6.1f} times one, {gain / ranks:.0%}")


def main() -> None:
    measurements = {"jobs": jobs, "parallel": parallel, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=[*measurements, "model", "against"])
    parser.add_argument("path", type=Path, nargs="?",
                        help="for model: a finished run or sweep; for against: another gsf_solver")
    parser.add_argument("--orbits", type=int, help="for model: repeat the orbits up to this many")
    arguments = parser.parse_args()
    path = arguments.path
    if arguments.what in measurements:
        measurements[arguments.what]()
    elif arguments.what == "against":
        if not (path and path.is_file()):
            parser.error("against needs the path of another gsf_solver")
        against(str(path.resolve()))
    elif path and (files := [*path.glob("timing.tsv"), *sorted(path.glob("*/timing.tsv"))]):
        model([file.parent for file in files], arguments.orbits or len(files))
    else:
        parser.error("model needs the folder of a finished run or sweep")


if __name__ == "__main__":
    main()
