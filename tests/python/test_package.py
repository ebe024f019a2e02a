"""The package gsf, from the build folder."""

import concurrent.futures
import contextlib
import os
import pickle
import re
import resource
import signal
import sys
import threading
import unittest
import warnings

import numpy as np

from program import BUILD, DIRECT, ROOT, SOLVER, TWO_RANKS, ProgramTest, orbit

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402
from gsf import series  # noqa: E402

QUICK = {"tolerance": 1e-3, "solver": "frequency domain", "progress": False}
ENDLESS = {"radius": 10, "modes": [(2, 2)], "time_step": 1e-5, "end_time": 1000, "threads": 1}


class Package(ProgramTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def test_solve_is_the_program_without_its_files(self):
        result = gsf.solve(radius=10, **QUICK)
        self.assertEqual(os.listdir(), ["input.prm"])
        self.assertEqual(result.summary,
                         self.solve("Radius=10", "Tolerance=1e-3", DIRECT, into="run"))
        self.assertEqual(result.force([0, 1]).shape, (3, 2))
        self.assertRegex(repr(result), r"F\^r +1\.3389\d+e-02 \+-")
        for other in (pickle.loads(pickle.dumps(gsf.load("run"))),
                      gsf.solve(radius=10, directory=self.folder / "$run", **QUICK)):
            np.testing.assert_array_equal(other.waveform([0, 9], 1, 2),
                                          result.waveform([0, 9], 1, 2))
        self.assertEqual(gsf.load("$run").summary, result.summary)

    def test_waveform_carries_the_flux(self):
        result = gsf.solve(radius=7, **QUICK)
        cosines, weights = np.polynomial.legendre.leggauss(20)
        theta, phi = np.arccos(cosines)[:, None], np.linspace(0, 2 * np.pi, 40, endpoint=False)
        rate = (result.waveform(1e-3, theta, phi) - result.waveform(-1e-3, theta, phi)) / 2e-3
        self.assertAlmostEqual(weights @ np.mean(abs(rate) ** 2, axis=1) / 8
                               / result.flux["energy_infinity"].value, 1, delta=1e-7)
        # The pattern turns with the particle, and is linearly polarised in its plane.
        np.testing.assert_allclose(result.waveform(7 ** 1.5, 1, 1.5), result.waveform(0, 1, 0.5))
        self.assertLess(abs(result.waveform(3, np.pi / 2).imag), 1e-12)

    def test_spin_harmonics(self):
        theta = np.array([0.3, 2.])
        np.testing.assert_allclose(
            series.spin_harmonic(2, 1, theta, np.array(0.7)),
            np.sqrt(5 / (16 * np.pi)) * np.sin(theta) * (1 + np.cos(theta)) * np.exp(0.7j))
        power = sum(abs(series.spin_harmonic(60, m, theta, theta)) ** 2 for m in range(-60, 61))
        np.testing.assert_allclose(power, 121 / (4 * np.pi))

    def test_interpolation_between_uneven_samples(self):
        nodes, points = np.sinh(np.linspace(-2, 2, 200)), np.array([-9, -3.6, 0.01, 3.62, 9])
        np.testing.assert_allclose(series.local_interpolant(nodes, np.exp(2j * nodes), points),
                                   np.exp(2j * np.clip(points, nodes[0], nodes[-1])), atol=1e-10)

    def test_every_key_is_a_keyword(self):
        names = re.findall(r"^\| `(.*?)` \|", self.execute([SOLVER, "--print-manual"]).stdout, re.M)
        self.assertEqual([key.name for key in gsf.keywords().values()], names)
        (self.folder / "input.prm").write_text("subsection Orbit\n set Radius = 10\nend\n")
        result = gsf.solve("input.prm", radius=np.float64(8), modes=np.array([[2, 2], [3, 1]]),
                           layers=True, end_time=None, **QUICK)
        self.assertEqual((result.summary["orbit"]["semi_latus_rectum"], result.modes),
                         (8, [(2, 2), (3, 1)]))

    def test_mistakes(self):
        message = self.execute(self.command(orbit(6.4, 0.2)), status=(2,)).stderr.strip()
        for keys, cause in [({"p": 6.4, "e": 0.2}, re.escape(message.split("': ")[1])),
                            ({"radius": 10, "tolerence": 1}, "Did you mean 'tolerance'"),
                            ({"radius": float("nan")}, "not a finite number"),
                            ({"p": 8, "semi_latus_rectum": 9}, "set twice"),
                            ({"radius": [8, 9]}, "gsf.sweep"),
                            ({"radius": 10, "mass_ratio": 0.01}, "gsf.inspiral"),
                            ({"radius": 10, "picture": True}, "needs a directory")]:
            with self.subTest(keys), self.assertRaisesRegex(ValueError, cause):
                gsf.solve(**keys)
        with self.assertRaisesRegex(RuntimeError, "blew up"):
            gsf.solve(radius=10, modes=[(2, 2)], time_step=2)
        with self.assertRaisesRegex(ValueError, "must be positive"):
            gsf.isco_shift(tolerance=0)
        with self.assertRaisesRegex(ValueError, "no summary.json"):
            gsf.load(self.folder)
        with self.assertRaisesRegex(ValueError, "list of modes has no self-force"):
            gsf.solve(radius=10, modes=[(2, 2)], **QUICK).force(0)

    def test_missed_tolerance_and_skipped_orbit_warn(self):
        with self.assertWarnsRegex(gsf.ConvergenceWarning, "not met"):
            self.assertFalse(gsf.solve(radius=10, maximum_l=3, **QUICK).converged)
        with self.assertWarnsRegex(gsf.ConvergenceWarning, "light ring"):
            results = gsf.sweep(radius=[7, 2, 8], modes=[(2, 2)], directory="sweep", **QUICK)
        self.assertIsNone(results[1])
        self.assertEqual(np.genfromtxt("sweep/sweep.tsv", names=True)["energy_infinity"][1],
                         results[2].flux["energy_infinity"].value)

    def test_sweep_without_a_good_orbit_skips_them_all(self):
        for radii in [2], [2, 2.5]:
            with self.assertWarnsRegex(gsf.ConvergenceWarning, "light ring"):
                self.assertEqual(gsf.sweep(radius=radii), [None] * len(radii))

    def test_warnings_and_advice_of_the_job(self):
        keys = {"radius": 10, "modes": [(2, 2)], "directory": "run", **QUICK}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            gsf.solve(**keys, end_time=100)
        self.assertEqual([(one.category, one.filename) for one in caught],
                         [(UserWarning, __file__)])
        self.assertIn("'End time' is not used", str(caught[0].message))
        for call, radius in (gsf.solve, 9), (gsf.sweep, [8, 9]):
            with self.assertRaisesRegex(ValueError, "pass replace=True"):
                call(**{**keys, "radius": radius})
        self.assertIn("p = 9", gsf.solve(**{**keys, "radius": 9}, replace=True).title)

    def test_large_sweep_needs_few_descriptors(self):
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        resource.setrlimit(resource.RLIMIT_NOFILE,
                           (len(os.listdir("/proc/self/fd")) + 40, limits[1]))
        results = gsf.sweep(radius=np.linspace(8, 9, 60), modes=[(2, 2)], directory="sweep",
                            threads=1, **QUICK)
        self.assertEqual([result.modes for result in results], [[(2, 2)]] * 60)

    def test_folders_of_each_version(self):
        *older, new = (gsf.load(ROOT / "tests" / "io" / f"format_{n}").waveform([0, 50], 1)
                       for n in (1, 2, 3))
        for old in older:
            np.testing.assert_allclose(old, new, rtol=1e-3)

    def test_other_threads_run_and_ctrl_c_stops(self):
        # The timer's thread needs the interpreter lock to send the signal.
        timer, reports = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)), []
        with self.assertRaises(KeyboardInterrupt):
            gsf.solve(**ENDLESS, progress=lambda *report: reports.append(report) or
                      len(reports) == 1 and timer.start())
        self.assertRegex(reports[-1][0], "Solving")
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            first, *others = pool.map(lambda _: gsf.solve(radius=9, **QUICK).summary, range(3))
        self.assertEqual(others, [first, first])

    def test_mpi4py_first(self):
        script = ("from mpi4py import MPI; import gsf; rank = MPI.COMM_WORLD.rank;"
                  "result = gsf.solve(radius=8 + rank, modes=[(2, 2)], picture=rank == 1,"
                  "                   directory=f'rank{rank}');"
                  "print(MPI.COMM_WORLD.gather(result.summary['orbit']['semi_latus_rectum']))")
        done = self.execute([*TWO_RANKS, sys.executable, "-B", "-c", script],
                            env={**os.environ, "PYTHONPATH": str(BUILD / "python")})
        self.assertIn("[8, 9]", done.stdout)
        self.assertTrue((self.folder / "rank1/plane.vtu").exists())

    def test_from_the_build_folder(self):
        self.check_python(sys.executable, BUILD / "python")

    def test_inspiral_is_the_same_in_memory_and_from_its_folder(self):
        keys = {"p": 11, "e": 0.1, "mass_ratio": 0.01, "sampling_interval": 4, "polar_angle": 1}
        live = gsf.inspiral(**keys, directory="run")
        saved = gsf.load("run")
        self.assertEqual(saved.summary, live.summary)
        for name in "trajectory", "waveform", "late":
            np.testing.assert_allclose(getattr(saved, name), getattr(live, name),
                                       rtol=1e-9, atol=1e-11)
        np.testing.assert_array_equal(saved.strain([0.5, 7]), live.strain([0.5, 7]))
        self.execute([sys.executable, "-B", ROOT / "contrib" / "plot_results.py", "run"])
        with self.assertRaisesRegex(ValueError, "outside"):
            gsf.ForceTable().force([10, 1000], 0.1)


