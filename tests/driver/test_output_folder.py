"""What a run takes from its folder, and what it keeps there."""

import shutil
import subprocess
import sys
import unittest

from program import DIRECT, QUICK, ROOT, ProgramTest

STORED = "Modes=2 1", "Tolerance=1e-3", "History samples=4"


class OutputFolder(ProgramTest):
    def test_raising_l_max_reuses_modes(self):
        low = self.solve(*QUICK, DIRECT, "Maximum l=12", into="output")
        done = self.execute(self.command(*QUICK, DIRECT, "Maximum l=14"))
        self.assertIn("holds 182 of 240", done.stdout)
        self.assertEqual(self.summary(), self.solve(*QUICK, DIRECT, "Maximum l=14"))
        self.assertEqual(self.summary("output/superseded/1"), low)

    def test_other_results_are_kept(self):
        first = self.solve(*QUICK, DIRECT, into="output")
        other = "Radius=8", "Tolerance=1e-4", DIRECT
        self.assertIn("other parameters", self.execute(self.command(*other), status=(2,)).stderr)
        self.assertEqual(self.summary(), first)
        self.assertEqual(self.solve(*other, into="output", flags=["--replace"]), self.solve(*other))
        self.assertEqual(self.summary("output/superseded/1"), first)

    def test_saved_modes_serve_only_their_own_run(self):
        first = "Radius=10", "Tolerance=1e-3", DIRECT
        for other in ("Radius=20", *first[1:]), (*first, "Monopole=asymptotically flat"), first:
            shutil.rmtree(self.folder / "output", ignore_errors=True)
            self.solve(*first, into="output")
            for file in (self.folder / "output").glob("*.*"):
                file.unlink()
            done = self.execute(self.command(*other))
            self.assertEqual("The checkpoint holds" in done.stdout, other == first)
            self.assertEqual(self.summary(), self.solve(*other))


class StoredFormat(ProgramTest):
    def copy(self, version):
        shutil.rmtree(self.folder / "output", ignore_errors=True)
        return shutil.copytree(ROOT / "tests" / "io" / f"format_{version}", self.folder / "output")

    def resume(self, radius):
        return self.execute(self.command(f"Radius={radius}", *STORED)).stdout

    def check_flux(self):
        self.assertAlmostEqual(self.summary()["flux"]["energy_infinity"] / 1.9316094e-7, 1,
                               delta=1e-3)

    def test_checkpoints_are_still_read(self):
        for version in 1, 2, 3:
            self.copy(version)
            for _ in range(2):
                self.assertIn("holds 2 of 2", self.resume(10))
                self.check_flux()

    def test_results_are_still_plotted(self):
        for version in 1, 2, 3:
            self.execute([sys.executable, "-B", ROOT / "contrib" / "plot_results.py",
                          self.copy(version)])
            self.assertGreater((self.folder / "output/overview.png").stat().st_size, 20000)

    def test_samples_of_a_force_table_are_still_read(self):
        shutil.copytree(ROOT / "tests" / "io" / "format_2_table", self.folder / "output")
        command = self.command("Largest p=12", "Largest e=0.05", "Separatrix distance=5",
                               "Nodes in p=2", "Nodes in e=2", "Check orbits=2", "Tolerance=1e-2")
        with subprocess.Popen(command, cwd=self.folder, text=True, stdout=subprocess.PIPE) as run:
            first_line = run.stdout.readline()
            run.kill()
        self.assertRegex(first_line, "The 2 circular nodes.*: 0 to solve")

    def test_version_1_folder_keeps_its_grids(self):
        (self.copy(1) / "checkpoint/l2_m1_level1.bin").unlink()
        for count in 1, 2:
            self.assertIn(f"holds {count} of 2", self.resume(10))
        self.assertEqual(self.summary()["flux"],
                         self.solve("Radius=10", "Map=quadratic", *STORED)["flux"])

    def test_version_1_checkpoint_needs_its_identity(self):
        for file in self.copy(1).glob("*.*"):
            file.unlink()
        self.assertNotIn("holds", self.resume(11))
        self.assertEqual(self.summary(), self.solve("Radius=11", *STORED))

    def test_modes_of_another_orbit_fail_the_lorenz_check(self):
        # Version 0.2.0 could leave such a folder.
        identity = self.copy(1) / "identity.txt"
        identity.write_text(identity.read_text().replace("Radius = 10", "Radius = 7"))
        done = self.execute(self.command("Radius=7", *STORED), status=(1,))
        self.assertIn("violates the Lorenz conditions", done.stderr)
        self.assertFalse(self.summary()["converged"])


if __name__ == "__main__":
    unittest.main()
