"""Light that passes through a large clear sphere, by geometrical optics."""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.diffraction.optical_bench import Bench


def refraction_matrix(index: float, bench: Bench, size_um: Floats) -> Floats:
    """(detector, size) in the units of Mie theory, for a relative index above 1.

    Only rays that cross the sphere once are followed, and none of their light is reflected.
    """
    angles, shares = bench.rings()
    cosine = np.cos(angles / 2)
    focusing = index**2 * (index * cosine - 1).clip(0) * (index - cosine)
    gain = focusing / (4 * cosine * (1 + index**2 - 2 * index * cosine) ** 2)
    return np.outer((gain * shares).sum(axis=1), (bench.wavenumber_per_um * size_um / 2) ** 2)
