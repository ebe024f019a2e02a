"""Turns arguments into bare numbers. One that carries a unit is converted, or refused by name."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Reals = np.ndarray[Any, np.dtype[np.float64]]
Complexes = np.ndarray[Any, np.dtype[np.complex128]]

#: The units that arguments have, as astropy spells them. No physical unit converts to M.
MEANINGS = {"": "without a unit", "M": "in units of the hole's mass M", "s": "in seconds",
            "rad": "in radians", "solMass": "in solar masses", "Mpc": "in megaparsecs"}


def is_time_span(value: Any) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return isinstance(value, datetime.timedelta) or kind == "m"


def carries_unit(value: Any) -> bool:
    """Whether it is a date, a time span, or a quantity of astropy, pint, unyt or their like."""
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return (is_time_span(value) or kind == "M" or isinstance(value, datetime.date)
            or any(getattr(value, mark, None) is not None for mark in ("unit", "units", "jd")))


def converted(value: Any, name: str, unit: str) -> Any:
    try:
        if not is_time_span(value):
            return getattr(value, "quantity", value).to("" if unit == "M" else unit).value
        if unit == "s":
            span = np.timedelta64(value) if isinstance(value, datetime.timedelta) else value
            return np.asarray(span) / np.timedelta64(1, "s")
    except (AttributeError, TypeError, ValueError):
        pass
    carried = getattr(value, "unit", getattr(value, "units", type(value).__name__))
    raise ValueError(f"'{name}' carries a unit ({carried}) that cannot be converted here. "
                     f"Give a bare number {MEANINGS[unit]}.")


def bare(value: Any, name: str, unit: str = "") -> Any:
    """The argument `name` in the `unit`, one of MEANINGS. What carries no unit is in it already."""
    if carries_unit(value):
        return converted(value, name, unit)
    if getattr(value, "dtype", None) == object:
        return bare(value.tolist(), name, unit)
    if isinstance(value, Sequence) and not isinstance(value, (str, bytes)):
        return [entry if type(entry) is float else bare(entry, name, unit) for entry in value]
    return value


def as_reals(values: ArrayLike, name: str, unit: str = "") -> Reals:
    """The same as an array, which has to be real and finite."""
    numbers = bare(values, name, unit)
    if np.iscomplexobj(numbers):
        raise ValueError(f"{name} has to be real.")
    array: Reals = np.asarray(numbers, dtype=float)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} has to be finite.")
    return array
