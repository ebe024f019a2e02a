"""The waveform of an evolving orbit, whichever equations gave it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from .keywords import identifier
from .library import core
from .progress import Progress, shown
from .units import Complexes, Reals, as_reals


class Waveform(NamedTuple):
    """The two polarisations over the distant observer's retarded time.

    The units are M and r h / M; with a `mass` and a `distance`, seconds and strain.
    """

    time: Reals
    h_plus: Reals
    h_cross: Reals


def polarisations(time: Reals, strain: Complexes) -> Waveform:
    return Waveform(time, strain.real, -strain.imag)


class Radiation(ABC):
    """A run's waveform. `values` are its keys by "Section/Key", and `stored` its HDF5 groups."""

    def __init__(self, values: Mapping[str, str], stored: Mapping[str, Any]) -> None:
        self._values = values
        self._stored = stored

    @abstractmethod
    def _waves(self) -> Any:
        """The library's Waveform."""

    def _settings(self, pattern: str, orbit: str) -> Any:
        """The library's Settings: the waveform's keys, those of the `pattern`, and p and e."""
        keys = {path: value for path, value in self._values.items() if value and re.match(
            pattern + "|Waveform/|Method/(Modes|Maximum l)|Run/Threads", path)}
        keys["Orbit/List"] = orbit
        statements = [(*path.split("/"), value, "gsf.load") for path, value in keys.items()]
        return core().Settings("gsf.load", None, statements)

    def _samples(self, name: str) -> Waveform:
        if name in self._stored:
            return Waveform(*(np.array(self._stored[name][field]) for field in Waveform._fields))
        if name != "waveform":
            return polarisations(*self._waves().stretch(name == "late"))
        if not (interval := self._values["Waveform/Sampling interval"]):
            raise ValueError("The inspiral has no sampling_interval. strain() takes any times.")
        return self.polarisations(float(interval) * np.arange(self._waves().size))

    @property
    def time_unit(self) -> str:
        """That of the waveform: "M" or "s"."""
        return "s" if self._values["Waveform/Mass"] else "M"

    @property
    def duration(self) -> float:
        """Of the wave, in its `time_unit` and without any padding."""
        return float(self._waves().duration)

    def _angle(self, key: str, given: Optional[ArrayLike], low: float, high: float) -> float:
        name = identifier(key)
        angle = as_reals(float(self._values.get(f"Waveform/{key}", 0)) if given is None else given,
                         name, "rad")
        if angle.ndim or not low <= angle <= high:
            raise ValueError(f"{name} has to be one number from {low:g} to {high:g}, in radians.")
        return float(angle)

    def strain(self, time: ArrayLike, progress: Progress = True, *,
               polar_angle: Optional[ArrayLike] = None, azimuth: Optional[ArrayLike] = None,
               polarisation_angle: Optional[ArrayLike] = None) -> Complexes:
        """h+ - i hx at any times from 0 to `duration`, and zero from there to the run's `length`.

        An angle that is not given is the run's own. The units are those of `Waveform`. It is
        fastest if the times rise.
        """
        times = as_reals(time, "time", self.time_unit)
        waves = self._waves()
        if any(angle is not None for angle in (polar_angle, azimuth, polarisation_angle)):
            waves = waves.seen_from(
                self._angle("Polar angle", polar_angle, 0, 3.1416),
                self._angle("Azimuth", azimuth, -np.inf, np.inf),
                self._angle("Polarisation angle", polarisation_angle, -np.inf, np.inf))
        with shown(progress) as callback:
            values: Complexes = waves.strain(times, callback)
        return values.reshape(times.shape)

    def polarisations(self, time: ArrayLike, progress: Progress = True, **angles: Any) -> Waveform:
        """The same as `strain`, as the times with h+ and hx."""
        times = as_reals(time, "time", self.time_unit)
        return polarisations(times, self.strain(times, progress, **angles))

    @property
    def modes(self) -> list[tuple[int, int]]:
        """The (l, m >= 0) that `mode_waveform` has, whichever the run selects for its strain."""
        return list(self._waves().modes)

    def mode_waveform(self, ell: int, m: int, time: ArrayLike,
                      progress: Progress = True) -> Complexes:
        """H_lm for either sign of m, in the units and at the times of `strain`.

        The strain is the sum of these times the harmonics of spin weight -2.
        """
        times = as_reals(time, "time", self.time_unit)
        with shown(progress) as callback:
            values: Complexes = self._waves().mode(ell, m, times, callback)
        return values.reshape(times.shape)

    @property
    def waveform(self) -> Waveform:
        """The whole waveform at the `sampling_interval`, which has to be set."""
        return self._samples("waveform")

    @property
    def early(self) -> Waveform:
        """The waveform of the first few orbits."""
        return self._samples("early")

    @property
    def late(self) -> Waveform:
        """The waveform of the last few orbits."""
        return self._samples("late")
