"""The force on open orbits and the scattering angle, at loose tolerances."""

import shutil
import sys
import unittest

import numpy as np

from open_orbits import (ANGLE, HEAD_ON, PARABOLA, PARTS, STRONG_FIELD, OpenOrbitTest, constants,
                         flyby, observable)
from program import BUILD, ROOT, TWO_RANKS

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402


class OpenForce(OpenOrbitTest):
    def test_angle_and_force_of_a_flyby(self):
        summary = self.check_angle(STRONG_FIELD, 1e-2, into="output")
        result = gsf.load(self.folder / "output")
        self.assertEqual(tuple(result.scattering_angle["conservative"]),
                         observable(summary, "scattering angle")["conservative"])
        self.assertRegex(repr(result), r"angle, conservative +3\.27\d+e\+01 \+-")
        self.assertEqual(len(result.plot().axes), 6)

        times, (force, error) = result.force_times, result.self_force
        np.testing.assert_allclose(result.force(time=times), force, rtol=1e-9)
        np.testing.assert_allclose(result.force_error(time=times), error, rtol=1e-6)
        now, mirrored = (result.force(time=t, part="conservative") for t in (50.3, -50.3))
        np.testing.assert_allclose(now, mirrored * [-1, 1, -1], rtol=1e-6)
        # Far away, a slow particle feels the rest of (M + mu) / r^2.
        samples = self.force("output")
        self.assertAlmostEqual(force[1, 0] * samples["radius"][0] ** 2, -1, delta=0.1)

        # Even from every other sample, the error of interpolation covers the samples between.
        halved = gsf.Result(summary, {"force": {k: v[..., ::2] for k, v in samples.items()}})
        miss = abs(halved.force(time=times) - force)
        np.testing.assert_array_less(miss, halved.force_error(time=times))
        np.testing.assert_array_less(miss.max(axis=1), 1e-3 * abs(force).max(axis=1))

        for arguments, cause in [({"time": [0, 1.01 * times[-1]]}, "known from t = -"),
                                 ({"time": np.nan}, "time|known"), ({"chi": 1}, "time="),
                                 ({"time": 0, "part": "all"}, "not a part")]:
            with self.assertRaisesRegex(ValueError, cause):
                result.force(**arguments)

        # The same numbers from a checkpoint with gaps, on two ranks.
        for file in (self.folder / "output" / "checkpoint").glob("l[34]_*"):
            file.unlink()
        again, its_samples = self.solve_angle(0.2, 21, 1e-2, into="output", launcher=TWO_RANKS)
        self.assertEqual(again, summary)
        np.testing.assert_equal(its_samples, samples)

    def test_head_on_plunge(self):
        result = gsf.solve(energy=1, angular_momentum=0, observables=["force"], tolerance=1e-2,
                           progress=False)
        (force, error), r = result.self_force, result.file["force/radius"][:]
        self.assertEqual(result.summary["observables"]["force"]["innermost_radius"], [r[-1]])
        self.assertLess(r[-1], 6.5)
        self.assertAlmostEqual(force[1, 0] * r[0] ** 2, -1, delta=0.15)
        self.assertLess(abs(force[2]).max(), 1e-12)
        # u_a F^a = 0
        np.testing.assert_array_less(abs(force[0] + force[1] * np.sqrt(2 / r) / (1 - 2 / r)),
                                     error[0] + error[1])
        self.assertEqual(len(result.plot().axes), 6)
        with self.assertRaisesRegex(ValueError, "plunge has no dissipative part"):
            result.force(time=result.force_times[3], part="dissipative")

    def test_sweep_gives_a_table(self):
        self.execute(self.command(*flyby(0.3, "5; 40"), ANGLE, "Tolerance=0.1", "Maximum l=8"),
                     (2,))
        table = np.genfromtxt(self.folder / "output" / "sweep.tsv", names=True)
        angle = observable(self.summary("output/v0.3_b40"), "scattering angle")
        for part in PARTS:
            self.assertEqual((table["angle_" + part], table[f"angle_{part}_error"]), angle[part])

    def test_refusals(self):
        for keys, cause in [(constants(HEAD_ON), "never leaves"), (constants(PARABOLA), "parabola"),
                            (["Radius=10"], "bound orbit"),
                            ([*flyby(0.2, 21), "Modes=2 2"], "all modes")]:
            self.assertIn(cause, self.execute(self.command(*keys, ANGLE), (2,)).stderr)

    def test_checkpoint_of_format_2_resumes(self):
        stored = ROOT / "tests" / "io" / "format_2_flyby"
        shutil.copytree(stored, self.folder / "output")
        before = self.summary()
        with self.assertRaisesRegex(ValueError, "has no self-force. Ask for it"):
            gsf.load(self.folder / "output").force(time=0)
        keys = *flyby(0.2, 21), "Modes=2 2", "Tolerance=1e-2"
        for n_stored in 2, 1:
            self.assertIn(f"holds {n_stored} of 2", self.execute(self.command(*keys)).stdout)
            after = self.summary()
            for name, value in before["radiated"].items():
                # The reported level is the stored one, whichever release solved the other.
                np.testing.assert_allclose(after["radiated"][name], value, rtol=1e-12)
                np.testing.assert_allclose(after["radiated_error"][name], 0,
                                           atol=1e-2 * np.max(np.abs(value)))
            (self.folder / "output" / "checkpoint" / "l2_m2_level0.bin").unlink()


if __name__ == "__main__":
    unittest.main()
