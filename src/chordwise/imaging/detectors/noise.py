"""The noise of a map that also holds particles."""

import numpy as np

from chordwise.core.arrays import Floats


def noise_grey(grid: Floats) -> float:
    """Its standard deviation, from the steps between neighbouring samples."""
    steps = np.sort(np.abs(np.diff(grid.ravel())))
    if not len(steps):
        return 0.0
    flat = int(np.searchsorted(steps, 1e-5 * steps[-1]))
    if flat < 0.8 * len(steps):
        steps = steps[flat:]  # an overexposed patch has no noise, and says nothing of the rest
    # For Gaussian noise the smaller half of the steps average 0.459 sigma.
    return float(steps[: len(steps) // 2 + 1].mean()) / 0.459
