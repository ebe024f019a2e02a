"""Threads and MPI ranks."""

import os
import pty
import subprocess
import unittest
import xml.etree.ElementTree

from program import BUILD, DIRECT, TWO_RANKS, ProgramTest


class Parallel(ProgramTest):
    def test_threads_and_ranks_give_the_same_numbers(self):
        keys = "Radius=7", "Tolerance=1e-3"
        one = self.solve(*keys, "Threads=1")
        self.assertEqual(self.solve(*keys, "Threads=3"), one)
        self.assertEqual(self.solve(*keys, launcher=TWO_RANKS), one)

    def test_picture_on_two_ranks(self):
        self.solve("Radius=7", "Tolerance=1e-3", DIRECT, "Picture=true", into="output",
                   launcher=TWO_RANKS)
        pieces = list(xml.etree.ElementTree.parse(self.folder / "output/plane.vtu").iter("Piece"))
        self.assertEqual(len(pieces), 2)
        for piece in pieces:
            self.assertGreater(int(piece.get("NumberOfCells")), 1000)
            self.assertIn("h_tt", [array.get("Name") for array in piece.iter("DataArray")])

    def test_failure_on_any_rank_ends_the_run(self):
        command = self.command("Radius=10", "Modes=2 2; 3 3", "Time step=2", launcher=TWO_RANKS)
        self.assertEqual(self.execute(command, status=(1,)).stderr.count("blew up"), 1)

    def test_library_in_a_program_that_starts_mpi(self):
        done = self.execute([*TWO_RANKS[:-1], "3", BUILD / "tests" / "gsf_tests",
                             "--gtest_filter=Ranks.*", "--gtest_color=no"])
        self.assertEqual(done.stdout.count("[  PASSED  ] 1 test"), 3)

    def test_only_a_terminal_gets_escape_codes(self):
        keys, environment = ("Radius=7", "Modes=2 2", DIRECT), {**os.environ, "TERM": "xterm"}
        log = self.execute(self.command(*keys, launcher=TWO_RANKS), env=environment).stdout
        self.assertIn("done in", log)
        self.assertNotIn("\033", log)

        reader, terminal = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, terminal)
        subprocess.run(self.command(*keys, into="live"), cwd=self.folder, stdout=terminal,
                       env=environment, check=True)
        self.assertIn(b"\r\033[K", os.read(reader, 4096))


if __name__ == "__main__":
    unittest.main()
