"""What crosses between the caller and the package: arrays, units and pickles."""

import ast
import copy
import datetime
import fcntl
import graphlib
import os
import pickle
import sys
import types
import unittest

import astropy.table
import astropy.time
import astropy.units as u
import numpy as np
import pandas

from program import BUILD, ROOT, ProgramTest

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402

PACKAGE = ROOT / "contrib" / "python"
SHORT = {"p": 12, "e": 0.3, "mass_ratio": 1e-5, "duration": 5000}
ONE_MODE = {"modes": [(2, 2)], "solver": "frequency domain"}


class Arguments(ProgramTest):
    def test_imports_form_no_circle(self):
        graph = {}
        for file in PACKAGE.glob("gsf/*.py"):
            imports = [node for node in ast.walk(ast.parse(file.read_text()))
                       if isinstance(node, ast.ImportFrom) and node.level]
            graph[file.stem] = {node.module or name.name for node in imports for name in node.names}
        order = list(graphlib.TopologicalSorter(graph).static_order())
        self.assertLess(order.index("plots"), order.index("result"))

    def test_arrays_do_not_rely_on_the_layout_of_numpy(self):
        for file in PACKAGE.glob("bindings/*"):
            self.assertNotRegex(file.read_text(), "#include <(pybind11/(numpy|eigen)|numpy/)")
        table, p = gsf.ForceTable(), np.arange(8, 20).reshape(3, 4)
        for view in p.T, p[::-1, ::2], p.astype(">f4"), np.broadcast_to(9., (2, 2)), p[:0]:
            np.testing.assert_array_equal(table.redshift(view, 0.1).ravel(),
                                          [table.redshift(float(one), 0.1) for one in view.flat])
        self.assertEqual(len(set(table.redshift(p, 0.1).flat)), p.size)

    def test_import_refuses_arrays_that_come_back_changed(self):
        script = ("import numpy as np, gsf; true = np.frombuffer;"
                  "np.frombuffer = lambda *a: np.broadcast_to(true(*a)[0], true(*a).shape);"
                  "gsf.ForceTable()")
        done = self.execute([sys.executable, "-B", "-c", script], status=(1,),
                            env={**os.environ, "PYTHONPATH": str(BUILD / "python")})
        self.assertIn("ImportError: gsf cannot use this NumPy", done.stderr)

    def test_units_are_converted(self):
        run = gsf.inspiral(**SHORT, mass=1e6, distance=1000, polar_angle=np.pi / 2,
                           sampling_interval=30)
        hour = datetime.timedelta(hours=1)
        for time in (1 * u.hour, [60 * u.min], np.timedelta64(1, "h"), hour, pandas.Series([hour]),
                     np.array([hour]), [np.timedelta64(3600 * 10**9, "ns")], pandas.Timedelta(hour),
                     astropy.time.TimeDelta(1 * u.hour), astropy.table.Column([1], unit="h")):
            with self.subTest(time):
                np.testing.assert_allclose(run.strain(time), run.strain(3600), rtol=1e-9)
        other = gsf.inspiral(**{**SHORT, "e": 30 * u.percent}, mass=(1e6 * u.Msun).to("kg"),
                             distance=1 * u.Gpc, polar_angle=90 * u.deg,
                             sampling_interval=hour / 120)
        np.testing.assert_allclose(other.waveform[:2], run.waveform[:2], rtol=1e-9, atol=1e-32)
        angles = "polarisation_angle", "radial_phase", "azimuthal_phase"
        with_units, plain = (
            gsf.inspiral(**SHORT, mass=1e6, distance=1000, sampling_interval=30, length=length,
                         **dict.fromkeys(angles, angle))
            for angle, length in ((30 * u.deg, hour), (np.pi / 6, "3600 s")))
        np.testing.assert_allclose(with_units.waveform[:2], plain.waveform[:2], rtol=1e-9)

        result, table = gsf.solve(radius=10, **ONE_MODE), gsf.ForceTable()
        np.testing.assert_allclose(result.waveform(0, 45 * u.deg, 90 * u.deg),
                                   result.waveform(0, np.pi / 4, np.pi / 2))
        np.testing.assert_allclose(table.force(9, 0.3, 90 * u.deg), table.force(9, 0.3, np.pi / 2))

    def test_other_units_are_refused_by_name(self):
        in_m, in_seconds = gsf.inspiral(**SHORT), gsf.inspiral(**SHORT, mass=1e6, distance=1000)
        result = gsf.solve(radius=10, **ONE_MODE)
        for name, call in [
                ("time", lambda: in_m.strain(1 * u.hour)),
                ("time", lambda: in_m.strain([0, np.timedelta64(1, "h")])),
                ("time", lambda: in_seconds.strain(1 * u.km)),
                ("time", lambda: in_seconds.strain(np.datetime64(1, "s"))),
                ("time", lambda: in_seconds.strain(types.SimpleNamespace(units="hour"))),
                ("time", lambda: result.mode_waveform(2, 2, 1 * u.s)),
                ("theta", lambda: result.waveform(0, 1 * u.s)),
                ("p", lambda: gsf.ForceTable().flux(10 * u.km, 0.1)),
                ("x", lambda: gsf.periastron_advance(0.1 * u.Hz)),
                ("radius", lambda: gsf.sweep(radius=[9, 10 * u.km])),
                ("end_time", lambda: gsf.solve(radius=9, end_time={2: np.timedelta64(9, "ns")})),
                ("sampling_interval", lambda: gsf.inspiral(**SHORT, sampling_interval=1 * u.s))]:
            with self.subTest(name), self.assertRaisesRegex(ValueError, f"'{name}' carries a unit"):
                call()

    def test_result_is_a_snapshot(self):
        folder = self.folder / "run"
        solved = gsf.solve(radius=10, directory=folder, **ONE_MODE)
        n_open = len(os.listdir("/proc/self/fd"))
        # HDF5 could not lock this file, as on some clusters.
        with open(folder / "modes.h5") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            loaded = [gsf.load(folder) for _ in range(5)]
        self.assertEqual(len(os.listdir("/proc/self/fd")), n_open)
        expected = solved.waveform([0, 9])
        (folder / "modes.h5").write_bytes(b"overwritten in place")
        for result in loaded[0], pickle.loads(pickle.dumps(solved)), copy.deepcopy(loaded[1]):
            np.testing.assert_array_equal(result.waveform([0, 9]), expected)
        with self.assertRaisesRegex(ValueError, "modes.h5 is damaged"):
            gsf.load(folder)


if __name__ == "__main__":
    unittest.main()
