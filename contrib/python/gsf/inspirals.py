"""An orbit that evolves under a table's force."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from .files import PathLike, read_data
from .force_table import open_image
from .jobs import Output, run_jobs
from .keywords import make_settings
from .library import core
from .progress import Progress, shown
from .self_consistent import SelfConsistentRun
from .strains import Radiation
from .units import Reals, as_reals

#: The datasets of the fields of Trajectory.
COLUMNS = "time", "observer_time", "semi_latus_rectum", "eccentricity", "chi", "phi"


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


class Inspiral(Radiation):
    """From `gsf.inspiral` or `gsf.load`. `summary` is the dictionary of summary.json.

    One that was loaded or copied has samples and its table. For other times it integrates again.
    """

    converged = True

    def __init__(self, summary: dict[str, Any], values: Mapping[str, str],
                 table: bytes, run: Any = None, file: Any = None) -> None:
        super().__init__(values, {} if file is None else file)
        self.summary = summary
        self.file = file
        self._table = table
        self._run = run

    def __getstate__(self) -> dict[str, Any]:
        stored = self._stored or {"trajectory": dict(zip(COLUMNS, self.trajectory)),
                                  "early": self.early._asdict(), "late": self.late._asdict()}
        table = self._table if self._run is None else self._run.table_image
        return {**vars(self), "_run": None, "_stored": stored, "_table": table}

    def _waves(self) -> Any:
        if self._run is None:
            if not self._table and self.summary["table"]["file"] == "built in":
                folder = os.fsdecode(core().tables_folder())
                self._table = find_table(self.summary, Path(folder, "force_table_0.3.0.h5"))
            if not self._table:
                raise ValueError(f"This inspiral's force table, {self.summary['table']['file']}, "
                                 "has gone or changed. Copy it into the inspiral's folder as "
                                 "force_table.h5, and load that again.")
            orbit = "%(semi_latus_rectum)r %(eccentricity)r" % self.summary["orbit"]
            settings = self._settings("Inspiral/(?!Table|Time to|End|Join)", orbit)
            with shown(True) as callback:
                run = open_image(self._table).drive(settings, callback)
            if not self._stored:  # The start of a SelfConsistentRun has no samples of its own.
                self._run = run
            early, phi = self.early, self.summary["inspiral"]["phi"]
            change = abs(run.strain(early.time, None) - (early.h_plus - 1j * early.h_cross))
            if not (np.isclose(run.final_phi, phi, rtol=1e-9, atol=1e-3)
                    and max(change) <= 1e-3 * max(np.hypot(early.h_plus, early.h_cross))):
                raise ValueError("This inspiral's table and parameters no longer give its samples.")
            self._run = run
        return self._run

    @property
    def trajectory(self) -> Trajectory:
        """At `trajectory_samples` equal steps in t, from the start to the end."""
        if self._stored:
            return Trajectory(*(np.array(self._stored["trajectory"][name]) for name in COLUMNS))
        count = int(float(self._values["Inspiral/Trajectory samples"]))
        return self.at(np.linspace(0, self.summary["inspiral"]["time"], count))

    def at(self, time: ArrayLike, progress: Progress = True) -> Trajectory:
        """At any values of the force's t, in M, from 0 to the end; fastest if they rise."""
        times = as_reals(time, "time", "M")
        with shown(progress) as callback:
            rows = self._waves().points(times, callback)
        return Trajectory(*np.moveaxis(rows.reshape(*times.shape, len(COLUMNS)), -1, 0))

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
        averaging = end.get("averaging_error")
        return (f"{self.title}; {end['equations']} equations; ended by the {end['ended_by']} at\n"
                f"  t   {end['time']:.11g}\n  p   {end['semi_latus_rectum']:.8g}\n"
                f"  e   {end['eccentricity']:.7g}\n"
                f"  phi {end['phi']:.11g} +- {end['phase_error']:.2g} from the table"
                + (f" +- {averaging:.2g} from averaging" if averaging else ""))


def find_table(summary: dict[str, Any], *places: Path) -> bytes:
    """The first file that is the table of the `summary`, whose stated errors identify it."""
    for place in places:
        with suppress(ValueError, KeyError):
            file = read_data(place)
            if dict(file["errors"].attrs) == summary["table"]["errors"]:
                return file.image
    return b""


def read_inspiral(output: Output) -> Union[Inspiral, SelfConsistentRun]:
    file = output.file("inspiral.h5")
    sections = re.findall(r"^subsection (.*?)\n(.*?)^end", file.attrs["parameters"], re.M | re.S)
    values = {f"{section}/{key}": value for section, text in sections
              for key, value in re.findall(r"^ *set (.*?) *= *(.*)", text, re.M)}
    if output.summary["format_version"] < 3:
        values.update({"Method/Maximum l": "auto", "Waveform/Mismatch": "0"})
    if output.summary["inspiral"]["equations"] == "self-consistent":
        return SelfConsistentRun(output.summary, values, file)
    summary = output.summary.get("table_inspiral", output.summary)
    # Format 2 has no copy of its table, and may name it from the folder in which it was run.
    folder, name = output.folder or Path(), summary["table"]["file"].replace("$$", "$")
    places = [folder / "force_table.h5", *(base / name for base in (Path(), *folder.parents))]
    if name == "built in":
        # The samples can be read and plotted without the solver, and so without its tables.
        with suppress(ImportError):
            places.append(Path(os.fsdecode(core().tables_folder()), "force_table.h5"))
    table = find_table(summary, *places)
    if summary is output.summary:
        return Inspiral(summary, values, table, file=file)
    return SelfConsistentRun(output.summary, values, file, Inspiral(summary, values, table))


def inspiral(file: Optional[PathLike] = None, *, progress: Progress = True, replace: bool = False,
             **keys: Any) -> Any:
    """Evolve a bound orbit under a table's first-order force.

        gsf.inspiral(p=11, e=0.2, mass_ratio=1e-4, polar_angle=1)
        gsf.inspiral(e=0.5, time_to_plunge="1 yr", mass_ratio=1e-5, mass=1e6, distance=1000)
        gsf.inspiral(radius=9, mass_ratio=0.01, equations="self-consistent")

    The keywords are those of `gsf.solve`, above all the sections Inspiral and Waveform. It runs to
    the table's edge at the separatrix, or for a `duration`. That is in M unless it has a unit,
    as in "0.5 yr". The second-order dissipative force is left out; it enters the phase at the same
    order as the conservative one.

    It gives an `Inspiral`. Self-consistent equations take any orbit through the plunge, as
    `end="ringdown"` does after the table's edge; both give a `SelfConsistentRun`.
    """
    settings = make_settings("gsf.inspiral", file, keys)
    if not settings.values["Inspiral/Mass ratio"] or settings.n_orbits > 1:
        raise ValueError("gsf.inspiral needs a mass_ratio, and one orbit.")
    output, = run_jobs(settings, progress, replace)
    if "radiated" in output.summary:
        return read_inspiral(output)
    return Inspiral(output.summary, settings.values, b"", core().Inspiral(output.live))
