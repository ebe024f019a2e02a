"""Bad input, interrupted runs and the output folder."""

import random
import resource
import signal
import subprocess
import time
import unittest

from program import DIRECT, SOLVER, TWO_RANKS, ProgramTest, orbit

QUICK = "Radius=9", "Tolerance=1e-4"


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
                (["Radius=10; 2.5"], "radius 2.5"),
                ([orbit(6.4, 0.2)], "6 + 2e = 6.4"),
                ([orbit(20, 1)], "below 1"),
                ([orbit(7, 0.2), DIRECT], "circular orbits only"),
                (["Radius=10", "Source=TES", "Worldtube width=40"], "reaches a layer"),
                (["Radius=10", "Outer end=12"], "would fold"),
                (["Radius=10", "End time=1e9"], "memory limit"),
                (["Radius=10", "End time=5"], "at least"),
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


class Interruptions(ProgramTest):
    def start(self, **options):
        """Returns once the run has saved more modes than there were."""
        def saved():
            return len(list(self.folder.glob("output/checkpoint/*.bin")))

        before = saved()
        process = subprocess.Popen(self.command(*QUICK, "Threads=1", **options), cwd=self.folder,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        while saved() == before and process.poll() is None:
            time.sleep(0.002)
        return process

    def test_killed_runs_carry_on(self):
        expected = self.solve(*QUICK)
        generator = random.Random(6)
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGKILL, signal.SIGKILL:
            process = self.start()
            time.sleep(generator.uniform(0, 0.05))
            process.send_signal(number)
            self.assertIn(process.wait(), (128 + number, -signal.SIGKILL))
            self.assertFalse((self.folder / "output/summary.json").exists())

        damaged = next(self.folder.glob("output/checkpoint/*.bin"))
        damaged.write_bytes(damaged.read_bytes()[:-5])
        done = self.execute(self.command(*QUICK, launcher=TWO_RANKS))
        self.assertIn("The checkpoint holds", done.stdout)
        self.assertEqual(self.summary(), expected)

    def test_full_disk(self):
        # The smaller limit stops a checkpoint file, the larger one modes.h5.
        for limit in 8000, 400000:
            done = self.execute(self.command(*QUICK, DIRECT), status=(1,), preexec_fn=lambda: (
                resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))))
            self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
            self.assertIn("cannot be written", done.stderr)
            self.assertEqual({file.name for file in (self.folder / "output").iterdir()},
                             {"checkpoint", "identity.txt"})
        self.assertEqual(self.solve(*QUICK, DIRECT, into="output"), self.solve(*QUICK, DIRECT))

    def test_second_run_is_kept_out(self):
        process = self.start()
        process.send_signal(signal.SIGSTOP)
        self.addCleanup(process.kill)
        self.assertIn("Another run", self.execute(self.command(*QUICK), status=(2,)).stderr)


class OutputFolder(ProgramTest):
    def test_raising_l_max_reuses_modes(self):
        low = self.solve(*QUICK, DIRECT, "Maximum l=12", into="output")
        done = self.execute(self.command(*QUICK, DIRECT, "Maximum l=14"))
        self.assertIn("holds 182 of 240", done.stdout)
        self.assertEqual(self.summary(), self.solve(*QUICK, DIRECT, "Maximum l=14"))
        self.assertEqual(self.summary("output/superseded/1"), low)

    def test_other_results_are_kept(self):
        first = self.solve(*QUICK, DIRECT, into="output")
        other = "Radius=8", "Tolerance=1e-4", DIRECT
        self.assertIn("other parameters", self.execute(self.command(*other), status=(2,)).stderr)
        self.assertEqual(self.summary(), first)
        self.assertEqual(self.solve(*other, into="output", flags=["--replace"]), self.solve(*other))
        self.assertEqual(self.summary("output/superseded/1"), first)

    def test_sweep_resumes_and_grows(self):
        self.execute(self.command("Radius=7; 9", "Tolerance=1e-3", DIRECT))
        done = self.execute(self.command("Radius=7; 8; 9", "Tolerance=1e-3", DIRECT))
        self.assertEqual(done.stdout.count("The checkpoint holds"), 2)
        _, header, *rows = (self.folder / "output/sweep.tsv").read_text().splitlines()
        rows = [dict(zip(header.split(), map(float, row.split()))) for row in rows]
        self.assertEqual([row["p"] for row in rows], [7, 8, 9])
        self.assertEqual(rows[1]["F^r_conservative"],
                         self.summary("output/r8")["force"]["r"]["conservative"][0])


if __name__ == "__main__":
    unittest.main()
