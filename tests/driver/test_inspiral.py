"""Force tables and inspirals through the program."""

import json
import math
import os
import re
import resource
import shutil
import subprocess
import unittest

import h5py
import numpy as np

from program import BUILD, COMPONENTS, ROOT, TWO_RANKS, ProgramTest, orbit, reference, total

BUILT_IN = ROOT / "prm" / "force_table.h5"
START = (orbit(11, 0.18), "Mass ratio=1e-3")
SMALL_TABLE = ("Largest p=12", "Largest e=0.05", "Separatrix distance=5", "Nodes in p=2",
               "Nodes in e=2", "Check orbits=2", "Tolerance=1e-2", "Threads=1")


def documented_reader():
    """The manual's own code for a table's layout."""
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "doc" / "force_table.md").read_text(), re.S)[1],
         names)
    return names["evaluate"]


def spin_weighted(l, m, theta, phi):  # noqa: E741
    """Spin weight -2, by the sum of Goldberg et al."""
    f = math.factorial
    norm = math.sqrt(f(l + m) * f(l - m) * (2 * l + 1) / (4 * math.pi * f(l - 2) * f(l + 2)))
    terms = (math.comb(l + 2, r) * math.comb(l - 2, r - 2 - m) * (-1) ** (l - r + m)
             / math.tan(theta / 2) ** (2 * r - 2 - m) for r in range(max(0, m + 2), l + 3))
    return norm * math.sin(theta / 2) ** (2 * l) * sum(terms) * np.exp(1j * m * phi)


def strain(group):
    return group["h_plus"][:] - 1j * group["h_cross"][:]


class BuiltInTable(ProgramTest):
    def test_holds_to_an_orbit_solved_afresh(self):
        p, e, theta, phi = 8.3, 0.33, 1.2, 0.4
        solved = self.solve(orbit(p, e), "Tolerance=1e-5", into="solved")
        with h5py.File(BUILT_IN) as file:
            table = documented_reader()(file, p, e, np.array(solved["chi"]))
            errors = dict(file["errors"].attrs)
        for name in "r", "phi":
            force = total(solved, name)
            self.assertLess(np.max(abs(table["F_" + name] - force)),
                            errors["force"] * max(abs(force)))
        flux = table["flux_per_radian"] * solved["orbit"]["omega_phi"]
        for name, (loss, horizon) in ("energy", flux[:2]), ("angular_momentum", flux[2:]):
            self.assertAlmostEqual(horizon / solved["flux"][name + "_horizon"], 1,
                                   delta=errors["flux"])
            self.assertAlmostEqual(-loss / solved["rates"][name]["value"], 1, delta=errors[name])
        self.assertAlmostEqual(table["redshift"] / solved["redshift"]["value"], 1,
                               delta=errors["redshift"])

        for equations in "averaged", "osculating":
            self.solve(orbit(p, e), "Mass ratio=0.01", "Self-force=false", "Duration=900",
                       "Sampling interval=1.5", f"Polar angle={theta}", f"Azimuth={phi}",
                       f"Equations={equations}", into=equations)
            with h5py.File(self.folder / equations / "inspiral.h5") as file:
                time, ours = file["waveform/time"][:], strain(file["waveform"]) / 0.01
            expected = 0
            with h5py.File(self.folder / "solved" / "modes.h5") as file:
                for mode in file["modes"].values():
                    l, m = int(mode.attrs["l"]), int(mode.attrs["m"])  # noqa: E741
                    if l >= 2:
                        wave = (np.exp(-1j * np.outer(time, mode["waveform_frequency"]))
                                @ mode["waveform_amplitude"][:])
                        expected += wave * spin_weighted(l, m, theta, phi)
                        if m > 0:
                            expected += (-1) ** l * wave.conj() * spin_weighted(l, -m, theta, phi)
            self.assertLess(np.max(abs(ours - expected)), 1e-3 * max(abs(expected)))

    def test_holds_to_the_independent_references(self):
        evaluate = documented_reader()
        rows = reference("eccentric_force_p7_e0.2.tsv")
        with h5py.File(BUILT_IN) as file:
            error = file["errors"].attrs["force"]
            table = evaluate(file, 7, 0.2, np.arange(len(rows)) * np.pi / 8)
            for name in COMPONENTS[1:]:
                force = np.array([row[f"F^{name}_cons"] + row[f"F^{name}_diss"] for row in rows])
                self.assertLess(np.max(abs(table["F_" + name] - force)), error * max(abs(force)))
            for row in (row for row in reference("circular_force.tsv") if row["r0"] > 6.1):
                table = evaluate(file, row["r0"], 0, np.zeros(1))
                self.assertAlmostEqual(table["F_r"][0] / row["F^r"], 1, delta=error)
                flux = table["flux_per_radian"][0] * row["r0"] ** -1.5
                self.assertAlmostEqual(flux / (row["Edot_inf"] + row["Edot_hor"]), 1,
                                       delta=file["errors"].attrs["energy"])

    def test_records_the_keys_of_the_file_that_makes_it(self):
        with h5py.File(BUILT_IN) as file:
            text = (ROOT / "prm" / "force_table.prm").read_text()
            given = {key: float(x) for key, x in re.findall(r"set (.*?) *= (\d[\d.e-]*)", text)}
            self.assertEqual(len(file["nodes"]), given["Nodes in p"] * given["Nodes in e"])
            self.assertEqual(len(file["errors/orbits"]), given["Check orbits"])
            for key in "Largest p", "Largest e", "Separatrix distance":
                self.assertEqual(file.attrs[key.lower().replace(" ", "_")], given[key])
            tolerance = re.search(r"Tolerance = (.*)", file.attrs["parameters"])[1]
            self.assertEqual(float(tolerance), given["Tolerance"])


