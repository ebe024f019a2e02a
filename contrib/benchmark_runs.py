#!/usr/bin/python3
"""Measures whole runs for doc/speed.md. Run it on an idle machine."""

import argparse
import heapq
import itertools
import os
import random
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Sequence

from gsf_results import ROOT, Cost, find_solver, measure, run, timing

CIRCULAR = ROOT / "prm" / "circular_r10.prm"
DIRECT = "Solver=frequency domain"


def flyby(v: float, b: float) -> tuple[str, str]:
    return f"Speed at infinity={v}", f"Impact parameter={b}"


ORBITS = [("List=10 0",), ("List=10 0", "Source=TES"), ("List=4 0",),
          *((f"List={orbit}", "Tolerance=1e-5") for orbit in ("7 0.2", "10 0.5", "10 0.8")),
          (*flyby(0.35, 20), "Tolerance=1e-5"), (*flyby(0.5, 12), "Tolerance=1e-5"),
          (*flyby(0.5, 100), "Tolerance=1e-4"), (*flyby(0.8, 9000), "Tolerance=1e-4")]
EXAMPLES = ("circular_r10", "circular_r10_precise", "eccentric_p7_e0.2", "eccentric_p10_e0.5",
            "eccentric_p10_e0.8", "scatter", "plunge", "sweep", "inspiral")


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
    print(f"{name:64} {cost.wall_seconds:6.2f} s wall {cost.cpu_seconds:7.2f} s CPU "
          f"{cost.peak_megabytes:5.0f} MB", flush=True)


def jobs() -> None:
    show("start-up", start_up())
    show("frequency domain, 1e-9", cost_of(CIRCULAR, DIRECT, "Threads=1", "Tolerance=1e-9"))
    for keys in ORBITS:
        show(", ".join(keys), cost_of(CIRCULAR, "Radius=", "Threads=1", *keys, tries=1))


def parallel() -> None:
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")

    def seconds(threads: int, launcher: Sequence[str] = ()) -> float:
        keys = f"Threads={threads}", "Radius=", "List=7 0.2", "Tolerance=1e-5"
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


def compare(other: str, name: str, prm: Path, *keys: str) -> None:
    """CPU time on one thread, beside that of another build's program."""
    ours, seconds = find_solver(), []
    for program in other, ours:
        os.environ["GSF_SOLVER"] = program
        first = cost_of(prm, "Threads=1", *keys, tries=1).cpu_seconds
        # A short run is easily disturbed.
        seconds.append(first if first > 3 else
                       min(first, cost_of(prm, "Threads=1", *keys).cpu_seconds))
    print(f"{name:64} {seconds[0]:7.2f} s against our {seconds[1]:6.2f} s: "
          f"{seconds[0] / seconds[1]:.2f} times", flush=True)


def against(other: str, only: str) -> None:
    cases = [(", ".join(keys), CIRCULAR, "Radius=", *keys) for keys in ORBITS]
    examples = [(f"prm/{name}.prm", ROOT / "prm" / f"{name}.prm") for name in EXAMPLES]
    for name, prm, *keys in [*cases, *examples]:
        if re.search(only, str(name)):
            compare(other, str(name), Path(str(prm)), *map(str, keys))


def seeded_orbit(index: int) -> tuple[str, ...]:
    """Circular, eccentric, scattering and plunging orbits by turns."""
    uniform = random.Random(index).uniform
    e, v, tolerance = uniform(0.05, 0.8), uniform(0.05, 0.7), f"Tolerance=1e-{3 + index % 3}"
    return [(f"Radius={4.5 * 200 ** uniform(0, 1):.4g}", f"Tolerance=1e-{5 + index % 3}"),
            (f"List={6.2 + 2 * e + 40 * uniform(0, 1) ** 2:.4g} {e:.2f}", tolerance),
            (*flyby(round(v, 2), round((4 / v + 3) * 10 ** uniform(0, 1), 1)), tolerance),
            (f"Energy={1 + uniform(0, 0.2):.3f}", f"Angular momentum={uniform(0, 3.5):.2f}",
             "Tolerance=1e-3")][index % 4]


def prices() -> None:
    """What --dry-run expects, against the whole run."""
    units = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600}
    for index in range(20):
        keys = "Radius=", "Threads=1", *seeded_orbit(index)
        keys = keys[1:] if keys[2].startswith("Radius") else keys
        text = subprocess.run([find_solver(), CIRCULAR, "--dry-run", *(f"--set={k}" for k in keys)],
                              capture_output=True, text=True, check=True).stdout
        (number, unit), = re.findall(r"Expected time: about ([\d.]+) (\w+)", text)
        expected, seconds = float(number) * units[unit], cost_of(CIRCULAR, *keys, tries=1)
        print(f"{', '.join(seeded_orbit(index)):64} {seconds.cpu_seconds:6.2f} s, "
              f"{seconds.cpu_seconds / expected:.2f} times the expected", flush=True)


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
    measurements = {"jobs": jobs, "parallel": parallel, "growth": growth, "prices": prices}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=[*measurements, "model", "against"])
    parser.add_argument("path", type=Path, nargs="?",
                        help="for model: a finished run or sweep; for against: another gsf_solver")
    parser.add_argument("--orbits", type=int, help="for model: repeat the orbits up to this many")
    parser.add_argument("--only", default="", help="for against: the rows that match this pattern")
    arguments = parser.parse_args()
    path = arguments.path
    if arguments.what in measurements:
        measurements[arguments.what]()
    elif arguments.what == "against":
        if not (path and path.is_file()):
            parser.error("against needs the path of another gsf_solver")
        against(str(path.resolve()), arguments.only)
    elif path and (files := [*path.glob("timing.tsv"), *sorted(path.glob("*/timing.tsv"))]):
        model([file.parent for file in files], arguments.orbits or len(files))
    else:
        parser.error("model needs the folder of a finished run or sweep")


if __name__ == "__main__":
    main()
