"""The installed program, library and Python package, and the .deb."""

import os
import re
import shlex
import sys
import unittest

import numpy as np

from program import BUILD, ROOT, ProgramTest

PACKAGES = "lib/python3/dist-packages"


class Installation(ProgramTest):
    def test_commands_of_the_manual(self):
        # They run as if in a checkout that has been built, with this folder as the home.
        for name, target in ("build", BUILD), ("contrib", ROOT / "contrib"):
            (self.folder / name).symlink_to(target)
        page = (ROOT / "doc" / "plugins.md").read_text()
        commands = "\n".join(re.findall("```sh\n(.*?)```", page, re.S))
        printed = self.execute(["bash", "-euc", commands],
                               env={**os.environ, "HOME": str(self.folder)}).stdout
        self.assertIn("Delta U = -0.129122 +-", printed)
        self.assertIn((ROOT / "contrib/library_example/redshift.cc").read_text(), page)

        summary = self.summary("build-example/output")
        self.assertGreater(summary["observables"]["peak strain"]["l2_m2"][0], 0.5)
        self.assertEqual(summary["flux"],
                         self.solve("List=9.6 0.2", "Modes=2 2", "Tolerance=1e-4")["flux"])

        self.check_job_plugin()

        prefix = self.folder / ".local"
        self.check_python(sys.executable, prefix / PACKAGES)
        self.check_plugin_stays_out_of_later_runs(prefix)
        self.execute([sys.executable, "-B", prefix / "share/gsf_solver/contrib/plot_results.py",
                      "build-example/output"])

    def check_job_plugin(self):
        paths = self.folder / "build-example/paths"
        chi = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        advances = [2 * np.pi * (np.mean(np.sqrt(p / (p - 6 - np.cos(chi)))) - 1) for p in (8, 20)]
        np.testing.assert_allclose(np.genfromtxt(paths / "sweep.tsv", names=True)["advance"],
                                   advances, rtol=1e-11)
        radii = np.genfromtxt(paths / "p8_e0.5/path.tsv", names=True)["r"]
        np.testing.assert_allclose(radii[::50], [16 / 3, 16, 16 / 3], rtol=1e-11)

        again = [self.folder / ".local/bin/gsf_solver", paths / "p8_e0.5/parameters.prm",
                 "--set=Plugin libraries=build-example/libexample.so",
                 f"--set=Directory={paths}/p8_e0.5"]
        self.assertIn("does not apply to the job 'path'",
                      self.execute([*again, "--set=Tolerance=1e-3"], status=(2,)).stderr)
        self.execute([*again, "--set=Points=3"])
        self.assertTrue((paths / "p8_e0.5/superseded/1/path.tsv").exists())

    def check_plugin_stays_out_of_later_runs(self, prefix):
        script = """if True:
            import gsf
            path = dict(p=8, e=0.5, points=3)
            gsf.solve(**path, plugin_libraries="build-example/libexample.so")
            gsf.solve(**path, plugin_libraries="./build-example/libexample.so", directory="named")
            gsf.solve(radius=10, modes=[(2, 2)], directory="plain")
            gsf.solve(**path)
            """
        done = self.execute([sys.executable, "-B", "-c", script], status=(1,),
                            env={**os.environ, "PYTHONPATH": str(prefix / PACKAGES)})
        self.assertRegex(done.stderr, "ValueError: .*Name '.*libexample.so' in 'Plugin libraries'")
        for name in "named", "plain":
            self.execute([prefix / "bin/gsf_solver", f"{name}/parameters.prm"])
        self.assertTrue((self.folder / "named/path.tsv").exists())

    def test_setup_builds_all_that_has_to_be_installed(self):
        built, = re.findall(r"^targets=\((.*)\)", (ROOT / "contrib/setup.sh").read_text(), re.M)
        rules = (BUILD / "cmake_install.cmake").read_text()
        required = re.findall(r'TYPE (?:EXECUTABLE|MODULE) FILES "[^"]*/(\w+)', rules)
        self.assertEqual({name.replace("_core", "gsf_python") for name in required},
                         set(shlex.split(built)))

    def test_deb_runs_the_main_job(self):
        self.execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package"])
        deb, = self.folder.glob("package/*.deb")
        self.assertIn("libdeal.ii", self.execute(["dpkg-deb", "--field", deb, "Depends"]).stdout)
        self.execute(["dpkg-deb", "--extract", deb, "root"])
        self.execute(["root/usr/bin/gsf_solver", "root/usr/share/gsf_solver/prm/circular_r10.prm"])
        self.check_circular(self.summary("output/circular_r10"), 1e-6)
        self.check_python(sys.executable, self.folder / "root/usr" / PACKAGES)


if __name__ == "__main__":
    unittest.main()
