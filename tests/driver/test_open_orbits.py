"""Scattering and plunge, at loose tolerances."""

import unittest

import numpy as np

from open_orbits import HEAD_ON, PLUNGE, SLOW, OpenOrbitTest, constants
from program import TWO_RANKS

CHEAP = "Modes=2 2", "Tolerance=1e-2"


class OpenOrbits(OpenOrbitTest):
    def test_scattering(self):
        summary = self.check_modes(SLOW, [(2, 2), (2, 1), (3, 3)], 1e-4, into="output")
        self.assertEqual(summary["orbit"]["kind"], "scattering")
        self.assertAlmostEqual(summary["orbit"]["impact_parameter"], 21, 9)
        self.assertFalse({"force", "flux"} & set(summary))
        self.assertLess(summary["gauge_violation"], 1e-3)

        mode = self.mode("output", "l2_m2")
        self.assertAlmostEqual(np.trapz(mode["energy_spectrum"], mode["frequency"]),
                               mode["radiated"][0], delta=1e-4 * mode["radiated"][0])
        # Far away the waveform tends to that of a particle in straight motion, and its memory
        # is the spectrum's value at zero.
        memory = abs(mode["waveform"][-1] - mode["waveform"][0])
        self.assertAlmostEqual(mode["energy_spectrum"][0] * 8 * np.pi**2 / memory**2, 1, delta=0.4)

    def test_puncture_removes_the_singular_field(self):
        self.solve(*constants(SLOW), "Modes=4 4; 12 12", "Tolerance=1e-2", into="output")
        low, high = (np.abs(mode["regular"]).max() / np.abs(mode["retarded"]).max()
                     for mode in (self.mode("output", name) for name in ("l4_m4", "l12_m12")))
        self.assertLess(high, min(low / 2, 0.1))

    def test_plunge(self):
        summary = self.check_modes(PLUNGE, [(2, 2), (3, 2)], 1e-3)
        self.assertEqual(summary["orbit"]["kind"], "plunge")

    def test_ringdown(self):
        self.check_modes(HEAD_ON, [(2, 0)], 1e-4, into="output")
        mode = self.mode("output", "l2_m0")
        time = np.arange(30, 70, 2.)
        near = np.abs(mode["retarded_time"] - 50) < 28
        wave = np.polynomial.Chebyshev.fit(mode["retarded_time"][near],
                                           mode["waveform"][near].real, 30)(time)
        # Prony's method: the fundamental, one overtone and the tail.
        rows = np.lib.stride_tricks.sliding_window_view(wave, 7)
        recurrence = np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=None)[0]
        frequencies = 1j * np.log(np.roots([1, *recurrence[::-1]]).astype(complex)) / 2
        self.assertLess(min(abs(frequencies - (0.37367 - 0.08896j))), 3e-4)

    def test_sweep_of_all_kinds_resumes_on_two_ranks(self):
        keys = "Energy=0.97; 1.05", "Angular momentum=2; 4.5", *CHEAP
        plan = self.execute(self.command(*keys, flags=["--dry-run"]), (2,))
        self.assertIn("from r =", plan.stdout)
        first = self.execute(self.command(*keys), (2,))
        self.assertIn("L must exceed 3.7", first.stderr)
        table = np.genfromtxt(self.folder / "output" / "sweep.tsv", names=True)
        self.assertEqual(list(table["plunges"]), [1, 0])
        summary = self.summary("output/E1.05_L4.5")
        self.assertEqual(table["radiated_energy_infinity"][1],
                         summary["radiated"]["energy_infinity"])

        next((self.folder / "output/E1.05_L4.5/checkpoint").glob("*level0*")).unlink()
        again = self.execute(self.command(*keys, launcher=TWO_RANKS), (2,))
        self.assertIn("The checkpoint holds 1 of 2", again.stdout)
        self.assertEqual(self.summary("output/E1.05_L4.5"), summary)

    def test_refusals(self):
        for key, cause in [("Modes=1 1", "l >= 2"), ("Source=TES", "PPLES"),
                           ("Picture=true", "bound orbit"), ("Elements=9", "only Degree"),
                           ("Observables=spin precession", "circular")]:
            done = self.execute(self.command(*constants(SLOW), "Tolerance=1e-2", key), (2,))
            self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