class OwnTable(ProgramTest):
    def test_resumes_on_other_ranks_and_drives_an_inspiral(self):
        summary = self.solve(*SMALL_TABLE, into="table")
        file = self.folder / "table" / "force_table.h5"
        first = file.read_bytes()
        self.assertFalse(list(self.folder.glob("table/orbits/*/checkpoint")))

        sample = min(self.folder.glob("table/orbits/p*/sample.bin"), key=os.path.getmtime)
        sample.write_bytes(sample.read_bytes()[:-100])
        done = self.execute(self.command(*SMALL_TABLE, into="table", launcher=TWO_RANKS))
        self.assertEqual(re.findall(r"(\d+) to solve", done.stdout), ["0", "1", "0"])
        self.assertEqual(file.read_bytes(), first)

        # A coarse table has to own up to it.
        keys = (orbit(11.9, 0.02), "Mass ratio=1e-4")
        coarse = self.solve(*keys, f"Table={file}")
        self.assertEqual(coarse["table"]["errors"], summary["table"]["errors"])
        end = coarse["inspiral"]
        self.assertAlmostEqual(end["semi_latus_rectum"] - 2 * end["eccentricity"], 11, delta=1e-8)
        fine = self.solve(*keys, f"Duration={end['time']}")["inspiral"]
        self.assertLess(abs(end["phi"] - fine["phi"]), end["phase_error"])
        self.assertLess(fine["phase_error"], 0.01 * end["phase_error"])


