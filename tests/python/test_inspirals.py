"""Inspirals and force tables from Python."""

import copy
import os
import pickle
import shutil
import sys
import unittest
import warnings

import h5py
import numpy as np

from program import BUILD, ROOT, ProgramTest

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402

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
            self.assertLess(max(abs(run.strain(stored.time) - strain_of(stored))),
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


if __name__ == "__main__":
    unittest.main()
