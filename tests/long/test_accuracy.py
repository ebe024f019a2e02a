"""The validations behind doc/accuracy.md. Each of its figures is asserted here."""

import math
import random
import unittest

import numpy as np

from program import COMPONENTS, DIRECT, ProgramTest, orbit, reference, total

BEST = DIRECT, "Tolerance=1e-11", "Maximum l=48"


def estimates(summary):
    """(values, errors) of each flux. A sum over all modes adds the force and the redshift."""
    pairs = {name: ([value], [summary["flux_error"][name]])
             for name, value in summary["flux"].items()}
    if "force" in summary:
        for name in COMPONENTS:
            pairs[name] = total(summary, name), summary["force"][name]["error"]
        pairs["redshift"] = [summary["redshift"]["value"]], [summary["redshift"]["error"]]
    return {name: tuple(map(np.array, pair)) for name, pair in pairs.items()}


def imbalance(summary):
    return np.max(np.abs(list(summary["balance"].values())))


def meet(test, tolerance, *keys):
    """Solves, and asserts that the stated error is within the tolerance."""
    summary = test.solve(*keys, f"Tolerance={tolerance:g}")
    print(f"{keys} {tolerance:g}: l <= {summary['l_max']}, stated {summary['relative_error']:.1e}",
          flush=True)
    test.assertLessEqual(summary["relative_error"], tolerance)
    return summary


def compare(test, label, summary, truth):
    """Asserts that the errors hold. Returns error over true error, where the truth is sharp."""
    ratios = []
    for name, (values, errors) in estimates(summary).items():
        exact, doubt = estimates(truth)[name]
        miss = abs(values - exact)
        is_sharp = doubt.max() < errors.max() / 3
        with test.subTest(f"{label}: {name}"):
            test.assertTrue(np.all(miss <= (errors if is_sharp else errors + doubt)),
                            f"off by {miss}, with an error of {errors}")
        if is_sharp:
            ratios.append(errors.max() / max(miss.max(), 1e-300))
    return ratios


def judge(test, ratios, least_count, largest_share=0.2):
    """Asserts that the errors are not inflated. An inflated truth leaves too few ratios."""
    median, share = np.median(ratios), np.mean(np.array(ratios) > 100)
    print(f"{len(ratios)} results: stated over true error is at least {min(ratios):.1f}, "
          f"median {median:.0f}, above 100 for {100 * share:.0f}%", flush=True)
    test.assertGreaterEqual(len(ratios), least_count)
    test.assertLess(median, 40)
    test.assertLess(share, largest_share)


class CircularErrors(ProgramTest):
    def test_seeded_sweep(self):
        generator, ratios = random.Random(2026), []
        for k in range(6):
            radius = f"Radius={6 * (100 / 6) ** ((k + generator.random()) / 6):.3f}"
            truth = self.solve(radius, *BEST, status=(0, 3))
            ladders = ("frequency", (3, 5, 7, 9)), ("time", (3 + k % 2, 5 + k % 2))
            for solver, tolerances in ladders:
                for digits in tolerances:
                    summary = meet(self, float(f"1e-{digits}"), radius, f"Solver={solver} domain")
                    ratios += compare(self, f"{radius} {solver} 1e-{digits}", summary, truth)
        judge(self, ratios, 200)

    def test_seeded_sweep_inside_the_innermost_stable_orbit(self):
        generator, ratios = random.Random(2026), []
        for k in range(4):
            radius = f"Radius={3.5 + 2.5 * (k + generator.random()) / 4:.3f}"
            truth = self.solve(radius, DIRECT, "Tolerance=1e-10", status=(0, 3))
            # Inside r0 = 4 the time domain needs l > 60, even for three digits, and is too slow.
            runs = [("frequency", 3), ("frequency", 5), ("frequency", 7)] + [("time", 3)] * (k > 0)
            for solver, digits in runs:
                summary = self.solve(radius, f"Solver={solver} domain", f"Tolerance=1e-{digits}",
                                     status=(0, 3))
                ratios += compare(self, f"{radius} {solver} 1e-{digits}", summary, truth)
        judge(self, ratios, 90)


