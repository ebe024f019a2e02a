"""The results of one orbit."""

import warnings
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from .exceptions import InterpolationWarning
from .files import PathLike, Snapshot
from .series import interpolation_error, local_interpolant, periodic_interpolant, spin_harmonic
from .units import Complexes, Reals, as_reals
from .waves import drift_beyond_samples, mode_waveform

COMPONENTS = "t", "r", "phi"
PARTS = {"total": ("conservative", "dissipative"), "conservative": ("conservative",),
         "dissipative": ("dissipative",)}
ANGLE_PARTS = "geodesic", "conservative", "dissipative", "conservative_at_fixed_j"


class Estimate(NamedTuple):
    """A value and a bound on its absolute error: two arrays of one shape."""

    value: Reals
    error: Reals


def estimate(value: ArrayLike, error: ArrayLike) -> Estimate:
    return Estimate(np.asarray(value, dtype=float)[()], np.asarray(error, dtype=float)[()])


class Result:
    """One solved orbit, from `gsf.solve` or `gsf.load`.

    `summary` is the dictionary of summary.json, and `file` is modes.h5 as an h5py.File in memory;
    both are described in doc/output.md. Units are G = c = M = 1, and everything is per power of the
    small mass mu. Asking for what this kind of run does not have raises ValueError.
    """

    def __init__(self, summary: dict[str, Any], file: Any) -> None:
        self.summary = summary
        self.file = file

    def _entry(self, key: str, name: str) -> Any:
        if key not in self.summary:
            cause = (f"this {self._orbit_name}" if self.is_open or key == "radiated" else
                     "a list of modes")
            raise ValueError(f"The run of {cause} has no {name}.")
        return self.summary[key]

    def _with_errors(self, key: str, name: str) -> dict[str, Estimate]:
        return {entry: estimate(value, self.summary[key + "_error"][entry])
                for entry, value in self._entry(key, name).items()}

    @property
    def converged(self) -> bool:
        """Whether the tolerance was met, and no check failed."""
        return bool(self.summary["converged"])

    @property
    def kind(self) -> str:
        """One of "circular", "eccentric", "scattering" and "plunge"."""
        orbit = self.summary["orbit"]
        is_circular = orbit.get("eccentricity", len(self.summary.get("chi", ())) - 1) == 0
        return str(orbit.get("kind", "circular" if is_circular else "eccentric"))

    @property
    def _orbit_name(self) -> str:
        return self.kind if self.kind == "plunge" else f"{self.kind} orbit"

    @property
    def is_open(self) -> bool:
        """Whether the particle comes from infinity."""
        return self.kind in ("scattering", "plunge")

    @property
    def chi(self) -> Reals:
        """The phases of `self_force`: equal steps from periastron, or [0] on a circular orbit."""
        return as_reals(self._entry("chi", "periodic phase"), "chi")

    def _path_force(self, name: str) -> Reals:
        if not self.is_open:
            raise ValueError("The force on a bound orbit takes the phases chi, and no time.")
        if "force" not in self.file:
            raise ValueError(f"The run of this {self._orbit_name} has no self-force. "
                             "Ask for it with observables=['force'].")
        if name not in self.file["force"]:
            raise ValueError(f"The force on a plunge has no {name} part, since the orbit is not "
                             "its own mirror image in time.")
        return as_reals(self.file["force"][name][:], "The force")

    @property
    def force_times(self) -> Reals:
        """The times t of an open orbit's `self_force`. `force` takes any between the two ends."""
        return self._path_force("time")

    @property
    def self_force(self) -> Estimate:
        """F^t, F^r and F^phi per (mu/M)^2, one row each, at `chi` or at `force_times`."""
        if self.is_open:
            return Estimate(self._path_force("total"), self._path_force("error"))
        force = self._entry("force", "self-force")
        return Estimate(sum_parts(force, "total"), stack(force, "error"))

    @property
    def flux(self) -> dict[str, Estimate]:
        """The mean fluxes of a bound orbit, per (mu/M)^2, to infinity and into the horizon."""
        return self._with_errors("flux", "mean flux")

    @property
    def radiated(self) -> dict[str, Estimate]:
        """The totals of an open orbit: energy and momentum per mu^2/M, and L per mu^2."""
        return self._with_errors("radiated", "radiated total")

    @property
    def scattering_angle(self) -> dict[str, Estimate]:
        """The geodesic's angle, and the parts of its correction per mu/M."""
        angle = self.summary.get("observables", {}).get("scattering angle")
        if not angle:
            raise ValueError(f"The run of this {self._orbit_name} has no scattering angle. On a "
                             "flyby, ask for it with observables=['scattering angle'].")
        return {name: estimate(angle[name][0], angle[name + "_error"][0]) for name in ANGLE_PARTS}

    @property
    def redshift(self) -> Estimate:
        """The invariant Delta U, per mu/M."""
        return estimate(**self._entry("redshift", "redshift"))

    @property
    def rates(self) -> dict[str, Estimate]:
        """The orbit averages of dE/dt, dL/dt, dp/dt and de/dt, per mu/M."""
        return {name: estimate(**rate) for name, rate in self._entry("rates", "rates").items()}

    def _finest_force(self) -> Any:
        return self.summary.get("fine_force") or self._entry("force", "self-force")

    def _error_between_phases(self) -> Reals:
        error = interpolation_error(sum_parts(self._finest_force(), "total"))
        if self.kind == "circular":
            error[:] = 0
        return error

    def _force_in_time(self, chi: ArrayLike, time: Optional[ArrayLike], part: str) -> Estimate:
        nodes = self.force_times
        if time is None or np.any(chi):
            raise ValueError("An open orbit has no phase chi. Give its force a time=... instead.")
        times = as_reals(time, "time", "M")
        if not np.all((times >= nodes[0]) & (times <= nodes[-1])):
            raise ValueError(f"The force is known from t = {nodes[0]:.6g} to {nodes[-1]:.6g} only.")
        value, *cruder = (np.array([local_interpolant(nodes, row + 0j, times, count).real
                                    for row in self._path_force(part)]) for count in (12, 10, 9))
        error = np.array([np.interp(times, nodes, row) for row in self._path_force("error")])
        return Estimate(value, error + np.abs(value - np.array(cruder)).max(axis=0))

    def force(self, chi: ArrayLike = 0., part: str = "total", *,
              time: Optional[ArrayLike] = None) -> Reals:
        """F^t, F^r and F^phi, one row each: at the phases `chi`, or an open orbit's times `time`.

        The force is contravariant, per (mu/M)^2, with mu Du^a/dtau = F^a. `part` is "total",
        "conservative" or "dissipative". On a bound orbit the conservative part depends on
        summary["monopole"]. An open orbit's force is in the hole's frame, with t = 0 at periastron,
        or where a plunge crosses r = 3.
        """
        if part not in PARTS:
            raise ValueError(f"'{part}' is not a part of the force: it must be one of {[*PARTS]}.")
        if self.is_open or time is not None:
            return self._force_in_time(chi, time, part).value
        force, phases = self._finest_force(), as_reals(chi, "chi", "rad")
        samples = sum_parts(force, "total")
        allowed = np.maximum(self.summary["tolerance"] * abs(samples), stack(force, "error"))
        if np.any(self._error_between_phases() * between(samples, phases).max(initial=0)
                  > 10 * allowed.max(axis=1)):
            warnings.warn(f"The run's {samples.shape[1]} phases are too few to interpolate the "
                          "force to its tolerance. See force_error(), or set more samples.",
                          InterpolationWarning, stacklevel=2)
        return periodic_interpolant(sum_parts(force, part), phases)

    def force_error(self, chi: ArrayLike = 0., *, time: Optional[ArrayLike] = None) -> Reals:
        """The absolute error of `force` or of either part, that of interpolation included."""
        if self.is_open or time is not None:
            parts = [part for part in PARTS if part == "total" or self.kind != "plunge"]
            worst: Reals = np.max([self._force_in_time(chi, time, p).error for p in parts], axis=0)
            return worst
        errors, phases = stack(self._finest_force(), "error"), as_reals(chi, "chi", "rad")
        nodes = np.linspace(0, 2 * np.pi, errors.shape[1], endpoint=False)
        total: Reals = np.array([
            np.interp(phases, nodes, error, period=2 * np.pi) + extra * between(errors, phases)
            for error, extra in zip(errors, self._error_between_phases())])
        return total

    @property
    def modes(self) -> list[tuple[int, int]]:
        """The (l, m) that were solved. The -m modes follow from them."""
        return sorted((int(group.attrs["l"]), int(group.attrs["m"]))
                      for group in self.file["modes"].values())

    def mode(self, ell: int, m: int) -> Any:
        """One mode's group of modes.h5: `result.mode(2, 2)["retarded"][:]` is an array."""
        if f"modes/l{ell}_m{m}" not in self.file:
            raise ValueError(f"The run has no mode ({ell}, {m}).")
        return self.file[f"modes/l{ell}_m{m}"]

    def _check_times(self, modes: list[tuple[int, int]], times: Reals) -> None:
        if not self.is_open:
            return
        groups = [self.mode(*mode) for mode in modes]
        drift = max(drift_beyond_samples(group, times) for group in groups)
        peak = max(np.abs(group["waveform"]).max() for group in groups)
        if drift > self.summary["tolerance"] * peak:
            warnings.warn("Beyond its samples a mode's waveform is held at its last value, which "
                          f"is off by about {drift / peak:.1g} of the peak.",
                          InterpolationWarning, stacklevel=3)

    def mode_waveform(self, ell: int, m: int, time: ArrayLike) -> Complexes:
        """H_lm per mu, for either sign of m, at the retarded times t - x at null infinity."""
        times = as_reals(time, "time", "M")
        self._check_times([(ell, abs(m))], times)
        values = mode_waveform(self.mode(ell, abs(m)), self.summary["orbit"], times)
        return values if m >= 0 else mirrored(ell, values)

    def waveform(self, time: ArrayLike, theta: ArrayLike = 0., phi: ArrayLike = 0.) -> Complexes:
        """r (h+ - i hx) per mu, summed over the run's modes and their -m partners.

        `time` is the retarded time t - x in M, with x the tortoise coordinate. `theta` is the
        angle from the orbit's angular momentum, and `phi` the azimuth from periastron. The three
        broadcast against each other. The tolerance holds for the fluxes, which are quadratic in
        the waves: the multipoles that are left out can add its square root here.
        """
        times, polar = as_reals(time, "time", "M"), as_reals(theta, "theta", "rad")
        azimuth = as_reals(phi, "phi", "rad")
        self._check_times(self.modes, times)
        total: Complexes = np.zeros(np.broadcast(times, polar, azimuth).shape, dtype=complex)
        for ell, m in self.modes:
            if ell >= 2:
                values = mode_waveform(self.mode(ell, m), self.summary["orbit"], times)
                total += values * spin_harmonic(ell, m, polar, azimuth)
                if m > 0:
                    total += mirrored(ell, values) * spin_harmonic(ell, -m, polar, azimuth)
        return total

    def plot(self, path: Optional[PathLike] = None, mode: Optional[tuple[int, int]] = None) -> Any:
        """Draw the overview, save it if a `path` is given, and return the matplotlib Figure.

        `mode` is the (l, m) of the waveform and the profiles; by default the strongest.
        """
        from . import plots
        return plots.finish(plots.orbit_overview(self, mode), path)

    @property
    def title(self) -> str:
        """The orbit in a few words."""
        orbit = self.summary["orbit"]
        names = ({"energy": "E", "angular_momentum": "L"} if self.is_open else
                 {"semi_latus_rectum": "p", "eccentricity": "e"})
        numbers = ", ".join(f"{short} = {orbit[key]:.6g}" for key, short in names.items()
                            if key in orbit)
        return f"{self._orbit_name.capitalize()}, {numbers or orbit['worldline']}"

    def __repr__(self) -> str:
        summary = self.summary
        rows: dict[str, Any] = {}
        if "force" in summary:
            value, error = self.self_force
            where = "" if self.kind == "circular" else " at periastron"
            rows = {f"F^{a}{where}": (value[k, 0], error[k, 0]) for k, a in enumerate(COMPONENTS)}
            rows["redshift Delta U"] = self.redshift
        totals, prefix = (self.radiated, "radiated") if self.is_open else (self.flux, "flux of")
        for name, (value, error) in totals.items():
            for axis, *pair in zip(["", ""] if np.ndim(value) == 0 else [" x", " y"],
                                   np.atleast_1d(value), np.atleast_1d(error)):
                rows[f"{prefix} {name.replace('_', ' ')}{axis}"] = pair
        if "scattering angle" in summary.get("observables", {}):
            rows |= {f"angle, {name.replace('_', ' ')}": pair
                     for name, pair in self.scattering_angle.items()}
        verdict = "met" if self.converged else summary.get("failed_check", "NOT met")
        lines = [f"  {name:36} {value: .10e} +- {error:.1e}"
                 for name, (value, error) in rows.items()]
        return "\n".join([
            f"{self.title}; l <= {summary['l_max']}; tolerance {summary['tolerance']:g}: {verdict}",
            *lines])


def from_image(summary: dict[str, Any], image: bytes) -> Result:
    """With the bytes of modes.h5. The pickles of version 0.3.0 call it."""
    return Result(summary, Snapshot(image))


def mirrored(ell: int, waveform: Complexes) -> Complexes:
    """H_l,-m from H_lm."""
    partner: Complexes = (-1) ** ell * waveform.conj()
    return partner


def stack(force: dict[str, Any], key: str) -> Reals:
    return as_reals([force[component][key] for component in COMPONENTS], "The force")


def sum_parts(force: dict[str, Any], part: str) -> Reals:
    total: Reals = np.sum([stack(force, key) for key in PARTS[part]], axis=0)
    return total


def between(samples: Reals, phases: Reals) -> Reals:
    """0 at the phases of the samples, and 1 midway."""
    distance: Reals = np.abs(np.sin(samples.shape[-1] * phases / 2))
    return distance
