"""The numbers and files of whole runs."""

import sys
import unittest

import h5py
import numpy as np

from program import COMPONENTS, DIRECT, ROOT, SOLVER, ProgramTest, orbit, reference, total


class MainJob(ProgramTest):
    def test_force_and_files(self):
        done = self.execute([SOLVER, ROOT / "prm" / "circular_r10.prm"])
        self.assertRegex(done.stdout, r"F\^r +1\.338946\d+e-02")
        self.assertIn("remaining", done.stdout)
        summary = self.summary("output/circular_r10")
        self.check_circular(summary, 1e-6)
        self.assertEqual(summary["chi"], [0])
        self.assertEqual(summary["dissipative_force_from"], "local field")
        self.assertLess(abs(summary["balance"]["energy"]), 1e-6)
        self.assertLess(summary["gauge_violation"], 1e-6)

        with h5py.File(self.folder / "output/circular_r10/modes.h5") as file:
            self.assertEqual(file.attrs["monopole"], "no interior mass")
            modes = file["modes"].values()
            self.assertAlmostEqual(sum(mode["flux"][0] for mode in modes),
                                   summary["flux"]["energy_infinity"], delta=1e-18)
            mode = file["modes/l2_m2"]
            self.assertAlmostEqual(mode["retarded"][0, 0], 3.2521646424 - 0.1924373722j, delta=1e-4)
            self.assertLess(abs(mode["history_retarded"][0]).max(), 1e-6)
            turn = np.exp(-2j * file.attrs["omega_phi"] * mode["history_time"][-1])
            np.testing.assert_allclose(mode["history_regular"][-1], turn * mode["regular"][0],
                                       atol=1e-3)

        # The resolved parameters describe the same run.
        again = self.execute([SOLVER, "output/circular_r10/parameters.prm"])
        self.assertNotIn("Solving", again.stdout)
        self.assertEqual(self.summary("output/circular_r10"), summary)


class Circular(ProgramTest):
    def check_rough(self, summary):
        """The errors at r0 = 10 hold, and that of F^r is not inflated."""
        self.check_circular(summary, 1)
        miss = total(summary, "r")[0] - reference("circular_force.tsv")[2]["F^r"]
        self.assertLess(summary["force"]["r"]["error"][0], 100 * abs(miss))

    def test_frequency_domain_gives_nine_digits(self):
        for radius in 6, 10:
            self.check_circular(self.solve(f"Radius={radius}", DIRECT, "Tolerance=1e-9"), 1e-9)

    def test_summary_names_the_solvers_that_ran(self):
        summary = self.solve("Radius=10", "Modes=0 0; 1 1; 2 2; 4 3", DIRECT)
        self.assertEqual(summary["solver"], "frequency domain")
        self.assertEqual(sorted(summary["solvers_used"].values()), [[0, 1], [2, 4]])

    def test_tes(self):
        self.check_circular(self.solve("Radius=8", "Source=TES", DIRECT), 1e-6)

    def test_monopole_convention(self):
        # F^r of the asymptotically flat monopole is from the same origin as tests/reference.
        flat = self.solve("Radius=10", DIRECT, "Monopole=asymptotically flat")
        self.assertEqual(flat["monopole"], "asymptotically flat")
        self.assertAlmostEqual(total(flat, "r")[0], 1.74546127e-2, delta=2e-8)
        self.assertAlmostEqual(flat["redshift"]["value"], -0.129122274, delta=1e-7)

    def test_missed_tolerance_keeps_an_honest_result(self):
        done = self.execute(self.command("Radius=10", DIRECT, "Maximum l=5"), status=(3,))
        self.assertIn("not met", done.stderr)
        self.assertFalse(self.summary()["converged"])
        self.check_rough(self.summary())

    def test_coarse_manual_grid_has_an_honest_error(self):
        self.check_rough(self.solve("Radius=10", DIRECT, "Degree=5", status=(3,)))

    def test_unstable_step_fails_without_a_result(self):
        done = self.execute(self.command("Radius=10", "Modes=2 2", "Time step=2"), status=(1,))
        self.assertIn("blew up", done.stderr)
        self.assertFalse((self.folder / "output/summary.json").exists())

    def test_list_of_modes_has_fluxes_only(self):
        summary = self.solve("Radius=10", "Modes=2 1")
        self.assertFalse({"force", "redshift"} & summary.keys())
        self.assertAlmostEqual(summary["flux"]["energy_infinity"] / 1.9316093512e-7, 1, delta=1e-6)


class Eccentric(ProgramTest):
    def test_force_balance_and_plot(self):
        summary = self.solve(orbit(7, 0.2), "Tolerance=1e-3", into="output")
        self.check_eccentric(summary, 1e-3)
        self.assertLess(max(map(abs, summary["balance"].values())), 1e-4)

        chi, constants = np.array(summary["chi"]), summary["orbit"]
        f = 1 - 2 * (1 + 0.2 * np.cos(chi)) / 7
        ur = 0.2 * np.sin(chi) * np.sqrt((1 - 0.4 * np.cos(chi)) / (7 * (4 - 0.04)))
        u = -constants["energy"], ur / f, constants["angular_momentum"]
        self.assertLess(np.max(abs(sum(u_a * total(summary, a) for u_a, a in zip(u, COMPONENTS)))),
                        1e-14)

        # E(p, e) has to change at the rate that dp/dt and de/dt imply.
        rates = {name: rate["value"] for name, rate in summary["rates"].items()}
        p, e = 7 + 1e-20j * rates["semi_latus_rectum"], 0.2 + 1e-20j * rates["eccentricity"]
        energy = np.sqrt(((p - 2) ** 2 - 4 * e * e) / (p * (p - 3 - e * e)))
        self.assertAlmostEqual(1e20 * energy.imag / rates["energy"], 1, delta=1e-10)
        self.assertAlmostEqual(1e20 * (p / np.sqrt(p - 3 - e * e)).imag / rates["angular_momentum"],
                               1, delta=1e-10)

        few = self.solve(orbit(7, 0.2), "Tolerance=1e-3", "Samples=4", into="output")
        np.testing.assert_array_equal(total(few, "r"), total(summary, "r")[::4])

        self.execute([sys.executable, "-B", ROOT / "contrib" / "plot_results.py", "output"])
        self.assertGreater((self.folder / "output/overview.png").stat().st_size, 20000)


if __name__ == "__main__":
    unittest.main()
