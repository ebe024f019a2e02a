"""Reads the output folders of every version."""

import json
from pathlib import Path
from typing import Any, Union

import h5py

from .inspirals import Inspiral
from .keywords import PathLike, make_settings
from .result import Result

FORMAT_VERSION = 2


def read_summary(folder: Path) -> dict[str, Any]:
    if not (folder / "summary.json").is_file():
        raise ValueError(f"{folder} has no summary.json: it is not the folder of one finished run.")
    try:
        summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
        version = summary["format_version"]
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / 'summary.json'} is damaged, or not of gsf_solver.") from None
    if version > FORMAT_VERSION:
        raise ValueError(f"{folder} is from a later version of gsf_solver.")
    return summary


def open_data(path: Path) -> Any:
    try:
        return h5py.File(path, "r")
    except OSError:
        raise ValueError(f"{path} is missing or damaged.") from None


def load_orbit(folder: PathLike) -> Result:
    return Result(read_summary(Path(folder)), open_data(Path(folder) / "modes.h5"))


def load(folder: PathLike) -> Union[Result, Inspiral]:
    """The result in the output `folder` of a finished run, of this version or an earlier one.

    It is what `gsf.solve` or `gsf.inspiral` gives for that run. Raises ValueError if there is none.
    """
    path = Path(folder).expanduser().absolute()
    summary = read_summary(path)
    if "inspiral" in summary:
        return Inspiral(summary, lambda: make_settings("gsf.load", path / "parameters.prm", {}),
                        file=open_data(path / "inspiral.h5"))
    if "orbit" not in summary:
        raise ValueError(f"{folder} holds no orbit. gsf.ForceTable reads a force_table.h5.")
    return load_orbit(path)
