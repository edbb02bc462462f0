"""What a run's counts say without a model: a few signals for each scan, and their noise."""

import numpy as np
import xarray as xr
from scipy.ndimage import grey_opening

from chordwise.core.arrays import Floats, Ints

PEAK_SHARE_OF_CHANNELS = 0.05
MAD_TO_SD = 1.4826


def time_order(cld: xr.Dataset) -> Ints:
    """The scans from first to last. Some exports list the newest first."""
    time_s = cld["time_s"].values
    return np.arange(len(time_s)) if np.isnan(time_s).any() else np.argsort(time_s, kind="stable")


def without_narrow_peaks(counts: Floats) -> Floats:
    """A stuck particle adds to a channel or two, and must not pass for a change in the slurry."""
    width = max(2, round(PEAK_SHARE_OF_CHANNELS * counts.shape[1]))
    floor = grey_opening(counts, (1, width))
    # The further a channel stands out, the nearer it is put to the floor, with no sudden switch.
    return np.clip(2 * (2 * floor + 3) - counts, floor, counts)


def count_and_sizes(counts: Floats, chord_um: Floats) -> Floats:
    """(scan, 3): the logarithms of the count, the mean chord and the chords' breadth."""
    moments = without_narrow_peaks(counts) @ chord_um[:, None] ** np.arange(3)
    return np.log(moments) @ np.array([[1, 0, 0], [-1, 1, 0], [1, -2, 1]]).T


def scatter(values: Floats) -> Floats:
    """The noise along the first axis, by second differences, which a trend or a step leaves be."""
    bends = abs(np.diff(values, 2, axis=0))
    most = 3 * MAD_TO_SD * np.median(bends, axis=0)
    return np.sqrt(np.mean(np.minimum(bends, most) ** 2, axis=0) / 6)