class Manual(ProgramTest):
    def test_examples(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        names = {}
        with warnings.catch_warnings(), contextlib.redirect_stdout(None):
            warnings.simplefilter("error", UserWarning)
            page = (ROOT / "doc" / "python.md").read_text()
            for block in re.findall("```python\n(.*?)```", page, re.S):
                exec(block, names)

        result, chi, table = names["result"], names["chi"], names["table"]
        self.check_eccentric(result.summary, 1e-3)
        np.testing.assert_allclose(result.force(result.chi), result.self_force.value, atol=1e-15)
        force = result.force(chi)
        np.testing.assert_array_less(
            abs(force - table.force(7, 0.2, chi)),
            result.force_error(chi) + 1e-4 * abs(force).max(axis=1, keepdims=True))
        self.assertGreater((self.folder / "overview.png").stat().st_size, 20000)

        # The energy of the mode and its partner, from the waveform.
        time = np.linspace(-3000, 3000, 30001)
        with self.assertWarnsRegex(gsf.InterpolationWarning, "Beyond its samples"):
            rate = np.gradient(names["flyby"].mode_waveform(2, 2, time), time)
        self.assertAlmostEqual(np.trapz(abs(rate) ** 2, time) / (8 * np.pi) / names["energy"], 1,
                               delta=1e-3)
        self.assertEqual(len(names["flyby"].plot().axes), 3)

        path = names["path"]
        self.assertAlmostEqual(path.p[-1] - 2 * path.e[-1], 6.1, delta=1e-3)
        # C of (M + mu) Omega = 6^(-3/2) (1 + C mu/M), from the redshift of arXiv:1406.4890.
        self.assertAlmostEqual(names["shift"], 1.2510154, delta=names["shift_error"] + 3e-7)


if __name__ == "__main__":
    unittest.main()
