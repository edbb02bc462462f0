"""What allowing for stray light costs and gains, on simulated opaque spheres in air.

    python benchmarks/stray_light.py [SEEDS]

Each case is one measurement with no repeats, on a bench that resolves up to 1,000 um.
"""

import sys
from dataclasses import replace

import numpy as np

from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry

INSTRUMENT = Diffractometer(np.geomspace(0.0142, 40, 47), medium_index=1.0)
NOISES = (0.02, 0.06)


def spheres(dv50_um: float, spread: float, volume_share: float = 1.0) -> Family:
    median_um = dv50_um * np.exp(-3 * spread**2)
    number_share = volume_share / (median_um**3 * np.exp(4.5 * spread**2))
    return Family(median_um, spread, number_share=number_share)


def main(seeds: int) -> None:
    rng = np.random.default_rng(2024)
    matrices = sphere_matrices(bench_of(INSTRUMENT.measure(Slurry((spheres(9, 1),)), rng, 1, 9)))

    def results(families: tuple[Family, ...], **faults: float) -> list:
        instrument = replace(INSTRUMENT, **faults)
        light = (instrument.measure(Slurry(families), rng, 1, 10_000) for _ in range(seeds))
        settled = (with_optics(one, DiffractionSettings()) for one in light)
        return [sizes_from_scattering(one, matrices) for one in settled]

    def report(dv50_um: float, spread: float, **faults: float) -> None:
        found = results((spheres(dv50_um, spread),), **faults)
        errors = np.array([float(one["dv50_um"]) / dv50_um - 1 for one in found])
        held = sum(bool(one["dv50_low_um"] < dv50_um < one["dv50_high_um"]) for one in found)
        print(
            f"{dv50_um} um, spread {spread}, {faults}: dv50 {errors.min():+.1%} to "
            f"{errors.max():+.1%}, in the interval {held} of {seeds} times",
            flush=True,
        )

    for noise in NOISES:
        for dv50_um, spread in ((500, 0.3), (700, 0.3), (900, 0.1), (900, 0.2), (900, 0.35)):
            report(dv50_um, spread, noise=noise)
        for mode_um in (500, 800):
            found = results((spheres(50, 0.4, 0.9), spheres(mode_um, 0.2, 0.1)), noise=noise)
            shares = (float(one["volume_fraction"][one["size_um"] > 250].sum()) for one in found)
            print(f"10 % at {mode_um} um, noise {noise}: found", *(f"{s:.1%}" for s in shares))
    for dv50_um, stray_light in ((10, 100), (50, 10), (300, 2)):
        report(dv50_um, 0.5, stray_light=stray_light)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