class Inspirals(ProgramTest):
    def test_summary_and_trajectory_end_together(self):
        summary = self.solve(*START, "Duration=34710.79", "Equations=osculating", into="run")
        self.assertAlmostEqual(summary["inspiral"]["phi"], 944.697, delta=1e-3)
        self.assertEqual(summary["inspiral"]["ended_by"], "duration")
        with h5py.File(self.folder / "run" / "inspiral.h5") as file:
            self.assertNotIn("waveform", file)
            for name, values in file["trajectory"].items():
                self.assertEqual(values[-1], summary["inspiral"][name])
            self.assertEqual(file["late/time"][-1], summary["inspiral"]["observer_time"])
        self.execute([BUILD / "gsf_solver", "run/parameters.prm", "--set=Directory=again"])
        self.assertEqual(self.summary("again"), summary)

    def test_a_long_waveform_is_seamless_and_needs_little_memory(self):
        self.execute([BUILD / "gsf_solver", ROOT / "prm" / "inspiral.prm", "--set=Directory=run",
                      "--set=Sampling interval=10", "--set=Duration=3e5"])
        with h5py.File(self.folder / "run" / "inspiral.h5") as file:
            self.assertEqual(file.attrs["time_unit"], "s")
            self.assertTrue(np.array_equal(file["waveform/time"], 10. * np.arange(147765)))
            h = strain(file["waveform"])
        self.assertLess(np.max(abs(np.diff(h, 16))), 1e-3 * 2 ** 8 * max(abs(h)))
        self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 400e3)

    def test_several_orbits_get_a_folder_each(self):
        self.execute(self.command("Radius=8; 9", "Mass ratio=1e-5"))
        times = [self.summary(f"output/r{r}")["inspiral"]["time"] for r in (8, 9)]
        self.assertLess(times[0], times[1])

    def test_a_sweep_skips_an_orbit_that_cannot_start(self):
        done = self.execute(self.command("List=6.5 0.3; 6.7 0.3; 10 0.3", "Mass ratio=1e-5"),
                            status=(2,))
        self.assertRegex(done.stderr, r"(?s)outside the force table.*starts on the table's edge")
        self.assertEqual(len(list(self.folder.glob("output/*/summary.json"))), 1)

    def test_a_dry_run_prices_the_orbits_and_the_waveform(self):
        keys = *START, "Equations=osculating", "Sampling interval=5"
        price = self.execute(self.command(*keys, flags=["--dry-run"])).stdout
        self.assertFalse((self.folder / "output").exists())
        self.assertIn("Expected time", price)
        periods, samples = map(float, re.search(r"About (\S+) radial.*?'s (\S+) ", price).groups())
        end = self.solve(*keys)["inspiral"]
        self.assertAlmostEqual(periods * 2 * np.pi / end["chi"], 1, delta=0.05)
        self.assertAlmostEqual(samples * 5 / end["observer_time"], 1, delta=0.05)
        for keys, words in [(("Mass ratio=1e-9", "Sampling interval=1e-3"), "GB, and the disk has"),
                            (("Mass ratio=1e-9", "Equations=osculating"), "at most")]:
            done = self.execute(self.command(START[0], *keys, flags=["--dry-run"]), status=(2,))
            self.assertIn(words, done.stderr)

    def test_refusals_name_the_cause_and_write_nothing(self):
        shutil.copy(BUILT_IN, self.folder / "future.h5")
        with h5py.File(self.folder / "future.h5", "r+") as file:
            file.attrs["format_version"] = 99
        whole = bytearray(BUILT_IN.read_bytes())
        (self.folder / "cut.h5").write_bytes(whole[:len(whole) // 2])
        whole[len(whole) // 2] ^= 1
        (self.folder / "flipped.h5").write_bytes(whole)
        for keys, words in [
                ((orbit(110, 0.1), START[1]), r"6.1 \+ 2e <= p <= 100.*force_table.prm"),
                ((orbit(20, 0.9), START[1]), "0 <= e <= 0.85"),
                ((orbit(40, 0.85), "Mass ratio=0.05"), "leaves the force table"),
                (("Energy=1.1", "Angular momentum=2", START[1]), "bound orbit"),
                ((START[0], "Duration=100"), "set 'Mass ratio'"),
                ((orbit(6.7, 0.3), START[1]), "starts on the table's edge"),
                ((*START, "Sampling interval=1e-9"), "the disk has"),
                ((*START, "Self-force=false"), "set 'Duration'"),
                ((*START, "Monopole=asymptotically flat"), "does not apply"),
                ((*START, "Mass=1e6"), "both 'Mass' and 'Distance'"),
                ((*START, "Table=none.h5"), "no such file"),
                ((*START, "Table=input.prm"), "HDF5"),
                ((*START, "Table=cut.h5"), "HDF5"),
                ((*START, "Table=flipped.h5"), "damaged"),
                ((*START, "Table=future.h5"), "format 99"),
                (("Largest p=7",), "must exceed 7.5"),
                (("Largest p=20", START[0]), "does not apply")]:
            with self.subTest(keys):
                done = self.execute(self.command(*keys), status=(2,))
                self.assertRegex(done.stderr, words)
                self.assertEqual(done.stderr.count("\n"), 1)
                self.assertFalse((self.folder / "output").exists())

    def test_an_installation_finds_its_table_after_it_has_moved(self):
        subprocess.run(["cmake", "--install", BUILD, "--prefix", self.folder / "first"], check=True,
                       capture_output=True)
        moved = (self.folder / "first").rename(self.folder / "moved")
        command = [moved / "bin" / "gsf_solver", *self.command(*START)[1:]]
        self.execute(command)
        self.assertEqual(json.loads((self.folder / "output" / "summary.json").read_text())
                         ["inspiral"]["ended_by"], "separatrix")
        (moved / "share" / "gsf_solver" / "prm" / "force_table.h5").unlink()
        self.assertIn("built-in force table is not at", self.execute(command, status=(1,)).stderr)


if __name__ == "__main__":
    unittest.main()
