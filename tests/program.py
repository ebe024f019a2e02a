"""Runs gsf_solver as a user would, for the tests in driver/ and long/."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GSF_BUILD", ROOT / "build"))
SOLVER = BUILD / "gsf_solver"
TWO_RANKS = ["mpirun", "--oversubscribe", "--quiet", "-np", "2"]
DIRECT = "Solver=frequency domain"
COMPONENTS = ("t", "r", "phi")
QUICK = "Radius=9", "Tolerance=1e-4"

os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")


def reference(name):
    lines = (ROOT / "tests" / "reference" / name).read_text().splitlines()
    rows = csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return [{key: float(value) for key, value in row.items()} for row in rows]


def total(summary, component):
    force = summary["force"][component]
    return np.add(force["conservative"], force["dissipative"])


def orbit(p, e):
    return f"List={p} {e}"


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "input.prm").write_text("subsection Orbit\nend\n")

    def command(self, *keys, into="output", launcher=(), flags=()):
        overrides = [f"--set={key}" for key in (f"Directory={into}", *keys)]
        return [*launcher, SOLVER, "input.prm", *flags, *overrides]

    def execute(self, command, status=(0,), **options):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **options)
        self.assertIn(done.returncode, status, done.stdout + done.stderr)
        return done

    def summary(self, name="output"):
        return json.loads((self.folder / name / "summary.json").read_text())

    def solve(self, *keys, into=None, status=(0,), **options):
        into = into or f"run{len(list(self.folder.iterdir()))}"
        self.execute(self.command(*keys, into=into, **options), status)
        return self.summary(into)

    def check_circular(self, summary, tolerance):
        """Against the reference, which is good to 2e-11 in F^r and 1e-10 relative in the rest."""
        radius = summary["orbit"]["semi_latus_rectum"]
        row, = (row for row in reference("circular_force.tsv") if row["r0"] == radius)
        ut = (1 - 3 / radius) ** -0.5
        redshift = ut * (row["h_uu"] / 2 + summary["orbit"]["energy"] * ut * ut / radius)
        flux, flux_error = summary["flux"], summary["flux_error"]
        for value, error, expected, slack in [
                (total(summary, "t")[0], summary["force"]["t"]["error"][0], row["F^t"], 1e-10),
                (total(summary, "r")[0], summary["force"]["r"]["error"][0], row["F^r"],
                 2e-11 / row["F^r"]),
                (*summary["redshift"].values(), redshift, 1e-9),
                (flux["energy_infinity"], flux_error["energy_infinity"], row["Edot_inf"], 1e-10),
                (flux["energy_horizon"], flux_error["energy_horizon"], row["Edot_hor"], 1e-10)]:
            self.assertLess(abs(value - expected), error + slack * abs(expected))
            self.assertLess(error, tolerance * abs(expected))

    def check_eccentric(self, summary, tolerance):
        """Against the (7, 0.2) reference, good to 5e-8 (conservative) and 2e-10 (dissipative)."""
        for name in COMPONENTS:
            force = summary["force"][name]
            self.assertLess(np.max(force["error"]), tolerance * max(abs(total(summary, name))))
            for k, row in enumerate(reference("eccentric_force_p7_e0.2.tsv")):
                for part, slack in ("conservative", 5e-8), ("dissipative", 2e-10):
                    self.assertLess(abs(force[part][k] - row[f"F^{name}_{part[:4]}"]),
                                    force["error"][k] + slack)
        self.assertLess(abs(summary["redshift"]["value"] + 0.2179053),
                        summary["redshift"]["error"] + 1e-7)
        self.assertAlmostEqual(summary["alpha"], 0.188522281703, delta=1e-10 + 1e-4 * tolerance)

    def check_python(self, python, package_folder=None):
        """The main job and an inspiral, with gsf imported from outside the checkout."""
        environment = {**os.environ, "PYTHONPATH": str(package_folder or "")}
        script = ("import gsf, json; gsf.inspiral(p=11, e=0.1, mass_ratio=0.01);"
                  "print(json.dumps([gsf.__file__, gsf.solve(radius=10).summary]))")
        done = self.execute([python, "-B", "-c", script], env=environment)
        file, summary = json.loads(done.stdout)
        self.assertTrue(Path(file).is_relative_to(package_folder or self.folder), file)
        self.check_circular(summary, 1e-6)
