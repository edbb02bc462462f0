"""The figures by which a CLD is checked against the instrument's own software."""

import numpy as np
import xarray as xr

from chordwise.arrays import Floats


def square_weighted_mean_um(cld: xr.Dataset) -> Floats:
    """Sum n m^3 / sum n m^2 over the midpoints m, for each scan; NaN for an empty one."""
    counts, chord_um = cld["counts"].transpose("scan", "channel").values, cld["chord_um"].values
    weight = counts @ chord_um**2
    empty = np.full(len(counts), np.nan)
    return np.divide(counts @ chord_um**3, weight, out=empty, where=weight > 0)
