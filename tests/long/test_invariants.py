"""The figures of doc/invariants.md."""

import math
import sys
import unittest

from program import BUILD, DIRECT, ProgramTest, reference

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402


class Invariants(ProgramTest):
    def test_periastron_advance(self):
        for row in reference("periastron_advance.tsv"):
            rho, error = gsf.periastron_advance(x=1 / row["r0"])
            print(f"x = 1/{row['r0']:g}: {rho:.10f} +- {error:.1e}, "
                  f"off by {rho - row['value']:.1e}", flush=True)
            self.assertLess(abs(rho - row["value"]), error + row["error"])
            self.assertLess(error, 1e-4 * rho)

    def test_shift_of_the_innermost_stable_orbit(self):
        shift, error = gsf.isco_shift()
        print(f"C = {shift:.7f} +- {error:.1e}")
        self.assertLess(abs(shift - 1.2510154), error + 3e-7)
        self.assertLess(error, 1e-4 * shift)

    def test_periastron_advance_tends_to_its_post_newtonian_limit(self):
        for x in 1e-3, 1e-4:
            rho, error = gsf.periastron_advance(x=x)
            print(f"x = {x}: {rho:.4e} +- {error:.1e}", flush=True)
            series = 14 * x**2 + (397 / 2 - 123 * math.pi**2 / 16) * x**3
            self.assertLess(abs(rho - series), error + 2000 * x**4)
            self.assertLess(error, 1e-7)

    def test_spin_precession(self):
        for row in reference("spin_precession.tsv"):
            for solver, tolerance in (DIRECT, 1e-7), ("Solver=time domain", 1e-5):
                keys = solver, f"Tolerance={tolerance}"
                found = self.solve(f"Radius={row['r0']}", "Observables=spin precession",
                                   *keys)["observables"]["spin precession"]
                miss, error = found["value"][0] - row["value"], found["error"][0]
                print(f"r0 = {row['r0']:g} {keys}: stated {error / abs(row['value']):.1e}, "
                      f"true {abs(miss / row['value']):.1e}", flush=True)
                self.assertLess(abs(miss), error)
                self.assertLess(error, tolerance * abs(row["value"]))

    def test_rounding_limits_the_spin_precession(self):
        found = self.solve("Radius=10", "Observables=spin precession", DIRECT, "Tolerance=1e-10",
                           status=(3,))["observables"]["spin precession"]
        exact = reference("spin_precession.tsv")[2]["value"]
        self.assertLess(abs(found["value"][0] - exact), found["error"][0])
        self.assertLess(found["error"][0], 1e-8 * exact)


if __name__ == "__main__":
    unittest.main()
