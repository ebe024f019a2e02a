"""Inspirals and force tables from Python."""

import copy
import datetime
import os
import pickle
import re
import shutil
import sys
import unittest
import warnings

import h5py
import numpy as np

from program import BUILD, ROOT, ProgramTest

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402
from gsf.series import spin_harmonic  # noqa: E402

BUILT_IN = ROOT / "prm" / "force_table.h5"
FORMAT_2 = ROOT / "tests" / "inspiral" / "format_2"
SHORT = {"p": 12, "e": 0.3, "mass_ratio": 1e-5, "duration": 5000}
PHYSICAL = {"mass": 1e6, "distance": 1000}


def strain_of(waveform):
    return waveform.h_plus - 1j * waveform.h_cross


def warnings_of(**keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = gsf.inspiral(**keys)
    return run, " ".join(str(warning.message) for warning in caught)


class Snapshots(ProgramTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def test_a_loaded_inspiral_outlives_its_folder_and_its_table(self):
        shutil.copy(BUILT_IN, "own.h5")
        with h5py.File("own.h5", "r+") as file:
            file["waveform"][:] *= 2
        live = gsf.inspiral(**SHORT, **PHYSICAL, table="own.h5", directory="run")
        os.remove("own.h5")
        os.chdir("run")
        loaded = gsf.load(".")
        other = gsf.inspiral(**SHORT, mass=1e6, distance=100, directory=".")
        self.assertEqual(loaded.strain(10.), live.strain(10.))
        self.assertAlmostEqual(other.strain(10.) / loaded.strain(10.), 5)
        self.assertEqual(gsf.load("superseded/1").strain(10.), live.strain(10.))

    def test_a_folder_of_format_2_keeps_its_own_strain(self):
        # Its parameters have a Maximum l, which its strain did not obey.
        run = gsf.load(FORMAT_2)
        for stored in run.waveform, run.early, run.late:
            self.assertLess(np.max(abs(run.strain(stored.time) - strain_of(stored))),
                            1e-8 * max(abs(strain_of(stored))))
        np.testing.assert_allclose(run.at(run.trajectory.time), run.trajectory, atol=1e-8)

    def test_format_2_finds_a_relative_table_or_says_how_to_mend_it(self):
        folder = shutil.copytree(FORMAT_2, self.folder / "old")
        summary = folder / "summary.json"
        summary.write_text(summary.read_text().replace("built in", "own.h5"))
        os.chdir(folder)
        without = gsf.load(folder)
        self.assertEqual(len(without.late.time), 2048)
        with self.assertRaisesRegex(ValueError, "own.h5, has gone or changed"):
            without.strain(10.)
        shutil.copy(ROOT / "prm" / "force_table_0.3.0.h5", self.folder / "own.h5")
        self.assertEqual(gsf.load(folder).strain(10.), gsf.load(FORMAT_2).strain(10.))
        with h5py.File(self.folder / "own.h5", "r+") as file:
            file["waveform"][:] *= 2
        with self.assertRaisesRegex(ValueError, "no longer give its samples"):
            gsf.load(folder).strain(10.)

    def test_pickles_and_copies(self):
        live = gsf.inspiral(**SHORT, sampling_interval=5, polar_angle=1, directory="run")
        originals = live, gsf.load("run"), gsf.load(FORMAT_2)
        shutil.rmtree("run")
        for duplicate in lambda x: pickle.loads(pickle.dumps(x)), copy.copy, copy.deepcopy:
            for run in originals:
                twin = duplicate(duplicate(run))
                self.assertEqual(twin.summary, run.summary)
                for name in "trajectory", "waveform", "late", "duration":
                    np.testing.assert_array_equal(getattr(twin, name), getattr(run, name))
                self.assertEqual(twin.strain(7.), run.strain(7.))
            table = gsf.ForceTable()
            np.testing.assert_array_equal(duplicate(table).force(9, 0.3), table.force(9, 0.3))


class Warnings(unittest.TestCase):
    def test_a_large_error_of_averaging(self):
        keys = {"p": 20, "e": 0.7, "mass_ratio": 1e-3, "duration": 2e5}
        self.assertRegex(warnings_of(**keys)[1], "Averaging may move phi by 0.7")
        self.assertEqual(warnings_of(**keys, equations="osculating")[1], "")
        self.assertEqual(warnings_of(**{**keys, "mass_ratio": 1e-5})[1], "")

    def test_a_start_beside_the_edge(self):
        self.assertIn("no whole turn", warnings_of(p=6.70001, e=0.3, mass_ratio=1e-4)[1])

    def test_aliasing_is_the_power_above_the_nyquist_frequency(self):
        for keys, intervals in [({"p": 10, "e": 0.7, "duration": 3e4}, (20, 10, 4)),
                                ({"p": 8, "e": 0}, (30, 20, 8))]:
            keys.update(mass_ratio=5e-4, polar_angle=1, equations="osculating")
            fine = strain_of(gsf.inspiral(**keys, sampling_interval=1).waveform)
            power, frequency = abs(np.fft.fft(fine)) ** 2, abs(np.fft.fftfreq(len(fine)))
            for interval in intervals:
                share = power[frequency > 0.5 / interval].sum() / power.sum()
                run, text = warnings_of(**keys, sampling_interval=interval)
                self.assertAlmostEqual(run.summary["inspiral"]["aliased_power"], share,
                                       delta=0.25 * share + 2e-4)
                self.assertEqual("aliased" in text, share > 1e-3)
                if text:
                    advised = float(text.split()[-2])
                    self.assertEqual(warnings_of(**keys, sampling_interval=advised)[1], "")


class Waveforms(ProgramTest):
    def test_a_duration_in_its_unit_is_the_observers_and_is_padded(self):
        keys = {"p": 8, "e": 0.3, "mass_ratio": 1e-4, "sampling_interval": 10, **PHYSICAL}
        for duration in "1 d", "86400s", datetime.timedelta(days=1), f"{1 / 365.25} yr":
            run = gsf.inspiral(**keys, duration=duration)
            self.assertAlmostEqual(run.duration, 86400, delta=1e-8)
            self.assertEqual(len(run.waveform.time), 8640)
        self.assertEqual(gsf.inspiral(**keys, duration=8640).summary["inspiral"]["time"], 8640)

        run = gsf.inspiral(**keys, duration="20 d", directory=self.folder / "run")
        self.assertEqual(run.summary["inspiral"]["ended_by"], "separatrix")
        for time, plus, _ in run.waveform, gsf.load(self.folder / "run").waveform:
            np.testing.assert_array_equal(time, 10. * np.arange(172800))
            np.testing.assert_array_equal(plus == 0, time > run.duration)
        self.assertEqual(len(gsf.inspiral(**keys, length="1024 s").waveform.time), 103)
        with self.assertRaisesRegex(ValueError, "outside the waveform, .* to 1728000"):
            run.strain(2e6)

    def test_time_to_plunge(self):
        for e, mass_ratio in (0, 1e-5), (0.7, 1e-5), (0.3, 1e-3):
            run = gsf.inspiral(e=e, mass_ratio=mass_ratio, time_to_plunge="1 yr", radial_phase=1,
                               **PHYSICAL)
            self.assertEqual(run.summary["inspiral"]["ended_by"], "separatrix")
            self.assertEqual(run.summary["orbit"]["eccentricity"], e)
            # The end can jump by a radial period, which is under an hour.
            self.assertAlmostEqual(run.duration, 365.25 * 86400, delta=3600)
            self.assertLess(run.summary["inspiral"]["averaging_error"], 3e4 * mass_ratio)

        text = self.execute(self.command("Eccentricity=0.1; 0.4", "Mass ratio=1e-4", "Mass=1e6",
                                         "Distance=1", "Time to plunge=30 d")).stdout
        self.assertRegex(text, r"5\.?2\d+.* M = 259\d{4}.* s = 30 d")
        for folder in self.folder.glob("output/*/"):
            first = gsf.load(folder)
            self.assertAlmostEqual(first.duration, 30 * 86400, delta=3600)
            self.assertEqual(gsf.inspiral(folder / "parameters.prm", directory=folder).summary,
                             first.summary)

    def test_initial_phases_start_on_the_same_geodesic(self):
        keys = {"p": 9, "e": 0.5, "mass_ratio": 1e-8, "polar_angle": 1}
        whole, times = gsf.inspiral(**keys, duration=1000), np.linspace(0, 500, 99)
        start = whole.at(123.)
        for equations in "averaged", "osculating":
            late = gsf.inspiral(**keys, duration=600, equations=equations, radial_phase=start.chi,
                                azimuthal_phase=start.phi)
            np.testing.assert_allclose(late.strain(times), whole.strain(times + 123), rtol=1e-4)
        keys.update(mass_ratio=1e-4, duration=2e4, radial_phase=2.5, azimuthal_phase=-1)
        fast, slow = (gsf.inspiral(**keys, equations=kind) for kind in ("averaged", "osculating"))
        np.testing.assert_allclose(np.array(fast.at(1e-9))[2:], [9, 0.5, 2.5, -1], atol=1e-8)
        self.assertLess(np.max(abs(fast.trajectory.phi - slow.trajectory.phi)),
                        fast.summary["inspiral"]["averaging_error"])

    def test_the_strain_is_the_sum_of_the_selected_modes(self):
        keys, times = {**SHORT, **PHYSICAL, "mismatch": 0}, np.linspace(0, 2e4, 50)
        run, angles = gsf.inspiral(**keys), {"polar_angle": 1.1, "azimuth": 0.4}
        direction = np.array([1.1]), np.array([0.4])
        for selection, modes in [({}, run.modes), ({"modes": [(2, 0), (3, 2)]}, [(2, 0), (3, 2)]),
                                 ({"maximum_l": 2}, [(2, 0), (2, 1), (2, 2)])]:
            expected = sum(run.mode_waveform(ell, m, times) * spin_harmonic(ell, m, *direction)
                           for ell, size in modes for m in {size, -size})
            selected = gsf.inspiral(**keys, **selection, **angles)
            for strain in selected.strain(times), copy.copy(selected).strain(times):
                self.assertLess(np.max(abs(strain - expected)), 5e-5 * max(abs(expected)))
        np.testing.assert_array_equal(run.strain(times, **angles),
                                      gsf.inspiral(**keys, **angles).strain(times))

        _, plus, cross = run.polarisations(times, **angles)
        turned = gsf.inspiral(**keys, **angles, polarisation_angle=0.3).polarisations(times)
        cos, sin = np.cos(0.6), np.sin(0.6)
        np.testing.assert_allclose(turned[1:], [plus * cos + cross * sin, cross * cos - plus * sin],
                                   atol=2e-5 * max(plus))

    def test_the_mismatch_holds_and_threads_change_nothing(self):
        generator = np.random.default_rng(23)
        for e in 0.7, 0, *generator.uniform(0, 0.7, 4):
            keys = {"p": 6.2 + 2 * e + 20 * generator.random() ** 2, "e": e, "mass_ratio": 1e-7,
                    "duration": 8e4, "polar_angle": generator.uniform(0, 3)}
            times = np.arange(0, 8e4, 2.)
            whole = gsf.inspiral(**keys, mismatch=0, threads=1).strain(times)
            np.testing.assert_array_equal(gsf.inspiral(**keys, mismatch=0, threads=3).strain(times),
                                          whole)
            for allowed in 1e-8, 1e-6, 1e-3:
                part = gsf.inspiral(**keys, mismatch=allowed).strain(times)
                mismatch = np.sum(abs(part - whole) ** 2) / np.sum(abs(whole) ** 2) / 2
                self.assertTrue(1e-3 * allowed < mismatch < allowed, (keys, allowed, mismatch))

    def test_bad_values_name_their_key(self):
        start, physical = {"p": 10, "e": 0.3}, {"e": 0.3, **PHYSICAL}
        for keys, words in [
                ({**start, "duration": "1 yr"}, "Duration: .*needs the hole's 'Mass'"),
                ({**start, "length": "1 s"}, "Length: .*needs the hole's 'Mass'"),
                ({**start, **PHYSICAL, "duration": "2 weeks"}, "Duration: 'weeks' is not a unit"),
                ({**start, **PHYSICAL, "duration": "-1 d"}, "Duration: .*negative"),
                ({**start, **PHYSICAL, "duration": "yr"}, "Duration: "),
                ({**start, "time_to_plunge": 1e6}, "Time to plunge: .*'Semi-latus rectum' is set"),
                ({**physical, "time_to_plunge": "1e6 yr"}, "only .*% of the 'Time to plunge'"),
                ({**physical, "time_to_plunge": 1e6, "e": 0.9}, "outside the force table"),
                ({**physical, "time_to_plunge": 1e6, "self_force": False}, "'Time to plunge'"),
                ({**start, "radial_phase": 7}, "Radial phase: "),
                ({**start, "modes": [(1, 1)]}, "Modes: .*no mode l = 1"),
                ({**start, "modes": [(3, 3)], "maximum_l": 2}, "'Maximum l' leaves none"),
                ({**start, "mismatch": -1}, "Mismatch: ")]:
            with self.subTest(keys), self.assertRaisesRegex(ValueError, words):
                gsf.inspiral(**keys, mass_ratio=1e-5)
        run = gsf.inspiral(**SHORT)
        for call, words in [(lambda: run.strain(1, polar_angle=90), "polar_angle has to be"),
                            (lambda: run.strain(1, azimuth=[0, 1]), "azimuth has to be one"),
                            (lambda: run.mode_waveform(2, 3, 1), "no mode l = 2, m = 3")]:
            with self.assertRaisesRegex(ValueError, words):
                call()

    def test_the_manuals_example(self):
        code, = re.findall(r"```python\n(.*?)```", (ROOT / "doc" / "inspiral.md").read_text(), re.S)
        check = "print(len(time), frequency[np.argmax(spectrum)], run.summary['orbit'])"
        done = self.execute([sys.executable, "-B", "-W", "error::UserWarning", "-c", code + check],
                            env={**os.environ, "PYTHONPATH": str(BUILD / "python"),
                                 "MPLBACKEND": "agg"})
        count, peak = done.stdout.splitlines()[-1].split()[:2]
        self.assertEqual(int(count), 32 * 86400 // 10)
        self.assertTrue(2e-3 < float(peak) < 6e-3, peak)
        self.assertGreater((self.folder / "strain.png").stat().st_size, 1e4)


if __name__ == "__main__":
    unittest.main()
