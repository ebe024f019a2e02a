"""Several orbits in one run."""

import unittest

import numpy as np
import pandas

from program import DIRECT, TWO_RANKS, ProgramTest

COARSE = "Tolerance=1e-3", DIRECT


class Sweeps(ProgramTest):
    def table(self, name="output"):
        return np.genfromtxt(self.folder / name / "sweep.tsv", names=True)

    def test_sweep_resumes_and_grows(self):
        self.execute(self.command("Radius=5; 9", *COARSE))
        done = self.execute(self.command("Radius=5; 8; 9", *COARSE))
        self.assertEqual(done.stdout.count("The checkpoint holds"), 2)

        table, summary = self.table(), self.summary("output/r8")
        frame = pandas.read_csv(self.folder / "output/sweep.tsv", sep="\t",
                                float_precision="round_trip")
        np.testing.assert_array_equal(frame.to_numpy(), table.tolist())
        np.testing.assert_array_equal(table["p"], [5, 8, 9])
        self.assertEqual(frame["F^r_conservative"][1], summary["force"]["r"]["conservative"][0])
        self.assertEqual(table["dp_dt"][1], summary["rates"]["semi_latus_rectum"]["value"])
        np.testing.assert_allclose(table["omega_phi"], table["p"] ** -1.5, rtol=1e-14)
        np.testing.assert_allclose(table["omega_r"], [np.nan, 2 ** -5.5, 3 ** -3.5], rtol=1e-14)

    def test_ranks_give_the_same_table(self):
        keys = "Radius=6; 7; 2; 8; 30", *COARSE
        self.execute(self.command(*keys, "Threads=1"), status=(2,))
        self.execute(self.command(*keys, into="ranks", launcher=TWO_RANKS), status=(2,))
        self.assertEqual(*((self.folder / name / "sweep.tsv").read_text()
                           for name in ("output", "ranks")))

    def test_bad_orbits_are_skipped(self):
        keys = "Semi-latus rectum=6.2; 8", "Eccentricity=0; 0.2", "Modes=2 2", "Tolerance=1e-3"
        line, = self.execute(self.command(*keys), status=(2,)).stderr.splitlines()
        self.assertRegex(line, "Skipped the orbit p6.2_e0.2: .*separatrix")
        self.assertEqual({*zip(self.table()["p"], self.table()["e"])}, {(6.2, 0), (8, 0), (8, 0.2)})

    def test_bad_orbits_of_inspirals_are_skipped(self):
        keys = "Semi-latus rectum=6.5; 10", "Eccentricity=0.3", "Mass ratio=1e-4"
        for options in {"flags": ["--dry-run"]}, {"launcher": TWO_RANKS}:
            line, = self.execute(self.command(*keys, **options), status=(2,)).stderr.splitlines()
            self.assertIn("Skipped the orbit p6.5_e0.3: ", line)
        self.assertEqual(self.summary("output/p10_e0.3")["inspiral"]["ended_by"], "separatrix")
        self.assertFalse((self.folder / "output/p6.5_e0.3").exists())

    def test_orbit_that_fails_does_not_stop_the_later_ones(self):
        (self.folder / "output/r7/modes.h5/in the way").mkdir(parents=True)
        (self.folder / "output/r7/identity.txt").write_text(
            "format_version = 2\nOrbit/Radius = 7\nMethod/Solver = frequency domain\n"
            "Method/Tolerance = 0.001\n--\n")
        done = self.execute(self.command("Radius=7; 2; 8; 9", *COARSE), status=(1,))
        self.assertRegex(done.stderr, "Skipped the orbit r7: .*cannot be written")
        np.testing.assert_array_equal(self.table()["p"], [8, 9])


if __name__ == "__main__":
    unittest.main()
