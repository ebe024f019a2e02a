"""What takes long: pip's build, and the tests of earlier releases on today's product."""

import os
import re
import shutil
import sys
import unittest

from program import BUILD, ROOT, ProgramTest
from releases import RELEASES, ReleaseTest, installed_headers

PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(released C CXX)
find_package(gsf REQUIRED)
find_package(GTest REQUIRED)
include({dependencies})
add_executable(released {sources})
target_link_libraries(released PRIVATE gsf::gsf gsf_dependencies GTest::gtest_main)
target_compile_definitions(released PRIVATE GSF_TESTS_DIRECTORY="${{PROJECT_SOURCE_DIR}}/tests")
target_compile_options(released PRIVATE -O1)
"""

# The old tests run these as part of the product, and so get today's.
PRODUCT = "contrib/plot_results.py", "prm/force_table.h5", "prm/force_table.prm"

# An old test is amended only where it asserts that the product has not grown (that it has just the
# keys or the version of its day, or refuses what it can now do), or where a later release has
# promised the opposite. Each entry is a text of the old tests, what replaces it, and the reason.
MORE_KEYS = "def test_parameter_manual_is_current", "def left_out", "There are more keys."
WIDER = "The built-in table is wider."
AMENDMENTS = {
    "0.2.0": [MORE_KEYS,
              ('(["Radius=10; 2.5"]', "#", "A sweep skips the orbits that do not exist."),
              ('([orbit(20, 1)], "below 1")', "#", "An orbit may be open."),
              ("_, header, *rows", "header, *rows", "0.3.0 starts sweep.tsv with its header.")],
    "0.3.0": [MORE_KEYS,
              ('simplefilter("error", UserWarning)\n            page',
               'filterwarnings("error", "(?!Averaging)", UserWarning)\n            page',
               "A large error of averaging is warned of."),
              ("{50.01, 0}, {20, 0.71}", "{100.01, 0}, {20, 0.86}", WIDER),
              ("inspiral({60, 0.1}", "inspiral({110, 0.1}", WIDER),
              ("inspiral({40, 0.7}", "inspiral({40, 0.85}", WIDER),
              ("(orbit(60, 0.1), START[1]), r", "(orbit(110, 0.1), START[1]), r", WIDER),
              ("p <= 50", "p <= 100", WIDER),
              ('0.8), START[1]), "0 <= e <= 0.7', '0.9), START[1]), "0 <= e <= 0.85', WIDER),
              ('orbit(40, 0.7), "Mass', 'orbit(40, 0.85), "Mass', WIDER)]}


def amended(tree, version):
    files = [*tree.glob("tests/*/*.cc"), *tree.glob("tests/driver/*.py"),
             *tree.glob("tests/python/*.py")]
    for text, replacement, reason in AMENDMENTS[version]:
        file, = (file for file in files if text in file.read_text())
        file.write_text(file.read_text().replace(text, replacement))
        print(f"{version}: '{text}' is amended. {reason}")
    return tree


class ReleasedCode(ReleaseTest):
    def build(self, tree, sources, prefix, more=""):
        (tree / "CMakeLists.txt").write_text(PROJECT.format(
            dependencies=ROOT / "contrib/cmake/dependencies.cmake",
            sources=" ".join(f'"{file}"' for file in sources)) + more)
        self.execute(["cmake", "-S", tree, "-B", tree / "build", f"-DCMAKE_PREFIX_PATH={prefix}"])
        self.execute(["cmake", "--build", tree / "build", "--parallel",
                      os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", "2")])

    def check_tests_and_plugin(self, version):
        tree, prefix, sources = amended(self.unpack(version), version), self.install(), []
        for file in sorted(tree.glob("tests/*/*.cc")):
            # Headers in source/ were never installed, and so never promised.
            private = [name for name in re.findall('#include "(.*)"', file.read_text())
                       if (tree / "source" / name).is_file()]
            if private:
                print(f"{version}: {file.relative_to(tree)} is left out; it includes {private}.")
            else:
                sources.append(file)
        self.build(tree, sources, prefix, "add_subdirectory(contrib/plugin_example)")
        count = sum(len(re.findall(r"^TEST(_F)?\(", file.read_text(), re.M)) for file in sources)
        self.assertIn(f"[  PASSED  ] {count} tests", self.execute([tree / "build/released"]).stdout)

        shutil.copy(tree / "build/contrib/plugin_example/libexample.so", self.folder)
        self.execute([prefix / "bin/gsf_solver", tree / "contrib/plugin_example/example.prm"])
        self.assertGreater(self.summary()["observables"]["peak strain"]["l2_m2"][0], 0.5)

    def test_tests_and_plugin_of_0_2_0(self):
        self.check_tests_and_plugin("0.2.0")

    def test_tests_and_plugin_of_0_3_0(self):
        self.check_tests_and_plugin("0.3.0")

    def test_each_header_compiles_at_its_old_path(self):
        headers = {path for version in RELEASES for path in installed_headers(self.unpack(version))}
        sources = [self.folder / (re.sub(r"\W", "_", str(header)) + ".cc") for header in headers]
        for source, header in zip(sources, headers):
            source.write_text(f"#include <{header}>\n")
        self.build(self.folder, sorted(sources), self.install())


class ReleasedScripts(ReleaseTest):
    def check_program_and_python_tests(self, version):
        tree = amended(self.unpack(version), version)
        scripts = sorted([*tree.glob("tests/driver/*.py"), *tree.glob("tests/python/*.py")])
        for name in PRODUCT:
            (tree / name).unlink(missing_ok=True)
            (tree / name).symlink_to(ROOT / name)

        environment = {**os.environ, "GSF_BUILD": str(BUILD), "PYTHONPATH": str(tree / "tests")}
        for script in scripts:
            with self.subTest(script.name):
                log = self.execute([sys.executable, "-B", script], env=environment).stderr
                self.assertRegex(log, r"Ran [1-9]\d* test")

    def test_0_2_0(self):
        self.check_program_and_python_tests("0.2.0")

    def test_0_3_0(self):
        self.check_program_and_python_tests("0.3.0")


class Pip(ProgramTest):
    def test_install_from_a_git_url(self):
        self.execute([sys.executable, "-m", "venv", "--system-site-packages", "venv"])
        # pip does not know Debian's h5py by that name.
        self.execute(["venv/bin/pip", "install", "--no-deps", "--no-index", f"git+{ROOT.as_uri()}"])
        self.check_python(self.folder / "venv/bin/python")


if __name__ == "__main__":
    unittest.main()
