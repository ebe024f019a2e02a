"""Reads the output folders of every version."""

from pathlib import Path
from typing import Union

from .files import PathLike, read_data, read_summary
from .inspirals import Inspiral
from .keywords import make_settings
from .result import Result


def load_orbit(folder: PathLike) -> Result:
    return Result(read_summary(Path(folder)), read_data(Path(folder) / "modes.h5"))


def load(folder: PathLike) -> Union[Result, Inspiral]:
    """The result in the output `folder` of a finished run, of this version or an earlier one.

    It is what `gsf.solve` or `gsf.inspiral` gives for that run. Raises ValueError if there is none.
    """
    path = Path(folder).expanduser().absolute()
    summary = read_summary(path)
    if "inspiral" in summary:
        return Inspiral(summary, lambda: make_settings("gsf.load", path / "parameters.prm", {}),
                        file=read_data(path / "inspiral.h5"))
    if "orbit" not in summary:
        raise ValueError(f"{folder} holds no orbit. gsf.ForceTable reads a force_table.h5.")
    return load_orbit(path)
