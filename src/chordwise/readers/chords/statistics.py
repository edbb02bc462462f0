"""The figures by which a CLD is checked against the instrument's own software."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.distribution import bin_edges, percentile_um

COUNT_BANDS_UM = {
    "counts_below_10_um": (0, 10),
    "counts_10_100_um": (10, 100),
    "counts_above_100_um": (100, np.inf),
}


def square_weighted_mean_um(cld: xr.Dataset) -> Floats:
    """Sum n m^3 / sum n m^2 over the midpoints m, for each scan; NaN for an empty one."""
    counts, chord_um = cld["counts"].transpose("scan", "channel").values, cld["chord_um"].values
    weight = counts @ chord_um**2
    empty = np.full(len(counts), np.nan)
    return np.divide(counts @ chord_um**3, weight, out=empty, where=weight > 0)


def vendor_figures(cld: xr.Dataset) -> dict[str, Variable]:
    """Per scan: the counts in the usual bands, the median chord and the square-weighted mean."""
    counts, edges_um = cld["counts"].values, bin_edges(cld, "chord")
    figures = {"counts": labelled("scan", counts.sum(axis=1), "1", "all chords")}
    for name, (low_um, high_um) in COUNT_BANDS_UM.items():
        inside = np.diff(edges_um.clip(low_um, high_um)) / np.diff(edges_um)
        figures[name] = labelled("scan", counts @ inside, "1", "chords in this band of lengths")
    median_um, filled = np.full(len(counts), np.nan), counts.any(axis=1)
    median_um[filled] = percentile_um(np.maximum(edges_um, edges_um[1] / 10), counts[filled], 50)
    return figures | {
        "chord_median_um": labelled("scan", median_um, "um", "median chord, unweighted"),
        "chord_mean_sq_um": labelled(
            "scan", square_weighted_mean_um(cld), "um", "square-weighted mean chord"
        ),
    }
