#!/usr/bin/python3
"""Measures the year of waveform in doc/inspiral.md. Run it on an idle machine."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from gsf_results import ROOT, Cost, run  # noqa: E402

YEAR = "Semi-latus rectum=10", "Eccentricity=0.7", "Duration=1 yr", "Sampling interval=10"


def year(*keys: str) -> tuple[Cost, Any]:
    """The cost of the whole run, and h+ - i hx."""
    with tempfile.TemporaryDirectory() as folder:
        cost = run(ROOT / "prm" / "inspiral.prm", Path(folder), *YEAR, *keys)
        with h5py.File(Path(folder) / "inspiral.h5") as file:
            return cost, file["waveform/h_plus"][:] - 1j * file["waveform/h_cross"][:]


def main() -> None:
    _, whole = year("Mismatch=0")
    for allowed, threads in ("0", 1), ("1e-8", 1), ("1e-6", 1), ("1e-8", 2):
        cost, strain = year(f"Mismatch={allowed}", f"Threads={threads}")
        difference = strain / np.linalg.norm(strain) - whole / np.linalg.norm(whole)
        print(f"Mismatch = {allowed:4}, Threads = {threads}: {cost.wall_seconds:.2f} s wall, "
              f"{cost.cpu_seconds:.2f} s CPU, "
              f"mismatch {np.linalg.norm(difference) ** 2 / 2:.1e}", flush=True)


if __name__ == "__main__":
    main()
