"""The installed program, the CMake package and the .deb."""

import unittest

from program import BUILD, ProgramTest


class Installation(ProgramTest):
    def test_plugin_builds_against_the_installed_package(self):
        prefix = self.folder / "prefix"
        self.execute(["cmake", "--install", BUILD, "--prefix", prefix])
        example = prefix / "share/gsf_solver/contrib/plugin_example"
        self.execute(["cmake", "-S", example, "-B", ".", f"-DCMAKE_PREFIX_PATH={prefix}"])
        self.execute(["cmake", "--build", "."])
        self.execute([prefix / "bin/gsf_solver", example / "example.prm"])

        summary = self.summary()
        self.assertGreater(summary["observables"]["peak strain"]["l2_m2"][0], 0.5)
        self.assertEqual(summary["flux"],
                         self.solve("List=9.6 0.2", "Modes=2 2", "Tolerance=1e-4")["flux"])

    def test_deb_runs_the_main_job(self):
        self.execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package"])
        deb, = self.folder.glob("package/*.deb")
        self.assertIn("libdeal.ii", self.execute(["dpkg-deb", "--field", deb, "Depends"]).stdout)
        self.execute(["dpkg-deb", "--extract", deb, "root"])
        self.execute(["root/usr/bin/gsf_solver", "root/usr/share/gsf_solver/prm/circular_r10.prm"])
        self.check_circular(self.summary("output/circular_r10"), 1e-6)


if __name__ == "__main__":
    unittest.main()
