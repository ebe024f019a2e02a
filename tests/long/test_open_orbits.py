"""Scattering and plunge against independent values, and against their own error bars."""

import time
import unittest

import numpy as np

from open_orbits import (FAST, HEAD_ON, PARABOLA, PLUNGE, SLOW, OpenOrbitTest,
                         capture_angular_momentum, constants)


class OpenOrbitValues(OpenOrbitTest):
    def test_reference(self):
        for orbit in SLOW, FAST, PARABOLA, HEAD_ON, PLUNGE:
            for ell in 2, 3, 4:
                with self.subTest(orbit=orbit, ell=ell):
                    summary = self.check_modes(orbit, [(ell, m) for m in range(ell + 1)], 1e-5)
                    self.assertLess(summary["gauge_violation"], 1e-3)

    def test_default_tolerance(self):
        summary = self.solve(*constants(SLOW))
        self.assertLess(summary["relative_error"], 1e-6)
        self.assertLess(summary["gauge_violation"], 1e-3)

    def test_head_on(self):
        """Davis, Ruffini, Press and Price (1971) give three digits."""
        radiated = self.solve(*constants(HEAD_ON), "Tolerance=1e-3")["radiated"]
        self.assertAlmostEqual(radiated["energy_infinity"], 0.0104, delta=5e-5)
        self.assertAlmostEqual(radiated["angular_momentum_infinity"], 0, delta=1e-15)
        self.assertAlmostEqual(radiated["linear_momentum"][1], 0, delta=1e-15)

    def test_wide_flyby(self):
        """The leading post-Newtonian totals, which are off by O(1/p)."""
        e, sizes, ratios = 1.5, (100, 200), []
        for p in sizes:
            radiated = self.solve(f"List={p} {e}", "Tolerance=1e-2")["radiated"]
            phi = np.linspace(-1, 1, 4001) * np.arccos(-1 / e)
            y, radial = (1 + e * np.cos(phi)) / p, e * np.sin(phi) / p**0.5
            along = p**0.5 * y
            squared, weight = radial**2 + along**2, y**2 / p**0.5
            energy = np.trapz(8 / 15 * weight * (12 * squared - 11 * radial**2), phi)
            velocity_y = radial * np.sin(phi) + along * np.cos(phi)
            momentum = np.trapz(8 / 105 * weight * (
                velocity_y * (50 * squared - 38 * radial**2 + 8 * y)
                - radial * np.sin(phi) * (55 * squared - 45 * radial**2 + 12 * y)), phi)
            ratios.append(np.array([radiated["energy_infinity"] / energy,
                                    radiated["linear_momentum"][1] / momentum]))
        print("over the leading order:", *ratios)
        np.testing.assert_allclose(2 * ratios[1] - ratios[0], 1, atol=0.03)


class OpenOrbitErrors(OpenOrbitTest):
    def test_seeded_orbits_of_all_kinds(self):
        random = np.random.default_rng(13)
        # The range of E, and of L over the threshold of capture.
        for energies, momenta in [((1.01, 1.1), (1.05, 1.6)), ((1.2, 1.5), (1.1, 1.5)),
                                  ((1, 1), (1.05, 1.5)), ((1, 1.03), (1.0005, 1.003)),
                                  ((1, 1.5), (0.2, 0.7)), ((1, 1.05), (0.9, 0.99)),
                                  ((1, 1.6), (0, 0))]:
            energy = random.uniform(*energies)
            orbit = energy, random.uniform(*momenta) * capture_angular_momentum(energy)
            tolerance = 10 ** random.uniform(-3, -2)
            start = time.monotonic()
            loose, tight = (self.solve(*constants(orbit), f"Tolerance={tolerance * factor}")
                            for factor in (1, 0.03))
            shares = [np.max(np.abs(np.subtract(value, tight["radiated"][name]))
                             / np.add(loose["radiated_error"][name], 1e-15))
                      for name, value in loose["radiated"].items()]
            print(f"E = {orbit[0]:.4f}, L = {orbit[1]:.4f}, tolerance {tolerance:.1e}: "
                  f"{time.monotonic() - start:.0f} s, true over stated error", np.round(shares, 2),
                  flush=True)
            with self.subTest(orbit=orbit):
                self.assertLess(np.max(shares), 1)


if __name__ == "__main__":
    unittest.main()
