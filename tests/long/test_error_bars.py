"""Stated against true errors: wide orbits, lists of modes and hand-set grids."""

import math
import random
import unittest

from program import DIRECT, ProgramTest, orbit
from test_accuracy import compare, judge, meet

# Of the ratios above 100. These errors hold more outright bounds, such as those of rounding.
LARGEST_SHARE = 0.4


def log_uniform(generator, low, high):
    return round(low * (high / low) ** generator.random(), 2)


def random_modes(generator, largest_l):
    modes = set()
    for _ in range(generator.choice((1, 1, 3))):
        l = min(generator.randint(2, largest_l), generator.randint(2, largest_l))  # noqa: E741
        modes.add(f"{l} {generator.randint(1, l)}")
    return "Modes=" + "; ".join(sorted(modes))


def check_list(test, where, modes, *keys):
    """Returns stated over true errors. Without a history, a circular truth is a harmonic sum."""
    truth = test.solve(where, modes, "History samples=0", "Tolerance=1e-12", status=(0, 3))
    summary = test.solve(where, modes, *keys, status=(0, 3))
    ratios = compare(test, f"{where} {modes} {keys}", summary, truth)
    # Two harmonic sums can agree in every digit.
    return [] if list(summary["solvers_used"]) == ["harmonic sum"] else ratios


class WideOrbitErrors(ProgramTest):
    def test_all_modes(self):
        generator, ratios = random.Random(2026), []
        for k in range(6):
            radius = f"Radius={100 * 100 ** ((k + generator.random()) / 6):.1f}"
            truth = self.solve(radius, DIRECT, "Tolerance=1e-11", "Maximum l=36", status=(0, 3))
            for tolerance in 1e-3, 1e-6, 1e-9:
                summary = meet(self, tolerance, radius, DIRECT)
                ratios += compare(self, f"{radius} {tolerance}", summary, truth)
        judge(self, ratios, 90, LARGEST_SHARE)


class ListedModeErrors(ProgramTest):
    def test_rounding_on_the_horizon(self):
        for radius, modes in (36.17, "3 2"), (20, "4 4"), (60, "3 3"):
            check_list(self, f"Radius={radius}", f"Modes={modes}", "Tolerance=1e-12")

    def test_frequency_domain(self):
        generator, ratios = random.Random(2026), []
        for _ in range(40):
            ratios += check_list(self, f"Radius={log_uniform(generator, 4, 10000)}",
                                 random_modes(generator, 10), DIRECT,
                                 f"Tolerance=1e-{generator.randint(3, 11)}")
        judge(self, ratios, 40, LARGEST_SHARE)

    def test_time_domain(self):
        generator, ratios = random.Random(2026), []
        for k in range(16):
            e = round(generator.uniform(0, 0.7), 2) * (k % 2)
            where = orbit(round(6.1 + 2 * e + log_uniform(generator, 0.1, 40), 2), e)
            ratios += check_list(self, where, random_modes(generator, 8),
                                 f"Tolerance=1e-{generator.randint(3, 7)}")
        judge(self, ratios, 40, LARGEST_SHARE)


class HandSetGridErrors(ProgramTest):
    def test_grids_that_share_an_error_with_their_check(self):
        for degree in 10, 11, 12:
            check_list(self, "Radius=15.88", "Modes=2 1", "Inner end=-2.16", "Elements=18",
                       f"Degree={degree}")

    @staticmethod
    def random_keys(generator, radius, largest_degree):
        x = radius + 2 * math.log(radius / 2 - 1)
        keys = [f"Degree={generator.randint(6, largest_degree)}",
                f"Elements={generator.randint(8, 40)}",
                f"Inner end={-log_uniform(generator, 1, 150)}",
                f"Outer end={x + radius * log_uniform(generator, 0.3, 8):.1f}"]
        return generator.sample(keys, generator.randint(1, 2))

    def test_frequency_domain(self):
        generator, ratios = random.Random(2026), []
        for _ in range(40):
            radius = log_uniform(generator, 5, 10000)
            ratios += check_list(self, f"Radius={radius}", random_modes(generator, 6), DIRECT,
                                 f"Tolerance=1e-{generator.randint(3, 10)}",
                                 *self.random_keys(generator, radius, 24))
        judge(self, ratios, 100, LARGEST_SHARE)

    def test_time_domain(self):
        generator, ratios = random.Random(2026), []
        for _ in range(12):
            radius = log_uniform(generator, 5, 20)
            ratios += check_list(self, f"Radius={radius}", random_modes(generator, 5),
                                 f"Tolerance=1e-{generator.randint(3, 6)}",
                                 *self.random_keys(generator, radius, 12))
        judge(self, ratios, 36, LARGEST_SHARE)


if __name__ == "__main__":
    unittest.main()
