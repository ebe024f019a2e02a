"""What has to compile anew: pip's build, and the code that was written for version 0.2.0."""

import os
import re
import shutil
import sys
import unittest

from program import BUILD, ROOT, ProgramTest

PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(released_tests C CXX)
find_package(gsf REQUIRED)
find_package(GTest REQUIRED)
include({dependencies})
file(GLOB sources tests/*/*.cc)
add_executable(released_tests ${{sources}})
target_link_libraries(released_tests PRIVATE gsf::gsf gsf_dependencies GTest::gtest_main)
target_compile_definitions(released_tests PRIVATE
  GSF_TESTS_DIRECTORY="${{PROJECT_SOURCE_DIR}}/tests")
target_compile_options(released_tests PRIVATE -O1)
add_subdirectory(contrib/plugin_example)
"""


class Released(ProgramTest):
    def test_tests_and_plugin_of_version_0_2_0(self):
        # The archive is `git archive` of that version's C++ tests, their tables and its plugin.
        shutil.unpack_archive(ROOT / "tests/long/release_0.2.0.tar.gz", self.folder)
        (self.folder / "CMakeLists.txt").write_text(
            PROJECT.format(dependencies=ROOT / "contrib/cmake/dependencies.cmake"))
        prefix = self.folder / "prefix"
        self.execute(["cmake", "--install", BUILD, "--prefix", prefix])
        self.execute(["cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"])
        self.execute(["cmake", "--build", "build", "--parallel",
                      os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", "2")])
        count = sum(len(re.findall(r"^TEST\(", file.read_text(), re.M))
                    for file in self.folder.glob("tests/*/*.cc"))
        self.assertIn(f"[  PASSED  ] {count} tests", self.execute(["build/released_tests"]).stdout)

        shutil.copy(self.folder / "build/contrib/plugin_example/libexample.so", self.folder)
        self.execute([prefix / "bin/gsf_solver", "contrib/plugin_example/example.prm"])
        self.assertGreater(self.summary()["observables"]["peak strain"]["l2_m2"][0], 0.5)


class Pip(ProgramTest):
    def test_install_from_a_git_url(self):
        self.execute([sys.executable, "-m", "venv", "--system-site-packages", "venv"])
        self.execute(["venv/bin/pip", "install", "--no-build-isolation", "--no-index",
                      f"git+{ROOT.as_uri()}"])
        self.check_python(self.folder / "venv/bin/python")


if __name__ == "__main__":
    unittest.main()
