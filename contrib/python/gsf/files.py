"""Reads the files of an output folder into memory, so that a result needs its folder no more."""

import io
import json
import os
from pathlib import Path
from typing import Any, Union

import h5py

PathLike = Union[str, "os.PathLike[str]"]

FORMAT_VERSION = 3


class Snapshot(h5py.File):  # type: ignore[misc]
    """An HDF5 file, from its bytes. It holds no descriptor and no lock, and can be pickled."""

    def __init__(self, image: bytes) -> None:
        super().__init__(io.BytesIO(image), "r")
        self.image = image

    def __reduce__(self) -> tuple[Any, ...]:
        return Snapshot, (self.image,)


def read_data(path: Path) -> Snapshot:
    try:
        image = path.read_bytes()
    except OSError as error:
        raise ValueError(f"{path} is missing or cannot be read: {error.strerror}.") from None
    try:
        return Snapshot(image)
    except (OSError, ValueError, OverflowError):
        raise ValueError(f"{path} is damaged.") from None


def read_summary(folder: Path) -> dict[str, Any]:
    if not (folder / "summary.json").is_file():
        raise ValueError(f"{folder} has no summary.json: it is not the folder of one finished run.")
    try:
        summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
        is_later = summary["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / 'summary.json'} is damaged, or not of gsf_solver.") from None
    if is_later:
        raise ValueError(f"{folder} is from a later version of gsf_solver.")
    return summary
