"""The keys of the parameter file as keywords."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Optional

import numpy as np

from .files import PathLike
from .library import core
from .units import bare, carries_unit

SHORT_NAMES = {"p": "semi_latus_rectum", "e": "eccentricity", "v": "speed_at_infinity",
               "b": "impact_parameter"}
#: The keys that have a physical unit. Other lengths and times are in M, to which nothing converts.
UNITS = {"Mass": "solMass", "Distance": "Mpc",
         **dict.fromkeys(("Sampling interval", "Duration", "Time to plunge", "Length"), "s"),
         **dict.fromkeys(("Polar angle", "Azimuth", "Polarisation angle", "Radial phase",
                          "Azimuthal phase"), "rad")}


class Key(NamedTuple):
    """One key of the parameter file."""

    section: str
    name: str
    default: str
    values: str
    help: str


def identifier(name: str) -> str:
    return re.sub("[^a-z0-9]+", "_", name.lower())


def keywords() -> dict[str, Key]:
    """Every keyword, with its key's default and help.

    It is the key's name in lower case with underscores. Where an earlier section has the same
    name, the section goes in front, as it always may: `method_tolerance`.
    """
    found: dict[str, Key] = {}
    for key in map(Key._make, core().keys()):
        name = identifier(key.name)
        found[identifier(f"{key.section} {key.name}") if name in found else name] = key
    return found


def spellings() -> dict[str, Key]:
    found = keywords()
    return {**{identifier(f"{key.section} {key.name}"): key for key in found.values()}, **found,
            **{short: found[name] for short, name in SHORT_NAMES.items()}}


def as_text(value: Any, keyword: str, unit: str, separator: str = "; ") -> str:
    """A value as a parameter file spells it: `[(2, 2), (3, 1)]` is "2 2; 3 1"."""
    if carries_unit(value):
        # A bare duration is in M, so that one in seconds has to say so.
        suffix = " s" if unit == "s" and "sampling" not in keyword else ""
        return as_text(bare(value, keyword, unit), keyword, unit, separator) + suffix
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return str(os.fspath(value)).replace("$", "$$")
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {as_text(entry, keyword, unit)}"
                         for name, entry in value.items())
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        return separator.join(as_text(entry, keyword, unit, " ") for entry in value)
    return str(value)


def make_settings(caller: str, file: Optional[PathLike], given: Mapping[str, Any]) -> Any:
    """The library's settings. A keyword replaces the file's key, and None is left out."""
    known = spellings()
    if not given.keys() <= known.keys() and (file or "plugin_libraries" in given):
        # Reading settings loads their plugins, which can add keys.
        with suppress(ValueError):
            make_settings(caller, file, {"plugin_libraries": given.get("plugin_libraries")})
        known = spellings()
    for keyword in given:
        if keyword not in known:
            hint = core().suggestion(keyword, list(keywords()))
            raise ValueError(f"There is no key '{keyword}'.{hint}")
    keys = {keyword: known[keyword] for keyword in given}
    for key, count in Counter(keys.values()).items():
        if count > 1:
            raise ValueError(f"{caller}: '{key.name}' is set twice.")
    statements = [(key.section, key.name,
                   as_text(given[keyword], keyword, UNITS.get(key.name, "")), caller)
                  for keyword, key in keys.items() if given[keyword] is not None]
    settings = core().Settings(caller, None if file is None else os.fspath(file), statements)
    for keyword, key in keys.items():
        if UNITS.get(key.name) == "s" and not settings.values["Waveform/Mass"]:
            bare(given[keyword], keyword, "M")
    return settings