class CircularRange(ProgramTest):
    def test_default_tolerance(self):
        for radius in 6, 8:
            self.check_circular(self.solve(f"Radius={radius}"), 1e-6)
        self.check_circular(self.solve("Radius=10", "Source=TES"), 1e-6)
        for radius in "Radius=4", "Radius=100":
            truth = self.solve(radius, DIRECT, "Tolerance=1e-8", status=(0, 3))
            compare(self, radius, meet(self, 1e-6, radius), truth)

    def test_time_domain_reaches_eight_digits(self):
        self.check_circular(self.solve("Radius=10", "Tolerance=1e-8"), 1e-8)

    def test_frequency_domain_near_the_light_ring(self):
        best = self.solve("Radius=3.5", DIRECT, "Tolerance=1e-9", status=(3,))
        self.assertLess(best["relative_error"], 1e-6)
        compare(self, "Radius=3.5", meet(self, 1e-6, "Radius=3.5", DIRECT), best)

    def test_frequency_domain_extremes(self):
        for radius in "Radius=6", "Radius=100", "Radius=1000", "Radius=10000":
            precise = meet(self, 1e-9, radius, DIRECT)
            compare(self, radius, meet(self, 1e-6, radius, DIRECT), precise)

        # The post-Newtonian series of Delta U and of the quadrupole flux.
        y = 1e-4
        series = -y - 2 * y**2 - 5 * y**3 + (41 * math.pi**2 / 32 - 121 / 3) * y**4
        self.assertLess(abs(precise["redshift"]["value"] - series), precise["redshift"]["error"])
        series = 6.4 * y**5 * (1 - 1247 / 336 * y + 4 * math.pi * y**1.5 - 44711 / 9072 * y**2)
        self.assertAlmostEqual(precise["flux"]["energy_infinity"] / series, 1, delta=1e-8)

    def test_unreachable_tolerance(self):
        self.check_circular(self.solve("Radius=10", DIRECT, "Tolerance=1e-15", status=(3,)), 1e-9)


class EccentricErrors(ProgramTest):
    def solve_to_five_digits(self, key):
        summary = meet(self, 1e-5, key)
        self.assertLess(imbalance(summary), 1e-6)
        for name, value in summary["flux"].items():
            self.assertLess(summary["flux_error"][name], 1e-6 * value)
        return summary

    def sweep(self, orbits):
        ratios = []
        for elements in orbits:
            key = orbit(*elements)
            truth = self.solve_to_five_digits(key)
            ratios += compare(self, f"{key} 1e-3", meet(self, 1e-3, key), truth)
        judge(self, ratios, 6 * len(orbits))

    def test_reference_orbit(self):
        # At 1e-6, its horizon fluxes would be less accurate than those of TES that it has to judge.
        truth = meet(self, 1e-7, orbit(7, 0.2))
        self.check_eccentric(truth, 1e-6)
        ratios = []
        for tolerance, source in (1e-3, "PPLES"), (1e-4, "TES"), (1e-5, "PPLES"):
            summary = meet(self, tolerance, orbit(7, 0.2), f"Source={source}")
            ratios += compare(self, f"(7, 0.2) {source} {tolerance}", summary, truth)
        judge(self, ratios, 18)

    def test_seeded_orbits(self):
        generator = random.Random(2026)
        self.sweep([(round(generator.uniform(8, 30), 2), round(generator.uniform(0, 0.5), 2))
                    for _ in range(2)])

    def test_corners_of_the_promised_range(self):
        self.sweep([(6.12, 0.01), (30, 0.01), (7.1, 0.5), (30, 0.5)])


