"""The self-force over a region of (p, e), from a table."""

import os
import tempfile
from functools import lru_cache
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from .files import PathLike
from .library import core
from .units import Reals, as_reals

FLUXES = ("energy_infinity", "energy_horizon", "angular_momentum_infinity",
          "angular_momentum_horizon")
RATES = "energy", "angular_momentum", "semi_latus_rectum", "eccentricity"


class Region(NamedTuple):
    """The orbits with 0 <= e <= largest_e and 6 + 2e + separatrix_distance <= p <= largest_p."""

    separatrix_distance: float
    largest_p: float
    largest_e: float


@lru_cache(maxsize=4)
def open_image(image: bytes) -> Any:
    """The library's table from the bytes of its file."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(image)
        file.flush()
        return core().ForceTable(file.name)


class ForceTable:
    """The table that comes with the program, or the force_table.h5 at `path`.

    The arguments of each method broadcast against each other, and an orbit outside `region` raises
    ValueError. Units and conventions are those of `Result`, with the default monopole. `errors`
    holds the relative error of each quantity, measured on orbits between the table's nodes.
    """

    def __init__(self, path: Optional[PathLike] = None) -> None:
        self._table = core().ForceTable("" if path is None else os.path.expanduser(path))
        self.region = Region(*self._table.region)
        self.errors: dict[str, float] = self._table.errors

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_table": self._table.image}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _table=open_image(state["_table"]))

    @staticmethod
    def _evaluate(method: Any, width: int, p: ArrayLike, e: ArrayLike,
                  chi: ArrayLike = 0.) -> Reals:
        arrays = np.broadcast_arrays(as_reals(p, "p", "M"), as_reals(e, "e"),
                                     as_reals(chi, "chi", "rad"))
        rows = method(*(array.ravel() for array in arrays)).reshape(*arrays[0].shape, width)
        values: Reals = np.moveaxis(rows, -1, 0)
        return values

    def force(self, p: ArrayLike, e: ArrayLike, chi: ArrayLike = 0.) -> Reals:
        """F^t, F^r and F^phi along the first axis; contravariant, per (mu/M)^2."""
        return self._evaluate(self._table.force, 3, p, e, chi)

    def flux(self, p: ArrayLike, e: ArrayLike) -> dict[str, Reals]:
        """The mean fluxes to infinity and into the horizon, per (mu/M)^2."""
        return dict(zip(FLUXES, self._evaluate(self._table.flux, len(FLUXES), p, e)))

    def rates(self, p: ArrayLike, e: ArrayLike) -> dict[str, Reals]:
        """The orbit averages of dE/dt, dL/dt, dp/dt and de/dt, per mu/M."""
        return dict(zip(RATES, self._evaluate(self._table.rates, len(RATES), p, e)))

    def redshift(self, p: ArrayLike, e: ArrayLike) -> Reals:
        """The invariant Delta U, per mu/M."""
        values: Reals = self._evaluate(self._table.redshift, 1, p, e)[0]
        return values

    def __repr__(self) -> str:
        distance, largest_p, largest_e = self.region
        return "\n".join([
            f"Force table for e <= {largest_e:g} and 6 + 2e + {distance:g} <= p <= {largest_p:g}",
            *(f"  relative error of {name:28} {error:.1e}" for name, error in self.errors.items())])
