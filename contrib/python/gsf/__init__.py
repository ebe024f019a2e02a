"""The Lorenz-gauge gravitational self-force on a Schwarzschild black hole.

    result = gsf.solve(p=10, e=0.3, tolerance=1e-5)
    result.force([0, 1.5])

Units are G = c = M = 1. Forces and fluxes are per (mu/M)^2, where mu is the small mass, and the
waveform is per mu. The orbit is r = p / (1 + e cos chi) in the equatorial plane, with
t = phi = chi = 0 at periastron. doc/python.md is the manual, and doc/conventions.md has the rest.
"""

from .calls import solve, sweep
from .exceptions import ConvergenceWarning, InterpolationWarning
from .folders import load
from .force_table import ForceTable
from .inspirals import Inspiral, Trajectory, inspiral
from .invariants import isco_shift, periastron_advance
from .keywords import keywords
from .result import Estimate, Result
from .self_consistent import SelfConsistentRun
from .strains import Waveform

__version__ = "0.4.0"
__all__ = ["ConvergenceWarning", "Estimate", "ForceTable", "Inspiral", "InterpolationWarning",
           "Result", "SelfConsistentRun", "Trajectory", "Waveform", "inspiral", "isco_shift",
           "keywords", "load", "periastron_advance", "solve", "sweep"]
