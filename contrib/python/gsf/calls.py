"""Runs of the solver."""

import json
import warnings
from typing import Any, Optional

from .exceptions import ConvergenceWarning
from .files import PathLike
from .folders import load_orbit
from .keywords import make_settings
from .library import core
from .progress import Progress, shown
from .result import Result, from_image


def require_geodesics(settings: Any) -> None:
    if settings.values.get("Inspiral/Mass ratio"):
        raise ValueError("A mass ratio makes the run an inspiral. Use gsf.inspiral.")
    if settings.values.get("Force table/Largest p"):
        raise ValueError("gsf_solver builds a force table, and gsf.ForceTable reads it.")


def result_of(outcome: Any) -> Result:
    result = (load_orbit(outcome.folder) if outcome.folder else
              from_image(json.loads(outcome.summary), outcome.take_image()))
    summary = result.summary
    if not result.converged:
        missed = (f"The tolerance {summary['tolerance']:g} was not met: {outcome.least_accurate} "
                  f"has a relative error of {summary['relative_error']:.2g}. The results hold "
                  "within their stated errors.")
        warnings.warn(summary.get("failed_check", missed), ConvergenceWarning, stacklevel=3)
    return result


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
    ConvergenceWarning, and a result whose `converged` is False.
    """
    settings = make_settings("gsf.solve", file, keys)
    require_geodesics(settings)
    if settings.n_orbits > 1:
        raise ValueError(f"gsf.solve takes one orbit, not {settings.n_orbits}. Use gsf.sweep.")
    with shown(progress) as callback:
        outcome, = core().solve(settings, replace, False, callback)
    return result_of(outcome)


def sweep(file: Optional[PathLike] = None, *, progress: Progress = True, replace: bool = False,
          **keys: Any) -> list[Optional[Result]]:
    """Solve several orbits, whose modes share the threads. The arguments are those of `solve`.

    Lists give all pairs, with the second key varying fastest: `p=[8, 10], e=[0.1, 0.2]`. An orbit
    that does not exist or that fails gives a ConvergenceWarning, and None.
    """
    settings = make_settings("gsf.sweep", file, keys)
    require_geodesics(settings)
    with shown(progress) as callback:
        outcomes = core().solve(settings, replace, True, callback)
    results: list[Optional[Result]] = []
    for index, outcome in enumerate(outcomes):
        if outcome.failure:
            warnings.warn(f"Skipped orbit {index}: {outcome.failure}", ConvergenceWarning,
                          stacklevel=2)
        results.append(None if outcome.failure else result_of(outcome))
    return results
