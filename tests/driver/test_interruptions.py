"""Runs that are stopped, or that cannot write."""

import os
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import DIRECT, QUICK, SOLVER, TWO_RANKS, ProgramTest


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

    def test_run_whose_folder_is_taken_leaves_the_other_alone(self):
        # A lock does not outlive its folder.
        first = self.start()
        first.send_signal(signal.SIGSTOP)
        self.addCleanup(first.kill)
        shutil.rmtree(self.folder / "output")
        other = "Radius=20", "Tolerance=1e-3", DIRECT
        expected = self.solve(*other, into="output")
        first.send_signal(signal.SIGCONT)
        self.assertEqual(first.wait(), 1)
        self.assertEqual(self.summary(), expected)
        self.assertEqual(self.solve(*other, into="output"), expected)

    def test_signal_to_one_rank_stops_all(self):
        command = self.command("Radius=10", "Modes=2 2; 3 3", "Time step=1e-5", "End time=1000",
                               "Threads=1", launcher=TWO_RANKS)
        with subprocess.Popen(command, cwd=self.folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            next(line for line in process.stdout if "remaining" in line)
            ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            os.kill(int(ranks[-1]), signal.SIGTERM)
            self.assertIn("Stopped by signal 15", process.communicate()[1])
        self.assertEqual(process.returncode, 128 + signal.SIGTERM)

    def test_signal_ends_a_stage_that_never_looks_up(self):
        # A pipe that nobody writes to stands in for the checkpoint file.
        keys = "Radius=10", "Modes=2 2", DIRECT
        self.solve(*keys, into="output")
        (pipe := self.folder / "output/checkpoint/l2_m2_level1.bin").unlink()
        os.mkfifo(pipe)
        with subprocess.Popen(self.command(*keys), cwd=self.folder,
                              stderr=subprocess.DEVNULL) as process, open(pipe, "w"):
            process.terminate()
            self.assertEqual(process.wait(), 128 + signal.SIGTERM)

    def test_full_standard_output(self):
        for command in [SOLVER, "--print-defaults"], self.command("Radius=10", "Modes=2 2", DIRECT):
            with open("/dev/full", "w") as full:
                done = subprocess.run(command, cwd=self.folder, stdout=full, stderr=subprocess.PIPE)
            self.assertEqual(done.returncode, 1)
            self.assertIn(b"No space left", done.stderr)


if __name__ == "__main__":
    unittest.main()
