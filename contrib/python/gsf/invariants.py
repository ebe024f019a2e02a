"""Gauge invariants of nearly circular orbits, from the conservative force."""

import warnings
from typing import Any

from .exceptions import ConvergenceWarning
from .library import core
from .progress import Progress, shown
from .result import Estimate, estimate
from .units import bare


def judged(name: str, pair: Any, tolerance: float) -> Estimate:
    value, error = pair
    if not error <= tolerance * abs(value):
        warnings.warn(f"The tolerance {tolerance:g} was not met: {name} has a relative error of "
                      f"{error / abs(value):.2g}.", ConvergenceWarning, stacklevel=3)
    return estimate(value, error)


def periastron_advance(x: float, tolerance: float = 1e-4, progress: Progress = True) -> Estimate:
    """rho and its error, in (Omega_r / Omega_phi)^2 = 1 - 6 x + (mu/M) rho.

    x = ((M + mu) Omega_phi)^(2/3) is from 1e-4 to 1/6, and the `tolerance` is relative.
    """
    x, tolerance = bare(x, "x"), bare(tolerance, "tolerance")
    with shown(progress) as callback:
        return judged("rho", core().periastron_advance(x, tolerance, callback), tolerance)


def isco_shift(tolerance: float = 1e-4, progress: Progress = True) -> Estimate:
    """C and its error, in (M + mu) Omega_phi = 6^(-3/2) (1 + (mu/M) C).

    That is the frequency of the innermost stable circular orbit. C = 3 rho(1/6) / 2.
    """
    tolerance = bare(tolerance, "tolerance")
    with shown(progress) as callback:
        return judged("the shift", core().isco_shift(tolerance, callback), tolerance)