class AllEccentricities(ProgramTest):
    def test_seeded_orbits_and_corners(self):
        """Up to e = 0.95, and from 0.05 above the separatrix to p = 200."""
        generator, orbits, ratios = random.Random(2027), [(7.95, 0.95), (200, 0.95)], []
        for k, step in enumerate(generator.sample(range(5), 5)):
            e = round(0.95 * (k + generator.random()) / 5, 3)
            distance = 0.05 * 3800 ** ((step + generator.random()) / 5)
            orbits.append((round(6 + 2 * e + distance, 3), e))
        for elements in orbits:
            key = orbit(*elements)
            ratios += compare(self, key, meet(self, 1e-3, key), meet(self, 1e-5, key))
        judge(self, ratios, 6 * len(orbits))


class HighEccentricity(ProgramTest):
    def check(self, label, value, error, expected, doubt):
        print(f"{label}: stated {abs(error / value):.1e}, true {abs(value / expected - 1):.1e}",
              flush=True)
        with self.subTest(label):
            self.assertLess(abs(value - expected), error + doubt * abs(expected))
            self.assertLess(abs(value / expected - 1), 1e-6)

    def test_total_fluxes(self):
        for row in reference("high_eccentricity_flux.tsv"):
            key = orbit(row["p"], row["e"])
            summary = meet(self, 1e-5, key)
            for name, value in summary["flux"].items():
                self.check(f"{key} {name}", value, summary["flux_error"][name], row[name], 1e-9)

    def test_redshift(self):
        for row in reference("high_eccentricity_redshift.tsv"):
            key = orbit(row["p"], row["e"])
            redshift = meet(self, 1e-5, key)["redshift"]
            self.check(f"{key} redshift", *redshift.values(), row["redshift"], row["error"])

    def test_tight_tolerances(self):
        for key, tolerance in (orbit(10, 0.5), 1e-8), (orbit(10, 0.8), 1e-7):
            compare(self, key, meet(self, 1e-5, key), meet(self, tolerance, key))


class WideOrbits(ProgramTest):
    def test_flux_and_redshift_are_nearly_newtonian(self):
        for p, e in (76, 0.95), (200, 0.9), (500, 0.8), (1000, 0.7), (2000, 0.6):
            summary = meet(self, 1e-5, orbit(p, e))
            # Peters and Mathews, Phys. Rev. 131, 435.
            flux = 6.4 / p**5 * (1 - e * e)**1.5 * (1 + 73 / 24 * e**2 + 37 / 96 * e**4)
            self.assertAlmostEqual(summary["flux"]["energy_infinity"] / flux, 1, delta=12 / p)
            self.assertAlmostEqual(summary["redshift"]["value"] * p / (1 - e * e), -1, delta=4 / p)


class EccentricRange(ProgramTest):
    def test_nearly_circular_orbit_at_a_resonance(self):
        nearly = self.solve(orbit(8, 1e-8), "Tolerance=1e-5")
        circular = self.solve(orbit(8, 0), DIRECT, "Tolerance=1e-8")
        for name in COMPONENTS:
            np.testing.assert_allclose(total(nearly, name), total(circular, name)[0], rtol=1e-5)
        self.assertAlmostEqual(nearly["redshift"]["value"], circular["redshift"]["value"],
                               delta=1e-6)

    def test_quadrupole_at_high_eccentricity(self):
        coarse, fine = (self.solve(orbit(10, 0.8), "Modes=2 0; 2 1; 2 2", f"Tolerance={tolerance}")
                        for tolerance in (1e-6, 1e-7))
        change = max(abs(coarse["flux"][name] / value - 1) for name, value in fine["flux"].items())
        print(f"(10, 0.8): the l = 2 fluxes change by {change:.1e}")
        self.assertLess(change, 1e-6)

    def test_force_at_high_eccentricity(self):
        summary, truth = (meet(self, tolerance, orbit(10, 0.8)) for tolerance in (1e-2, 1e-3))
        self.assertLess(imbalance(truth), 1e-4)
        compare(self, "(10, 0.8) 1e-2", summary, truth)


if __name__ == "__main__":
    unittest.main()
