"""An orbit that evolves under the self-force, and its waveform."""

import json
import warnings
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from .files import PathLike
from .keywords import make_settings
from .library import core
from .progress import Progress, shown
from .units import Complexes, Reals, as_reals


class Trajectory(NamedTuple):
    """The osculating elements and phases, as arrays of one shape.

    `time` is the force's t, in M. The distant observer's time runs faster, by 1 + alpha mu/M.
    """

    time: Reals
    observer_time: Reals
    p: Reals
    e: Reals
    chi: Reals
    phi: Reals


class Waveform(NamedTuple):
    """The two polarisations over the distant observer's retarded time.

    The units are M and r h / M; with a `mass` and a `distance`, seconds and strain.
    """

    time: Reals
    h_plus: Reals
    h_cross: Reals


class Inspiral:
    """From `gsf.inspiral` or `gsf.load`. `summary` is the dictionary of summary.json."""

    converged = True

    def __init__(self, summary: dict[str, Any], settings: Callable[[], Any], run: Any = None,
                 file: Any = None) -> None:
        self.summary = summary
        self.file = file
        self._settings = settings
        self._live = run

    def _run(self) -> Any:
        """A folder holds samples only. For other times the inspiral is integrated again."""
        if self._live is None:
            with shown(True) as callback:
                run = core().Inspiral(self._settings(), False, False, callback)
            phi = json.loads(run.summary)["inspiral"]["phi"]
            if not np.isclose(phi, self.summary["inspiral"]["phi"], rtol=1e-9, atol=0):
                raise ValueError("The force table has changed since this inspiral was written.")
            self._live = run
        return self._live

    def _saved(self, group: str, names: tuple[str, ...]) -> list[Reals]:
        return [self.file[group][name][:] for name in names]

    @property
    def time_unit(self) -> str:
        """That of the waveform: "M" or "s"."""
        if self.file is not None:
            return str(self.file.attrs["time_unit"])
        return "s" if self._settings().values["Waveform/Mass"] else "M"

    @property
    def trajectory(self) -> Trajectory:
        """At `trajectory_samples` equal steps in t, from the start to the end."""
        if self.file is not None:
            return Trajectory(*self._saved("trajectory", (
                "time", "observer_time", "semi_latus_rectum", "eccentricity", "chi", "phi")))
        count = int(float(self._settings().values["Inspiral/Trajectory samples"]))
        return self.at(np.linspace(0, self.summary["inspiral"]["time"], count))

    def at(self, time: ArrayLike, progress: Progress = True) -> Trajectory:
        """At any values of the force's t, in M, from 0 to the end; fastest if they rise."""
        times = as_reals(time, "time", "M")
        with shown(progress) as callback:
            rows = self._run().points(times.ravel(), callback)
        return Trajectory(*np.moveaxis(rows.reshape(*times.shape, len(Trajectory._fields)), -1, 0))

    @property
    def duration(self) -> float:
        """Of the waveform, in its `time_unit`."""
        return float(self._run().duration)

    def strain(self, time: ArrayLike, progress: Progress = True) -> Complexes:
        """h+ - i hx towards `polar_angle` and `azimuth`, at any times from 0 to `duration`.

        The units are those of `Waveform`. It is fastest if the times rise.
        """
        times = as_reals(time, "time", self.time_unit)
        with shown(progress) as callback:
            values: Complexes = self._run().strain(times.ravel(), callback)
        return values.reshape(times.shape)

    @property
    def waveform(self) -> Waveform:
        """The whole waveform at the `sampling_interval`, which has to be set."""
        if self.file is not None and "waveform" in self.file:
            return Waveform(*self._saved("waveform", Waveform._fields))
        interval = "" if self.file is not None else self._settings().values[
            "Waveform/Sampling interval"]
        if not interval:
            raise ValueError("The inspiral has no sampling_interval. strain() takes any times.")
        time = np.minimum(float(interval) * np.arange(self._run().n_samples), self.duration)
        return polarisations(time, self.strain(time))

    def _stretch(self, name: str) -> Waveform:
        if self.file is not None:
            return Waveform(*self._saved(name, Waveform._fields))
        return polarisations(*self._run().stretch(name == "late"))

    @property
    def early(self) -> Waveform:
        """The waveform of the first few orbits."""
        return self._stretch("early")

    @property
    def late(self) -> Waveform:
        """The waveform of the last few orbits."""
        return self._stretch("late")

    def plot(self, path: Optional[PathLike] = None) -> Any:
        """Draw the overview, save it if a `path` is given, and return the matplotlib Figure."""
        from . import plots
        return plots.finish(plots.inspiral_overview(self), path)

    @property
    def title(self) -> str:
        """The inspiral in a few words."""
        orbit = self.summary["orbit"]
        return (f"Inspiral from p = {orbit['semi_latus_rectum']:g}, e = {orbit['eccentricity']:g}, "
                f"mass ratio {self.summary['inspiral']['mass_ratio']:g}")

    def __repr__(self) -> str:
        end = self.summary["inspiral"]
        return (f"{self.title}; {end['equations']} equations; ended by the {end['ended_by']} at\n"
                f"  t   {end['time']:.11g}\n  p   {end['semi_latus_rectum']:.8g}\n"
                f"  e   {end['eccentricity']:.7g}\n"
                f"  phi {end['phi']:.11g} +- {end['phase_error']:.2g} from the table")


def polarisations(time: Reals, strain: Complexes) -> Waveform:
    return Waveform(time, strain.real, -strain.imag)


def inspiral(file: Optional[PathLike] = None, *, progress: Progress = True, replace: bool = False,
             **keys: Any) -> Inspiral:
    """Evolve a bound orbit from periastron, at t = phi = 0, under a table's first-order force.

        gsf.inspiral(p=11, e=0.2, mass_ratio=1e-4, polar_angle=1)

    The keywords are those of `gsf.solve`, above all the sections Inspiral and Waveform. It runs to
    the table's edge at the separatrix, or for a `duration` in M. The second-order dissipative
    force is left out; it enters the phase at the same order as the conservative one.
    """
    settings = make_settings("gsf.inspiral", file, keys)
    if not settings.values["Inspiral/Mass ratio"] or settings.n_orbits > 1:
        raise ValueError("gsf.inspiral needs a mass_ratio, and one orbit.")
    with shown(progress) as callback:
        run = core().Inspiral(settings, settings.names_a_directory, replace, callback)
    if float(settings.values["Waveform/Sampling interval"] or 0) > run.longest_resolving_interval:
        warnings.warn("The last orbits' quadrupole is aliased; it needs a sampling_interval below "
                      f"{run.longest_resolving_interval:.2g}.", stacklevel=2)
    return Inspiral(json.loads(run.summary), lambda: settings, run)
