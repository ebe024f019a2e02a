"""Self-consistent runs against an independent solver, the table, geodesics and theory."""

import sys
import unittest
import warnings

import numpy as np

from program import BUILD, ROOT, ProgramTest, reference

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402

CHEAP = {"tolerance": 0.05, "maximum_l": 9}


def evolve(**keys):
    return gsf.inspiral(equations="self-consistent", progress=False, **keys)


def at_radius(run, radius):
    """The time, phi, E and L of a quasi-circular run."""
    path = run.trajectory
    near = np.argsort(abs(path.radius - radius))[:4]
    return np.array([np.polyfit(path.radius[near] - radius, column[near], 3)[-1] for column in
                     (path.ingoing_time, path.phi, path.energy, path.angular_momentum)])


class SelfConsistentAccuracy(ProgramTest):
    def test_reference(self):
        run = gsf.inspiral(ROOT / "prm/merger.prm", directory=self.folder, progress=False)
        print(run)
        self.assertTrue(run.converged)
        self.assertLess(run.summary["inspiral"]["phi_error"], 0.1)
        last = at_radius(run, 3.5)
        for row in reference("self_consistent.tsv"):
            own = at_radius(run, row["r"])
            print(row["r"], (own - last)[:2], own[2:])
            np.testing.assert_allclose((own - last)[:2], [row["time"], row["phi"]],
                                       rtol=0.01 if row["r"] <= 6 else 0.02)
        np.testing.assert_allclose(last[2:], [row["energy"], row["angular_momentum"]], atol=1e-4)

    def test_errors_fall_with_l_max_and_hold(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gsf.ConvergenceWarning)
            *runs, best = (evolve(radius=8, mass_ratio=0.05, tolerance=0.05, maximum_l=last).summary
                           for last in (7, 9, 11, 13, 15))
        for name in "time", "phi":
            errors = [run["inspiral"][name + "_error"] for run in runs]
            misses = [abs(run["inspiral"][name] - best["inspiral"][name]) for run in runs]
            print(name, errors, misses)
            np.testing.assert_array_less(misses, errors)
            np.testing.assert_array_less(errors[1:], errors[:-1])
        for run in runs:
            for name, value in run["remnant"].items():
                self.assertLess(abs(value - best["remnant"][name]), run["remnant_error"][name])

    def test_nothing_grows_in_a_long_run(self):
        run = evolve(radius=10, mass_ratio=5e-4, duration=1e5, tolerance=0.05, maximum_l=6)
        end, path = run.summary["inspiral"], run.trajectory
        print(run, end["roughness"], end["imbalance"])
        self.assertLess(end["roughness"], 1e-3)
        self.assertLess(end["imbalance"], 0.2)
        self.assertTrue(all(np.diff(path.radius) < 0))

    def test_phase_of_the_osculating_inspiral(self):
        for e in 0, 0.5:
            differences = []
            for q in 0.02, 0.01, 0.005:
                keys = {"p": 10, "e": e, "mass_ratio": q, "duration": 20 / q}
                table = gsf.inspiral(equations="osculating", progress=False, **keys)
                path = evolve(**keys, **CHEAP).trajectory
                t = path.ingoing_time - 2 * np.log((path.radius - 2) / (path.radius[0] - 2))
                late = (t > 14 / q) & (t < 20 / q)
                differences.append(np.mean(path.phi[late] - table.at(t[late]).phi))
            print(e, differences)
            # The same p and e mean different orbits in the two gauges, which moves the phase at
            # order 1. An error at order 1/q would make the last difference four times the first.
            self.assertLess(np.ptp(differences), 0.2 * min(map(abs, differences)))

    def test_scattering_angle(self):
        for q in 1e-3, 1e-4:
            end = evolve(v=0.2, b=21, mass_ratio=q).summary["inspiral"]
            miss = end["scattering_angle"] - 5.2573673877 - q * 38.75468
            print(q, miss, end["scattering_angle_error"])
            self.assertLess(abs(miss), 1000 * q * q + end["scattering_angle_error"])

    def test_transition_to_the_plunge(self):
        """L = sqrt(12) + a q - 1.403 q^(4/5) + c q^(6/5); Ori and Thorne, gr-qc/0003032."""
        q = np.array([1e-3, 1e-4, 1e-5])
        last = [at_radius(evolve(radius=6 + 6 * x ** 0.4, mass_ratio=x, **CHEAP), 4)[3] for x in q]
        terms = np.linalg.solve(np.column_stack([q, q ** 0.8, q ** 1.2]), last - np.sqrt(12))
        print(terms)
        self.assertAlmostEqual(terms[1], -1.403, delta=0.07)

    def test_threshold_of_capture(self):
        q = 1e-3
        radiated = gsf.solve(energy=1, angular_momentum=4.5, tolerance=1e-3,
                             progress=False).summary["radiated"]
        loss = q * (radiated["energy_infinity"] + radiated["energy_horizon"])
        for share in 0.97, 1.03:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                run = evolve(energy=1 + share * loss, angular_momentum=4.5, mass_ratio=q, **CHEAP)
            self.assertEqual(run.summary["inspiral"]["captured"], share < 1)

    def test_moving_the_join(self):
        for q in 1e-3, 2.5e-4:
            ends = [gsf.inspiral(p=8, e=0.3, mass_ratio=q, end="ringdown", join_lead=lead,
                                 tolerance=0.05, progress=False).summary["inspiral"]
                    for lead in (300, 1500)]
            print(q, [(end["phi"], end["phi_error"], end["join_jump"] / q) for end in ends])
            self.assertLess(abs(ends[0]["phi"] - ends[1]["phi"]),
                            2 + ends[0]["phi_error"] + ends[1]["phi_error"])
            self.assertLess(max(end["join_jump"] for end in ends), 5 * q)


if __name__ == "__main__":
    unittest.main()
