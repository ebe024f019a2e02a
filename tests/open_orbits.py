"""What the quick and the long tests of scattering and plunge share."""

import h5py
import numpy as np

from program import ProgramTest, reference

ROWS = reference("open_orbits.tsv")
SLOW, FAST, PARABOLA, HEAD_ON, PLUNGE = dict.fromkeys((row["E"], row["L"]) for row in ROWS)
COLUMNS = {"energy_infinity": "E_inf", "angular_momentum_infinity": "L_inf",
           "energy_horizon": "E_hor"}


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
