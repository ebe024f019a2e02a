"""What the quick and the long tests of scattering and plunge share."""

import h5py
import numpy as np

from program import ProgramTest, reference

ROWS = reference("open_orbits.tsv")
SLOW, FAST, PARABOLA, HEAD_ON, PLUNGE = dict.fromkeys((row["E"], row["L"]) for row in ROWS)
COLUMNS = {"energy_infinity": "E_inf", "angular_momentum_infinity": "L_inf",
           "energy_horizon": "E_hor"}
STRONG_FIELD, WEAK_FIELD, NEAR_CAPTURE = reference("scattering_angle.tsv")
ANGLE = "Observables=scattering angle"
PARTS = "conservative", "dissipative", "conservative_at_fixed_j"


def capture_angular_momentum(energy):
    y = (4 - 3 * energy**2 + energy * np.sqrt(9 * energy**2 - 8)) / 8
    return 1 / np.sqrt(y * (1 - 3 * y))


def observable(summary, name):
    """Its numbers that have errors, each as (value, error)."""
    numbers = summary["observables"][name]
    return {key: (value[0], numbers[key + "_error"][0]) for key, value in numbers.items()
            if key + "_error" in numbers}


def flyby(v, b):
    return f"Speed at infinity={v}", f"Impact parameter={b}"


def constants(orbit):
    return f"Energy={orbit[0]}", f"Angular momentum={orbit[1]}"


class OpenOrbitTest(ProgramTest):
    def mode(self, folder, name):
        with h5py.File(self.folder / folder / "modes.h5") as file:
            return {key: value[:] for key, value in file["modes"][name].items()}

    def check_modes(self, orbit, modes, tolerance, **options):
        """The sum of the modes against the reference."""
        listed = "; ".join(f"{ell} {m}" for ell, m in modes)
        summary = self.solve(*constants(orbit), f"Modes={listed}", f"Tolerance={tolerance}",
                             **options)
        rows = [row for row in ROWS if (row["E"], row["L"]) == orbit
                and (row["l"], row["m"]) in modes]
        for name, column in COLUMNS.items():
            expected = sum(row[column] for row in rows)
            if np.isnan(expected):
                self.assertNotIn(name, summary["radiated"])
                continue
            error = summary["radiated_error"][name]
            self.assertLessEqual(abs(summary["radiated"][name] - expected),
                                 error + 1e-9 * abs(expected), (orbit, modes, name))
            self.assertLessEqual(error, tolerance * max(abs(expected), 1e-4), (orbit, modes, name))
        return summary

    def solve_angle(self, v, b, tolerance, into=None, **options):
        """The summary, and the force as modes.h5 has it."""
        into = into or f"v{v}_b{b}_{tolerance}"
        summary = self.solve(*flyby(v, b), ANGLE, f"Tolerance={tolerance}", into=into, **options)
        return summary, self.force(into)

    def force(self, folder):
        with h5py.File(self.folder / folder / "modes.h5") as file:
            return {key: value[:] for key, value in file["force"].items()}

    def check_angle(self, row, tolerance, **options):
        """Against a row of scattering_angle.tsv. Returns the summary."""
        summary, force = self.solve_angle(row["v"], row["b"], tolerance, **options)
        angle, losses = (observable(summary, name) for name in ("scattering angle", "force"))
        whole = row["conservative"] + row["dissipative"]
        self.assertAlmostEqual(angle["geodesic"][0], row["geodesic"], delta=1e-8)
        for part in PARTS:
            self.check_estimate(*angle[part], row[part], row["error"], tolerance * whole)
        # The table's last digits are rounded.
        for name, slack, rate in [("energy", 1e-5, force["total"][0]),
                                  ("angular_momentum", 3e-5,
                                   force["total"][2] * force["radius"] ** 2)]:
            radiated, error = (summary[key][name + "_infinity"] + summary[key][name + "_horizon"]
                               for key in ("radiated", "radiated_error"))
            self.check_estimate(radiated, error, row[name], slack * row[name], tolerance * radiated)
            # The tolerance steers the force, whose work on a wide orbit nearly cancels.
            self.check_estimate(*losses[name + "_loss"], radiated, error,
                                30 * tolerance * np.trapz(abs(rate), force["time"]))
        self.check_estimate(*angle["dissipative_by_force"], *angle["dissipative_by_radiation"],
                            30 * tolerance * whole)

        r, middle = summary["orbit"]["periastron"], len(force["time"]) // 2
        self.assertEqual(force["time"][middle], 0)
        for a, expected in enumerate([row["F_t"] / (2 / r - 1), row["F^r"], row["F_phi"] / r**2]):
            self.check_estimate(force["total"][a, middle], force["error"][a, middle], expected,
                                1e-5 * abs(expected), tolerance * abs(force["total"][a]).max())
        return summary

    def check_estimate(self, value, error, expected, slack, largest_error):
        self.assertLessEqual(abs(value - expected), error + slack, (value, expected))
        self.assertLessEqual(error, largest_error, value)
