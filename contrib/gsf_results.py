"""Runs gsf_solver and reads its output folders, for the other scripts here."""

import json
import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import h5py

ROOT = Path(__file__).resolve().parent.parent
FORMAT_VERSION = 1
TOLERANCE_MISSED = 3


class Results:
    """An output folder: `summary` is summary.json and `file` is modes.h5."""

    def __init__(self, folder: Path) -> None:
        if not (folder / "summary.json").is_file():
            sys.exit(f"{folder} has no summary.json: it is not the folder of one finished orbit.")
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
        if self.summary["format_version"] > FORMAT_VERSION:
            sys.exit(f"{folder} is from a later version of gsf_solver.")
        self.file = h5py.File(folder / "modes.h5", "r")

    def mode(self, ell: int, m: int) -> Any:
        return self.file[f"modes/l{ell}_m{m}"]

    def modes(self) -> list[Any]:
        return sorted(self.file["modes"].values(), key=lambda g: (g.attrs["l"], g.attrs["m"]))

    def total_force(self, component: str) -> list[float]:
        force = self.summary["force"][component]
        return [c + d for c, d in zip(force["conservative"], force["dissipative"])]


class Cost(NamedTuple):
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def find_solver() -> str:
    """$GSF_SOLVER, or the one in the build folder, or the one on the PATH."""
    for name in os.environ.get("GSF_SOLVER", ""), str(ROOT / "build/gsf_solver"), "gsf_solver":
        if path := shutil.which(name):
            return path
    sys.exit("gsf_solver was not found. Build it, or set GSF_SOLVER.")


def measure(command: Sequence[str], allowed: Sequence[int] = (0,)) -> Cost:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    wall = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) not in allowed:
        sys.exit(f"This command failed: {' '.join(command)}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(wall, cpu, usage.ru_maxrss / 1024)


def run(prm: Path, folder: Path, *keys: str, launcher: Sequence[str] = ()) -> Cost:
    """Run with `keys` overridden. A missed tolerance is left for the caller to judge."""
    overrides = [f"--set={key}" for key in (f"Directory={folder}", *keys)]
    return measure([*launcher, find_solver(), str(prm), *overrides], (0, TOLERANCE_MISSED))


def timing(folder: Path) -> list[dict[str, float]]:
    """The rows of timing.tsv."""
    header, *rows = (line.split() for line in (folder / "timing.tsv").read_text().splitlines()[1:])
    return [dict(zip(header, map(float, row))) for row in rows]
