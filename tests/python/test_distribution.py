"""The source distribution, the wheel's list of files, and what configuring says. None compiles."""

import email
import os
import re
import shutil
import sys
import tarfile
import unittest
import zipfile
from unittest import mock

from program import BUILD, ROOT, SOLVER, ProgramTest

sys.path[:0] = [str(BUILD / "python"), str(ROOT / "contrib" / "python")]
import build_backend  # noqa: E402
import gsf  # noqa: E402

SERIES = gsf.__version__.rpartition(".")[0]


class Distribution(ProgramTest):
    def test_one_version(self):
        self.assertEqual(gsf.__version__, build_backend.VERSION)
        self.assertIn(gsf.__version__, self.execute([SOLVER, "--version"]).stdout)
        self.assertIn(f"soname: [libgsf.so.{SERIES}]",
                      self.execute(["readelf", "--dynamic", BUILD / "libgsf.so"]).stdout)

    def test_wheel_holds_the_library_and_names_its_needs(self):
        def install_this_build(prefix, build):
            self.execute(["cmake", "--install", BUILD, "--prefix", prefix / "gsf.libs"])
            next(prefix.glob("gsf.libs/**/gsf/py.typed")).parent.rename(prefix / "gsf")
            library = next(prefix.glob("gsf.libs/**/libgsf.so"))
            shutil.move(library.parent, prefix / "libraries")
            shutil.copytree(prefix / "libraries", prefix / "gsf.libs/lib", dirs_exist_ok=True)

        with mock.patch.object(build_backend, "install_into", install_this_build):
            name = build_backend.build_wheel(self.folder)
        with zipfile.ZipFile(self.folder / name) as wheel:
            self.assertLess({"gsf/__init__.py", f"gsf.libs/lib/libgsf.so.{SERIES}",
                             "gsf.libs/share/gsf_solver/prm/force_table.h5"}, {*wheel.namelist()})
            metadata = email.message_from_bytes(
                wheel.read(f"gsf_solver-{gsf.__version__}.dist-info/METADATA"))
        self.assertEqual(metadata["Name"], "gsf-solver")
        self.assertEqual(metadata.get_all("Requires-Dist"), ["h5py", "matplotlib", "numpy"])

    @mock.patch.dict(os.environ, DEAL_II_DIR="")
    def test_source_distribution_configures_after_each_refusal(self):
        with tarfile.open(self.folder / build_backend.build_sdist(self.folder)) as archive:
            archive.extractall(self.folder)
        configure = ["cmake", "-S", f"gsf_solver-{gsf.__version__}", "-B", "build"]
        good, = re.findall("^deal.II_DIR:.*=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.M)
        old = self.folder / "old/lib/cmake/deal.II"
        old.mkdir(parents=True)
        (old / "deal.IIConfig.cmake").write_text("set(DEAL_II_VERSION 9.1.0)\n")
        for flags, cause in [
                ([f"-DCMAKE_PREFIX_PATH={self.folder / 'old'}"], "9.1.0 is too old"),
                (["-DDEAL_II_DIR=mistyped"], "not found in DEAL_II_DIR"),
                ([f"-DDEAL_II_DIR={good}", "-DGSF_PYTHON=mistyped"], "GSF_PYTHON is 'mistyped'")]:
            self.assertIn(cause, self.execute([*configure, *flags], status=(1,)).stderr)
        self.execute([*configure, "-DGSF_PYTHON="])


if __name__ == "__main__":
    unittest.main()
