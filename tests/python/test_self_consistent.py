"""Self-consistent runs with few multipoles, from the program and from Python."""

import pickle
import signal
import subprocess
import sys
import time
import unittest

import numpy as np

from program import BUILD, TWO_RANKS, ProgramTest, reference

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402

CHEAP = {"equations": "self-consistent", "tolerance": 0.05, "maximum_l": 6, "progress": False}
KEYS = "Equations=self-consistent", "Tolerance=0.05", "Maximum l=5", "Mass ratio=0.05"


class SelfConsistent(ProgramTest):
    def test_merger(self):
        q = 0.01
        run = gsf.inspiral(radius=6.6, mass_ratio=q, **{**CHEAP, "maximum_l": 8})
        path, end = run.trajectory, run.summary["inspiral"]
        self.assertEqual(end["ended_by"], "ringdown")
        np.testing.assert_allclose([path.radius[0], path.radius[-1], path.phi[0]], [6.6, 2, 0],
                                   atol=1e-6)
        self.assertEqual((path.ingoing_time[-1], path.phi[-1]), (end["time"], end["phi"]))

        def at(radius):
            return np.array([np.interp(-radius, -path.radius, column) for column in
                             (path.ingoing_time, path.phi, path.energy, path.angular_momentum)])

        for row in reference("self_consistent.tsv")[2:]:
            np.testing.assert_allclose((at(row["r"]) - at(3.5))[:2], [row["time"], row["phi"]],
                                       rtol=0.01)
            self.assertAlmostEqual(at(row["r"])[3], row["angular_momentum"], delta=5e-4)

        # The quasinormal frequency of the remnant, to first order in its spin.
        remnant = run.summary["remnant"]
        times = run.duration - np.linspace(85, 45, 100)
        logarithm = np.log(run.mode_waveform(2, 2, times))
        self.assertAlmostEqual(-np.polyfit(times, np.unwrap(logarithm.imag), 1)[0],
                               (0.37367 + 0.1258 * remnant["spin"]) / remnant["mass"], delta=1.5e-3)
        self.assertAlmostEqual(-np.polyfit(times, logarithm.real, 1)[0],
                               0.08896 / remnant["mass"], delta=5e-4)
        self.assertAlmostEqual(remnant["kick"] / q ** 2, 0.044, delta=0.004)

        copy = pickle.loads(pickle.dumps(run))
        np.testing.assert_array_equal(copy.strain(times, polar_angle=1),
                                      run.strain(times, polar_angle=1))
        self.assertEqual(len(run.plot().axes), 3)
        with self.assertRaisesRegex(ValueError, "outside"):
            run.strain([run.duration + 1])

    def test_quiet_start(self):
        q = 0.01
        run = gsf.inspiral(radius=9, mass_ratio=q, duration=600, **{**CHEAP, "maximum_l": 4})
        path = run.trajectory
        self.assertAlmostEqual(run.summary["inspiral"]["time"], 600, delta=1e-6)
        wiggle = path.radius - np.polynomial.Polynomial.fit(path.ingoing_time, path.radius, 3)(
            path.ingoing_time)
        self.assertLess(np.max(abs(wiggle)) / 9, q / 50)

    def test_scattering_angle(self):
        q = 1e-4
        end = gsf.inspiral(v=0.2, b=21, mass_ratio=q, **CHEAP).summary["inspiral"]
        self.assertEqual((end["ended_by"], end["captured"]), ("escape", False))
        miss = abs(end["scattering_angle"] - 5.2573673877 - q * 38.75468)
        self.assertLess(miss, min(end["scattering_angle_error"], 0.2 * q))

    def test_ending_of_a_table(self):
        q = 1e-3
        self.solve("List=7.4 0.3", f"Mass ratio={q}", "End=ringdown", "Tolerance=0.05",
                   "Sampling interval=2", "Polar angle=1", into="output")
        run = gsf.load(self.folder / "output")
        end = run.summary["inspiral"]
        self.assertEqual(end["ended_by"], "ringdown")
        self.assertLess(end["join_jump"], 20 * q)
        self.assertAlmostEqual(run.trajectory.phi[0], run.inspiral.at(end["join_time"]).phi)
        time, plus, cross = run.waveform
        np.testing.assert_allclose(run.strain(time), plus - 1j * cross, atol=1e-4 * max(plus))
        self.assertLess(abs(plus[-1]), 1e-3 * max(plus))

    def test_threads_ranks_and_stops_give_the_same_numbers(self):
        keys = *KEYS, "List=8 0.3"
        expected = self.solve(*keys, "Threads=1")
        process = subprocess.Popen(self.command(*keys, "Threads=2"), cwd=self.folder,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        rows = self.folder / "output/checkpoint/run1.waves"
        while process.poll() is None and not (rows.exists() and rows.stat().st_size):
            time.sleep(0.002)
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(), 128 + signal.SIGTERM)
        # The damaged run starts afresh, and the other carries on.
        (self.folder / "output/checkpoint/run0.path").write_bytes(b"damaged")
        done = self.execute(self.command(*keys, "Threads=1", launcher=TWO_RANKS))
        self.assertEqual(done.stdout.count("The checkpoint holds"), 1)
        self.assertIn("holds the run with l <= 5 for", done.stdout)
        self.assertEqual(self.summary(), expected)
        done = self.execute(self.command(*keys, "Polar angle=1"))
        self.assertEqual(done.stdout.count("The checkpoint holds"), 2)

    def test_refusals(self):
        for keys, words in [(["Radius=5"], "last stable"), (["Radius=9", "Maximum l=22"], "from 4"),
                            (["Radius=9", "Mass ratio=1e-9"], "Duration"),
                            (["Radius=9", "Modes=7 7"], "l from 2 to 5"),
                            (["Radius=9", "Self-force=false"], "Self-force")]:
            given = dict(key.split("=") for key in (*KEYS, *keys))
            done = self.execute(self.command(*map("=".join, given.items())), status=(2,))
            self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
