"""Input that is refused."""

import re
import unittest

from program import DIRECT, SOLVER, TWO_RANKS, ProgramTest, orbit


class BadInput(ProgramTest):
    def check_refusal(self, command, cause):
        done = self.execute(command, status=(2,))
        self.assertEqual(done.stdout, "")
        self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
        self.assertIn(cause, done.stderr)
        self.assertFalse((self.folder / "output").exists())

    def test_impossible_requests(self):
        for keys, cause in [
                (["Radius=3"], "must exceed 3"),
                (["Radius=2.5; 2"], "radius 2.5"),
                ([orbit(6.4, 0.2)], "6 + 2e = 6.4"),
                ([orbit(20, 0.97)], "0.95"),
                ([orbit(7, 0.2), DIRECT], "circular orbits only"),
                (["Radius=10", "Source=TES", "Worldtube width=40"], "reaches a layer"),
                (["Radius=10", "Outer end=12"], "would fold"),
                (["Radius=10", "End time=1e9"], "memory limit"),
                (["Radius=10", "End time=5"], "at least"),
                (["Radius=10", "Largest e=0.5"], "set 'Largest p' too"),
                (["Largest p=20", "Maximum l=9"], "does not apply"),
                (["Mass ratio=1e-3"], "No orbit is given"),
                (["Radius=10", "Observables=nothing"], "flux by l"),
                (["Radius=10", "Plugin libraries=absent.so"], "cannot be loaded")]:
            with self.subTest(keys):
                self.check_refusal(self.command(*keys), cause)

    def test_files_and_flags(self):
        self.check_refusal([SOLVER, "absent.prm"], "absent.prm: The file cannot be read")
        self.check_refusal([SOLVER, "."], "directory")
        self.check_refusal([SOLVER, "--dryrun"], "--dry-run")
        self.check_refusal(self.command("Radius=10", into="input.prm/x"), "cannot be written")

    def test_said_once_under_mpi(self):
        (self.folder / "input.prm").write_text("subsection Orbit\n set Radiuss = 10\nend\n")
        self.check_refusal(self.command(launcher=TWO_RANKS), "input.prm:2:")
        (self.folder / "input.prm").write_text("subsection Orbit\n set Radius = 2\nend\n")
        self.check_refusal(self.command(launcher=TWO_RANKS), "input.prm:2:")

    def test_defaults_are_a_valid_file(self):
        (self.folder / "input.prm").write_text(self.execute([SOLVER, "--print-defaults"]).stdout)
        plan = self.execute(self.command(orbit(6.401, 0.2), flags=["--dry-run"])).stdout
        self.assertIn("close to the separatrix", plan)

    def test_plugin_of_another_version(self):
        (self.folder / "old.cc").write_text(
            "#include <cstdlib>\nnamespace gsf { int registered = (std::abort(), 0); }\n")
        self.execute(["c++", "-shared", "-fPIC", "old.cc", "-o", "old.so"])
        self.check_refusal(self.command("Radius=10", "Plugin libraries=old.so"), "another version")


class UnreadKeys(ProgramTest):
    def warnings(self, *keys):
        done = self.execute(self.command(*keys, flags=["--dry-run"]))
        return re.findall("warning: .*: '(.*)' is not used: ", done.stderr)

    def test_each_draws_a_warning(self):
        for read, unread in [
                (["Radius=10", "Degree=8"],
                 ["Worldline options=a: 1", "Worldtube width=2", "Relaxation time=9", "Samples=4",
                  "Picture radius=40"]),
                (["Radius=10", DIRECT, "Modes=2 2", "Constraint damping=1"],
                 ["Maximum l=4", "Monopole=asymptotically flat", "Time step=0.1", "End time=500",
                  "History samples=0"]),
                (["Speed at infinity=0.5", "Impact parameter=20", "Modes=2 2"],
                 ["Extrapolate tails=false", "Samples=4"]),
                (["Radius=10", "Mass ratio=1e-3", "Maximum l=4"],
                 ["Tolerance=1e-3", "Time step=0.1", "End time=500"])]:
            with self.subTest(read):
                self.assertEqual(self.warnings(*read), [])
                self.assertEqual(self.warnings(*read, *unread),
                                 [key.split("=")[0] for key in unread])

    def test_defaults_and_keys_that_one_orbit_reads_are_silent(self):
        self.assertEqual(self.warnings("List=10 0; 10 0.1", "Modes=2 2", "Samples=4"), [])
        (self.folder / "input.prm").write_text(self.execute([SOLVER, "--print-defaults"]).stdout)
        self.assertEqual(self.warnings("Radius=10", "Mass ratio=1e-3", "Tolerance=1d-6"), [])

    def test_a_run_warns_once_and_goes_on(self):
        done = self.execute(self.command("Radius=10", "Modes=2 2", DIRECT, "Samples=4",
                                         launcher=TWO_RANKS))
        self.assertRegex(done.stderr, "^gsf_solver: warning: --set 'Samples=4': [^\n]*\n$")
        self.assertTrue(self.summary()["converged"])


if __name__ == "__main__":
    unittest.main()
