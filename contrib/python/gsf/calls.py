"""Runs of the solver."""

from typing import Any, Optional

from .files import PathLike
from .folders import result_of
from .jobs import run_jobs
from .keywords import make_settings
from .progress import Progress
from .result import Result


def require_geodesics(settings: Any) -> None:
    if settings.values.get("Inspiral/Mass ratio"):
        raise ValueError("A mass ratio makes the run an inspiral. Use gsf.inspiral.")
    if settings.values.get("Force table/Largest p"):
        raise ValueError("gsf_solver builds a force table, and gsf.ForceTable reads it.")


def solve(file: Optional[PathLike] = None, *, progress: Progress = True, replace: bool = False,
          **keys: Any) -> Result:
    """Solve one orbit: circular, eccentric, scattering or plunging.

    Every key of the parameter file is a keyword; `gsf.keywords()` lists them, and they replace
    those of a parameter `file`. Lengths and times are in units of M. One of these gives the orbit:

        radius=10               p=10, e=0.5             periastron=8, apastron=20
        v=0.2, b=21             energy=1, angular_momentum=0

    No file is written unless `directory` is named. The run then resumes from what that folder
    holds, and `replace` moves results of other parameters aside. `progress` is True, False, or a
    function of the stage, the fraction done and the seconds left.

    Bad input raises ValueError, and a run that fails RuntimeError. A missed tolerance gives a
    ConvergenceWarning, and a result whose `converged` is False. A key that the run does not read
    gives a warning or a ValueError.
    """
    settings = make_settings("gsf.solve", file, keys)
    require_geodesics(settings)
    if settings.n_orbits > 1:
        raise ValueError(f"gsf.solve takes one orbit, not {settings.n_orbits}. Use gsf.sweep.")
    result: Result = result_of(*run_jobs(settings, progress, replace))
    return result


def sweep(file: Optional[PathLike] = None, *, progress: Progress = True, replace: bool = False,
          **keys: Any) -> list[Optional[Result]]:
    """Solve several orbits, whose modes share the threads. The arguments are those of `solve`.

    Lists give all pairs, with the second key varying fastest: `p=[8, 10], e=[0.1, 0.2]`. An orbit
    that does not exist or that fails gives a ConvergenceWarning, and None.
    """
    settings = make_settings("gsf.sweep", file, keys)
    require_geodesics(settings)
    outputs = run_jobs(settings, progress, replace, is_sweep=True)
    return [output and result_of(output) for output in outputs]
