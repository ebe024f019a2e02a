"""The waveform of an evolving orbit, whichever equations gave it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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

    def _samples(self, name: str) -> Waveform:
        if name in self._stored:
            return Waveform(*(np.array(self._stored[name][field]) for field in Waveform._fields))
        if name != "waveform":
            return polarisations(*self._waves().stretch(name == "late"))
        if not (interval := self._values["Waveform/Sampling interval"]):
            raise ValueError("The inspiral has no sampling_interval. strain() takes any times.")
        time = float(interval) * np.arange(self._waves().size)
        return polarisations(time, self.strain(time))

    @property
    def time_unit(self) -> str:
        """That of the waveform: "M" or "s"."""
        return "s" if self._values["Waveform/Mass"] else "M"

    @property
    def duration(self) -> float:
        """Of the waveform, in its `time_unit`."""
        return float(self._waves().duration)

    def strain(self, time: ArrayLike, progress: Progress = True) -> Complexes:
        """h+ - i hx towards `polar_angle` and `azimuth`, at any times from 0 to `duration`.

        The units are those of `Waveform`. It is fastest if the times rise.
        """
        times = as_reals(time, "time", self.time_unit)
        with shown(progress) as callback:
            values: Complexes = self._waves().strain(times, callback)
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
