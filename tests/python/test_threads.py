"""Long calls among the caller's threads, signals and MPI. Each case has a Python of its own."""

import os
import sys
import textwrap
import unittest

from program import BUILD, TWO_RANKS, ProgramTest

PRELUDE = """
import concurrent.futures, os, signal, threading, gsf
ENDLESS = {"radius": 10, "modes": [(2, 2)], "time_step": 1e-5, "end_time": 1000, "threads": 1}
ONE_MODE = {"radius": 10, "modes": [(2, 2)], "solver": "frequency domain"}
reports = threading.Semaphore(0)
def endless():
    gsf.solve(**ENDLESS, progress=lambda *report: reports.release())
"""


class Threads(ProgramTest):
    def run_script(self, script, launcher=()):
        return self.execute(
            [*launcher, sys.executable, "-B", "-c", PRELUDE + textwrap.dedent(script)],
            env={**os.environ, "PYTHONPATH": str(BUILD / "python")}, timeout=120)

    def test_ctrl_c_stops_a_worker_thread_unless_the_caller_handles_it(self):
        done = self.run_script("""
            signal.signal(signal.SIGINT, lambda *_: print("handled"))
            with concurrent.futures.ThreadPoolExecutor() as pool:
                call = pool.submit(endless)
                reports.acquire()
                signal.raise_signal(signal.SIGINT)
                signal.signal(signal.SIGINT, signal.default_int_handler)
                while reports.acquire(blocking=False):
                    pass
                print(all(reports.acquire(timeout=60) for _ in range(3)))
                try:
                    signal.raise_signal(signal.SIGINT)
                except KeyboardInterrupt:
                    print(type(call.exception()).__name__)
                print(pool.submit(gsf.solve, **ONE_MODE).result().converged)
            """)
        self.assertEqual(done.stdout.split(), ["handled", "True", "KeyboardInterrupt", "True"])

    def test_python_exits_during_the_calls_of_daemon_threads(self):
        done = self.run_script("""
            import atexit, time
            class Slow:
                def __del__(self, sleep=time.sleep):
                    sleep(0.2)
            def short_calls():
                while True:
                    gsf.ForceTable().force(9, 0.1)
            slow = Slow()
            atexit.register(lambda: print(gsf.ForceTable().force(9, 0.1).shape))
            for target in endless, short_calls:
                threading.Thread(target=target, daemon=True).start()
            reports.acquire()
            """)
        self.assertEqual((done.stdout, done.stderr), ("(3,)\n", ""))

    def test_solve_after_mpi_finalize(self):
        self.run_script("""
            from mpi4py import MPI
            before = gsf.solve(**ONE_MODE)
            MPI.Finalize()
            for directory in None, "run":
                after = gsf.solve(**ONE_MODE, directory=directory)
                assert after.mode(2, 2)["retarded"][0, 0] == before.mode(2, 2)["retarded"][0, 0]
            """)

    def test_ranks_of_mpi4py_share_the_cores(self):
        done = self.run_script("""
            from mpi4py import MPI
            def count_threads(threads):
                counts = []
                def look(stage, *_):
                    counts.append(len(os.listdir("/proc/self/task")))
                    if stage.startswith("Solving"):
                        raise StopIteration
                try:
                    gsf.solve(**{**ENDLESS, "threads": threads}, progress=look)
                except StopIteration:
                    return counts[-1]
            share = max(1, min(os.cpu_count() // 2, len(os.sched_getaffinity(0))))
            print(count_threads("auto") - count_threads(share))
            """, launcher=[*TWO_RANKS, "--bind-to", "none"])
        self.assertEqual("".join(done.stdout.split()), "00")


if __name__ == "__main__":
    unittest.main()
