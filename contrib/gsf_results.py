"""Runs gsf_solver and reads its output folders, for the other scripts here."""

import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple, Sequence

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE_MISSED = 3

# The package stands beside these scripts in a checkout, and under lib/ in an installation.
sys.path[:0] = [str(ROOT / "contrib/python"), str(ROOT.parent.parent / "lib/python3/dist-packages")]
import gsf  # noqa: E402

__all__ = ["ROOT", "Cost", "Results", "find_solver", "gsf", "measure", "run", "timing"]


class Results:
    """An output folder, as gsf.load reads it: `summary` is summary.json and `file` is modes.h5."""

    def __init__(self, folder: Path) -> None:
        try:
            self.result = gsf.folders.load_orbit(folder)
        except ValueError as error:
            sys.exit(str(error))
        self.summary, self.file, self.mode = self.result.summary, self.result.file, self.result.mode

    def modes(self) -> list[Any]:
        return [self.mode(*mode) for mode in self.result.modes]

    def total_force(self, component: str) -> list[float]:
        return list(self.result.self_force.value[gsf.result.COMPONENTS.index(component)])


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
