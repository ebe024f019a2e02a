"""The force on open orbits and the scattering angle: independent values, and the error bars."""

import os
import unittest

import numpy as np

from open_orbits import (NEAR_CAPTURE, PARTS, STRONG_FIELD, WEAK_FIELD, OpenOrbitTest,
                         capture_angular_momentum, constants, observable)

# At v = 0.5 the correction at fixed j is 2 sum c_n / j^n. These are the whole c_2, c_3 and c_4,
# as collected in arXiv:2211.01399.
POST_MINKOWSKIAN = {2: -1.03276290912, 3: -12.6922559509 + 1.3040058037,
                    4: -97.2932345568 + 19.7207090892}


def whole_at_fixed_j(summary):
    angle = observable(summary, "scattering angle")
    return np.add(angle["conservative_at_fixed_j"], angle["dissipative"])


class ScatteringAngleValues(OpenOrbitTest):
    def test_strong_field(self):
        print(observable(self.check_angle(STRONG_FIELD, 1e-5), "scattering angle"))

    def test_weak_field(self):
        summary = self.check_angle(WEAK_FIELD, 1e-5)
        print(observable(summary, "scattering angle"))
        j, (rest, error) = summary["orbit"]["angular_momentum"], whole_at_fixed_j(summary)
        for n, coefficient in POST_MINKOWSKIAN.items():
            term = 2 * coefficient / j**n
            rest -= term
            # Each order leaves a small share of itself, which the run resolves.
            self.assertTrue(0.05 < rest / term < 0.25, n)
            self.assertLess(error, 0.1 * abs(rest))

    def test_pole_at_the_threshold_of_capture(self):
        """Its strength follows from the redshift of the circular orbit on which it whirls."""
        summary = self.check_angle(NEAR_CAPTURE, 1e-4)
        angle, orbit = observable(summary, "scattering angle"), summary["orbit"]
        energy = orbit["energy"]
        pole = angle["conservative_at_fixed_j"][0] * energy / (
            angle["conservative_at_fixed_j"][0] - angle["conservative"][0])
        u = (4 - 3 * energy**2 + energy * np.sqrt(9 * energy**2 - 8)) / 8
        redshift = self.solve(f"Radius={1 / u}", "Solver=frequency domain",
                              "Tolerance=1e-4")["redshift"]["value"]
        limit = (-(1 - 3 * u)**1.5 * redshift - u * (1 - 4 * u) / np.sqrt(1 - 3 * u)) / (2 * u)
        print(angle, "pole", pole, "limit", limit)
        # The rest vanishes like d ln d, at the distance d from the threshold.
        distance = orbit["angular_momentum"] / orbit["capture_angular_momentum"] - 1
        self.assertLess(abs(pole - limit), -2 * distance * np.log(distance))


class OpenForceErrors(OpenOrbitTest):
    def force_share(self, loose, tight):
        """The largest true error over the stated one, at the times that both runs have."""
        _, here, there = np.intersect1d(loose["time"].round(6), tight["time"].round(6),
                                        return_indices=True)
        self.assertGreater(len(here), 20)
        return np.max(np.abs(loose["total"][:, here] - tight["total"][:, there])
                      / (loose["error"][:, here] + tight["error"][:, there] + 1e-300))

    def test_seeded_flybys(self):
        random, all_shares = np.random.default_rng(21), []
        # Each twentieth of the range of v, and of ln(b / b_capture - 1), has one orbit.
        for v, place in zip(np.linspace(0.05, 0.7, 20), random.permutation(np.linspace(0, 1, 20))):
            energy = (1 - v * v) ** -0.5
            threshold = capture_angular_momentum(energy) / (v * energy)
            b = threshold * (1 + 1e-3 * (1e3 * (1000 / threshold - 1)) ** place)
            tolerance = 10 ** random.uniform(-2.5, -2)
            with self.subTest(v=v, b=b):
                start = sum(os.times()[2:4])
                loose, loose_force = self.solve_angle(v, b, tolerance)
                seconds = sum(os.times()[2:4]) - start
                # A tenth would take a fast whirl past l = 30, and most of an hour.
                gain = 3 if v > 0.5 and loose["orbit"]["periastron"] < 4 else 10
                tight, tight_force = self.solve_angle(v, b, tolerance / gain)
                angle, better = (observable(run, "scattering angle") for run in (loose, tight))
                shares = [abs(angle[part][0] - better[part][0]) / angle[part][1] for part in PARTS]
                shares.append(self.force_share(loose_force, tight_force))
                all_shares.append(shares)
                print(f"v = {v:.3f}, b = {b:.4f}, tolerance {tolerance:.1e}, l <= {loose['l_max']}:"
                      f" {seconds:.1f} CPU s, true over stated error", np.round(shares, 2),
                      flush=True)
                self.assertLess(np.max(shares), 1)
                self.assertLess(angle["conservative"][1] + angle["dissipative"][1], tolerance
                                * abs(angle["conservative"][0] + angle["dissipative"][0]))
        # The bars are not inflated either.
        self.assertGreater(np.median(all_shares, axis=0).min(), 0.01)
        self.assertGreater(np.max(all_shares, axis=0).min(), 0.1)

    def test_parabola_and_plunges(self):
        # The parabola's periastron is 7.38. On a plunge the tolerance steers down to r = 6.
        for orbit, reached in ((1, 4.5), 7.4), ((1, 3), 6), ((1.1, 0), 6):
            with self.subTest(orbit=orbit):
                forces = []
                for tolerance in 1e-2, 1e-3:
                    self.solve(*constants(orbit), "Observables=force", f"Tolerance={tolerance}",
                               into=f"{orbit}{tolerance}")
                    forces.append(self.force(f"{orbit}{tolerance}"))
                share = self.force_share(*forces)
                print(orbit, "in to r =", [force["radius"].min() for force in forces], share)
                self.assertTrue(0.01 < share < 1)
                self.assertLess(forces[1]["radius"].min(), reached)


if __name__ == "__main__":
    unittest.main()
