"""An orbit that its own field moves, through the plunge and the ringdown."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Optional

import numpy as np

from .files import PathLike
from .library import core
from .strains import Radiation
from .units import Reals


class Path(NamedTuple):
    """The particle in the hole's frame, at samples that resolve the plunge.

    `ingoing_time` is t + 2 ln(r - 2), less a constant. `phi` is the distant observer's angle, and
    `radial_velocity` is dr/d(proper time).
    """

    ingoing_time: Reals
    radius: Reals
    phi: Reals
    energy: Reals
    angular_momentum: Reals
    radial_velocity: Reals


class SelfConsistentRun(Radiation):
    """From `gsf.inspiral` or `gsf.load`. `summary` is the dictionary of summary.json.

    If it is the ending of a table's inspiral, that is `inspiral`, and the waveform is that of both.
    """

    def __init__(self, summary: dict[str, Any], values: Mapping[str, str], file: Any,
                 inspiral: Any = None) -> None:
        super().__init__(values, file)
        self.summary = summary
        self.file = file
        self.inspiral = inspiral
        self._waveform = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_waveform": None}

    def _waves(self) -> Any:
        if self._waveform is None:
            group, l_max = self.file["modes"], self.summary["inspiral"]["l_max"]
            names = [f"l{ell}_m{m}_{part}" for ell in range(2, l_max + 1) for m in range(ell + 1)
                     for part in ("real", "imaginary")]
            rows = np.column_stack([group[name] for name in ["retarded_time", *names]])
            self._waveform = core().recorded_waveform(
                self._settings("Inspiral/(Mass ratio|Duration)", "10 0"), rows, l_max,
                group.attrs["start"], group.attrs["duration"],
                self.inspiral and self.inspiral._waves())
        return self._waveform

    @property
    def converged(self) -> bool:
        """Whether the tolerance was met."""
        return bool(self.summary["converged"])

    @property
    def trajectory(self) -> Path:
        """Of the self-consistent part."""
        group = self.file["ending" if self.inspiral else "trajectory"]
        return Path(*(np.array(group[name]) for name in Path._fields))

    def plot(self, path: Optional[PathLike] = None) -> Any:
        """Draw the overview, save it if a `path` is given, and return the matplotlib Figure."""
        from . import plots
        return plots.finish(plots.self_consistent_overview(self), path)

    @property
    def title(self) -> str:
        """The run in a few words."""
        orbit = self.summary["orbit"]
        return (f"{self.inspiral.title}, to the ringdown" if self.inspiral else
                f"Self-consistent evolution from E = {orbit['energy']:.6g}, "
                f"L = {orbit['angular_momentum']:.6g}, "
                f"mass ratio {self.summary['inspiral']['mass_ratio']:g}")

    def __repr__(self) -> str:
        end = self.summary["inspiral"]
        numbers = [(name, end[name], end[name + "_error"])
                   for name in ("time", "phi", "scattering_angle") if name in end]
        numbers += [("remnant's " + name, value, self.summary["remnant_error"][name])
                    for name, value in self.summary.get("remnant", {}).items()]
        return "\n".join([f"{self.title}; ended by the {end['ended_by']}",
                          *(f"  {name:16} {value:.9g} +- {error:.2g}"
                            for name, value, error in numbers)])
